from collections.abc import Iterable

from bnb.local.table import Table

class Farkas:
    ticks: int
    solved: bool
    def __init__(self, table: Table) -> None: ...
    def start(self, assumptions: Iterable[int]) -> None: ...
    def run(self) -> list[int] | None: ...
