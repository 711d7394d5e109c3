from collections.abc import Sequence

from .incremental import Incremental

LARGEST: int

class TheorySolver(Incremental):
    def add_integer(self, span: int, bits: Sequence[int] = ...) -> int: ...
    def add_row(
        self,
        conditions: Sequence[int],
        integers: Sequence[tuple[int, int]],
        literals: Sequence[int],
        weights: Sequence[int],
        least: int,
        tag: int = ...,
    ) -> bool: ...
    def at_least(self, integer: int, bound: int) -> int: ...
    def bounds(self, integer: int) -> tuple[int, int]: ...
    def integer_value(self, integer: int) -> int: ...
    def set_good_side(self, integer: int, upper: bool) -> None: ...
