from collections.abc import Sequence

from ..instance import Instance

LARGEST_BOUND: int

class Table:
    variables: int
    size: int
    linear: int
    hard: int
    count: int
    constant: int
    refuted: bool
    def __init__(self, instance: Instance, linear: Sequence[tuple[list[int], list[int], int, int]] = ...) -> None: ...
