from collections.abc import Iterable

from .assignment import Assignment
from .search import Scheme
from .table import Table

class Weighting:
    assignment: Assignment
    ended: bool
    def __init__(self, table: Table, seed: int) -> None: ...
    def start(self, values: bytes, frozen: Iterable[int], scheme: Scheme) -> None: ...
    def run(self, ticks: int) -> None: ...
