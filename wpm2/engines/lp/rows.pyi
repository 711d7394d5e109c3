from array import array
from collections.abc import Iterable

class Sum:
    def __init__(self, columns: int) -> None: ...

class Rows:
    columns: int
    count: int
    size: int
    ticks: int
    def __init__(self, columns: int) -> None: ...
    def switches(self, ratio: int) -> set[int]: ...
    def add(self, scratch: Sum, literals: Iterable[int], weights: Iterable[int], bound: int) -> None: ...
    def add_clauses(
        self, scratch: Sum, clauses: array[int], position: int, most: int, pairs: list[tuple[int, int]] | None
    ) -> int: ...
