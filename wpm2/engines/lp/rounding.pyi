from array import array
from collections.abc import Sequence

from .table import Table
from .trail import Trail

class Rounding:
    def __init__(self, trail: Trail, table: Table, costs: Sequence[int]) -> None: ...
    def solution(self, cutoff: int, ones_first: bool) -> array[int] | None: ...
