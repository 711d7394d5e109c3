from collections.abc import Callable, Sequence

from ..formula.clauses import Clauses
from ..formula.weights import Weight

class Scanner:
    top: Weight | None
    plain: bool
    partitioned: bool
    line: int
    above_top_line: int
    open_line: int
    ended: bool
    def __init__(
        self,
        hard: Clauses,
        soft: Clauses,
        weights: list[Weight],
        on_header: Callable[[bytes], None],
        on_sum: Callable[[Sequence[int], list[Weight] | None, str, Weight], None],
    ) -> None: ...
    def feed(self, chunk: bytes) -> None: ...
