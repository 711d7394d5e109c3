from array import array
from collections.abc import Iterable, Sequence

from .reasons import Reason

class Sum:
    def __init__(self, rows: Rows) -> None: ...

class Rows:
    columns: int
    spans: array[int]
    count: int
    size: int
    ticks: int
    reasons: list[tuple[Reason, int]] | None
    def __init__(self, spans: Iterable[int], explained: bool = False) -> None: ...
    def total(self, row: int) -> int: ...
    def inequality(self, row: int) -> tuple[Sequence[int], Sequence[int], int]: ...
    def is_a_cut(self, row: int) -> bool: ...
    def shortest(self) -> list[int]: ...
    def switches(self, ratio: int) -> set[int]: ...
    def add(
        self,
        scratch: Sum,
        literals: Iterable[int],
        weights: Iterable[int],
        bound: int,
        reason: Reason = None,
        is_cut: bool = False,
    ) -> None: ...
    def add_clauses(
        self, scratch: Sum, clauses: array[int], position: int, most: int, pairs: list[tuple[int, int]] | None
    ) -> int: ...
