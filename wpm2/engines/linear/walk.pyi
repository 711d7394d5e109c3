from collections.abc import Iterable

from .table import Table

class Walk:
    ticks: int
    ended: bool
    def __init__(self, table: Table, weights: list[int], seed: int) -> None: ...
    def start(self, assignment: bytes, assumptions: Iterable[int], hard_steps: int) -> None: ...
    def run(self, ticks: int) -> bytes | None: ...
