from .rows import Rows
from .table import Table
from .trail import Trail

def knapsack_covers(trail: Trail, table: Table, cuts: Rows, ticks: int) -> None: ...
