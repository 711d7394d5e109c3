from .rows import Rows
from .table import Table
from .trail import Trail

def cycle_cuts(trail: Trail, table: Table, cuts: Rows, ticks: int, turn: int) -> None: ...
