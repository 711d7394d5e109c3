"""The oracle on the bnb package's own clause learning: calls are cheap, keep their trail, and pause anywhere."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain

from bnb.sat.incremental import Incremental
from bnb.sat.probing import Prober

from ..formula.clauses import Clauses
from ..problem import Problem, Steps
from ..runtime.budget import Budget
from .base import CLAUSES_PER_STEP, EncodingOracle, Oracle

TICKS_PER_UNIT = 120  # of the kernel, in a unit of work
STEP_TICKS = 10_000 * TICKS_PER_UNIT
CALL_WORK = 4
NO_LIMIT = 1 << 60
UNSATISFIABLE, SATISFIABLE, GIVEN_UP = -1, 1, 2  # the kernel's answers
LITERALS_PER_CLAUSE = 4
# Simplifying takes about 0.7 units a literal. It waits until one solve has taken a good part of that,
SIMPLIFY_AFTER, SIMPLIFY_AFTER_PER_LITERAL = 5_000, 0.3
SIMPLIFY_SHORT_SOLVES = 30  # or shorter ones together this many times as much, so that it adds under a tenth to them.
SIMPLIFY_AGAIN = 6  # It comes again when a solve's work has grown this many times, as hardening leaves much to remove.
SIMPLIFY_AGAIN_IN_LONG_RUN = 3  # It can then eliminate more variables each time.
SIMPLIFY_TICKS, SIMPLIFY_TICKS_PER_LITERAL = 3_000_000, 150  # It stops after this much.
LITERALS_PER_ADDED_VARIABLE = 30  # at least; the kernel sets room aside for these variables
MOST_SIMPLIFIED = 10_000_000  # literals; taking more out of the kernel is too long a step


class CdclOracle(EncodingOracle):
    def __init__(self, kernel: Incremental | None = None) -> None:
        super().__init__()
        self.kernel = kernel or Incremental()
        self._sent = self._known = 0  # how much of `added`, and how many variables, the kernel has
        self._work = 0  # of the kernel, as far as it is charged
        self._solve_began = self._simplified_at = 0  # points in that work
        self._simplified_after = 0  # the work of its solve when it last simplified
        self._simplify_at: float | None = None
        self._write_proof: Callable[[bytes], object] | None = None

    def load(self, problem: Problem, budget: Budget, final: bool = True) -> Steps[None]:
        self._solve_began, self._simplify_at = self._work, None
        return super().load(problem, budget, final)

    def log_proof(self, write: Callable[[bytes], object]) -> None:
        """Passes on the lemmas and cores as DRAT text, after each step of the kernel."""
        self.kernel.start_proof()
        self._write_proof = write

    def model(self) -> bytes:
        return self.kernel.model().ljust(self.variables + 1, b"\0")

    def prefer(self, literals: Sequence[int]) -> None:
        self.kernel.reserve(self.variables)
        self.kernel.prefer(literals)

    def prefer_model(self, model: bytes) -> None:
        self.kernel.prefer_model(model)

    def prober_for(self, oracle: Oracle, literals: Iterable[int]) -> Steps[Prober]:
        """Propagation on this oracle's clauses, learnt ones included, or on another's. It lasts until the next call."""
        if oracle is not self:
            self.added = oracle.added
            yield from self.load(Problem(oracle.variables, oracle.hard, Clauses(), []), oracle.budget)
        yield from self._catch_up()
        return self.kernel.prober(literals)

    def charge(self) -> None:
        work = self.kernel.ticks // TICKS_PER_UNIT
        self.budget.work += work - self._work + CALL_WORK
        self._work = work
        if self._write_proof:
            self._write_proof(self.kernel.take_proof())

    def _add(self, clause: list[int]) -> None:
        """It is sent with the others before the next call."""

    def _feed(self, clauses: Clauses, position: int, most: int) -> int:
        position = self.kernel.add(clauses.literals, position, LITERALS_PER_CLAUSE * most)
        self.charge()
        return position

    def refutes(self, assumptions: list[int], conflicts: int) -> Steps[bool]:
        self.calls += 1
        return (yield from self._solve(self.base_assumptions + assumptions, conflicts, core_only=True)) is False

    def _solve(self, assumptions: list[int], conflicts: int | None, core_only: bool = False) -> Steps[bool | None]:
        kernel = self.kernel
        if self._sent < len(self.added.literals) or self._known < self.variables:
            yield from self._catch_up()
        kernel.assume(assumptions, core_only)
        last = kernel.conflicts + (NO_LIMIT if conflicts is None else conflicts)
        while True:
            yield None
            if self.frozen and conflicts != 0 and self._simplification_due():
                yield from self.simplify(list(self.frozen()), self._size() // LITERALS_PER_ADDED_VARIABLE)
            answer = kernel.run(STEP_TICKS, last - kernel.conflicts)
            self.charge()
            if answer in (SATISFIABLE, UNSATISFIABLE):
                return answer == SATISFIABLE
            if answer == GIVEN_UP or kernel.conflicts >= last:
                return None

    def _core(self) -> list[int]:
        return self.kernel.failed_assumptions()

    def _catch_up(self) -> Steps[None]:
        self.kernel.reserve(self.variables)
        self._known = self.variables
        while self._sent < len(self.added.literals):
            self._sent = self._feed(self.added, self._sent, CLAUSES_PER_STEP)
            yield None

    def _size(self) -> int:
        return len(self.hard.literals) + len(self.added.literals)

    def _simplification_due(self) -> bool:
        if self._simplify_at is None:
            wait = SIMPLIFY_AFTER + SIMPLIFY_AFTER_PER_LITERAL * self._size()
            self._simplify_at = min(self._work + wait, self._simplified_at + SIMPLIFY_SHORT_SOLVES * wait)
        growth = SIMPLIFY_AGAIN_IN_LONG_RUN if self.kernel.in_long_run else SIMPLIFY_AGAIN
        rest_until = self._simplified_at + (growth - 1) * self._simplified_after
        return self._work >= max(self._simplify_at, rest_until) and self._size() <= MOST_SIMPLIFIED

    def simplify(self, needed: list[int], spare: int = 0) -> Steps[None]:
        """The variables that were made after loading belong to encodings that may grow, so they stay.

        It may add `spare` variables.
        """
        yield from self._catch_up()
        frozen = bytearray(self._loaded_variables + 1).ljust(self.variables + 1, b"\1")
        for literal in needed:
            frozen[abs(literal)] = True
        self.budget.charge(len(needed) / 10)
        most = SIMPLIFY_TICKS + SIMPLIFY_TICKS_PER_LITERAL * self._size()
        for _ in chain(self.kernel.simplify(bytes(frozen), STEP_TICKS, most, spare), [None]):
            self.variables = self._known = self.kernel.variables  # those that it adds are taken
            self.charge()
            # Set at each step, since a limit may end the solve at any of them.
            self._simplified_at, self._simplified_after = self._work, self._work - self._solve_began
            yield None
