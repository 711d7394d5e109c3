from collections.abc import Iterable

from .matrix import Matrix

class Tree:
    upper: int
    lower: int
    nodes: int
    ticks: int
    progress: float
    def __init__(self, matrix: Matrix, assumptions: Iterable[int]) -> None: ...
    def run(self, ticks: int) -> list[int] | None: ...
