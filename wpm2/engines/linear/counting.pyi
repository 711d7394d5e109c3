from collections.abc import Iterable

from .table import Table

class Counting:
    ticks: int
    solved: bool
    def __init__(self, table: Table) -> None: ...
    def start(self, assumptions: Iterable[int]) -> None: ...
    def run(self) -> list[int] | None: ...
