"""The oracle on the bnb package's own clause learning: calls are cheap, keep their trail, and pause anywhere."""

from collections.abc import Sequence

from bnb.cdcl.incremental import Incremental

from ..formula.clauses import Clauses
from ..problem import Steps
from .base import EncodingOracle

TICKS_PER_UNIT = 100
STEP_TICKS = 10_000 * TICKS_PER_UNIT
CALL_WORK = 4
NO_LIMIT = 1 << 60
LITERALS_PER_CLAUSE = 4


class CdclOracle(EncodingOracle):
    def __init__(self, incremental: bool = False) -> None:
        super().__init__(incremental)
        self.kernel = Incremental()
        self._sent = 0  # how much of `added` the kernel has
        self._charged = 0

    def model(self) -> bytes:
        return self.kernel.model().ljust(self.variables + 1, b"\0")

    def prefer(self, literals: Sequence[int]) -> None:
        self.kernel.reserve(self.variables)
        self.kernel.prefer(literals)

    def _add(self, clause: list[int]) -> None:
        """It is sent with the others before the next call."""

    def _feed(self, clauses: Clauses, position: int, most: int) -> int:
        position = self.kernel.add(clauses.literals, position, LITERALS_PER_CLAUSE * most)
        self._charge()
        return position

    def _solve(self, assumptions: list[int], conflicts: int | None) -> Steps[bool | None]:
        kernel = self.kernel
        kernel.reserve(self.variables)
        while self._sent < len(self.added.literals):
            self._sent = self._feed(self.added, self._sent, 50_000)
            yield None
        kernel.assume(assumptions)
        last = kernel.conflicts + (NO_LIMIT if conflicts is None else conflicts)
        while True:
            yield None
            answer = kernel.run(STEP_TICKS, last - kernel.conflicts)
            self._charge()
            if answer:
                return answer > 0
            if kernel.conflicts >= last:
                return None

    def _charge(self) -> None:
        spent = self.kernel.ticks // TICKS_PER_UNIT
        self.budget.work += spent - self._charged + CALL_WORK
        self._charged, self.conflicts = spent, self.kernel.conflicts

    def _core(self) -> list[int]:
        return self.kernel.failed_assumptions()
