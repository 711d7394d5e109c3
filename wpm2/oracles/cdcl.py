"""The oracle on the bnb package's own clause learning: calls are cheap, keep their trail, and pause anywhere."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Protocol

from bnb.sat.probing import Prober
from bnb.sat.theory import LARGEST, TheorySolver

from ..formula.clauses import Clauses
from ..problem import IntegerLinear, IntegerVariable, Linear, Problem, Steps
from ..runtime.budget import Budget
from .base import CLAUSES_PER_STEP, EncodingOracle, Oracle, Sum

Multiples = list[tuple[int, int]]  # (coefficient, one of the kernel's integers)

TICKS_PER_UNIT = 120  # of the kernel, in a unit of work
STEP_TICKS = 10_000 * TICKS_PER_UNIT
CALL_WORK = 4
NO_LIMIT = 1 << 60
UNSATISFIABLE, SATISFIABLE, GIVEN_UP = -1, 1, 2  # the kernel's answers
LITERALS_PER_CLAUSE = 4
# Simplifying can save a third of the search, and takes about 0.7 units a literal.
# It waits until one solve has taken a good part of that,
SIMPLIFY_AFTER, SIMPLIFY_AFTER_PER_LITERAL = 5_000, 0.3
SIMPLIFY_SHORT_SOLVES = 30  # or shorter ones together this many times as much, so that it adds under a tenth to them.
SIMPLIFY_AGAIN = 6  # It comes again when a solve's work has grown this many times, as hardening leaves much to remove.
SIMPLIFY_AGAIN_IN_LONG_RUN = 3  # It can then eliminate more variables each time.
SIMPLIFY_TICKS, SIMPLIFY_TICKS_PER_LITERAL = 3_000_000, 150  # It stops after this much.
LITERALS_PER_ADDED_VARIABLE = 30  # at least; the kernel sets room aside for these variables
MOST_SIMPLIFIED = 10_000_000  # literals; taking more out of the kernel is too long a step
EXCHANGE_EVERY = 50_000  # work; taking in learnt clauses costs the trail
EXCHANGES_IN_WORK = 100  # later they are one part in this many of the work apart, so that their number grows slowly
INTEGERS_PER_STEP, ROWS_PER_STEP = 2000, 500
ROW_WORK, TERM_WORK = 2, 0.1


class ProofLog(Protocol):
    def flush(self) -> None:
        """Takes what the kernel has logged."""

    def integer(self, span: int, bits: Sequence[int]) -> None:
        """The kernel's next one. If it has no bits, the next row defines it."""

    def row(self, number: int, integers: Multiples, literals: list[int], weights: list[int], least: int) -> int:
        """Returns the tag for a row with integers: the problem's with that number, from 1, or else a definition."""


class CdclOracle(EncodingOracle):
    """Sums and integers are the kernel's theory. Those that are too large for it are encoded."""

    native_sums = True

    def __init__(self, kernel: TheorySolver | None = None) -> None:
        super().__init__()
        self.kernel = kernel or TheorySolver()
        self.integers: dict[int, int] = {}  # the kernel's, by their first bits
        self._declared: list[IntegerVariable] = []
        self._rows = 0
        self._sent = self._known = 0  # how much of `added`, and how many variables, the kernel has
        self._work = 0  # of the kernel, as far as it is charged
        self._solve_began = self._simplified_at = 0  # points in that work
        self._simplified_after = 0  # the work of its solve when it last simplified
        self._simplify_at: float | None = None
        self._log: ProofLog | None = None
        # If set: takes its short learnt clauses now and then, and gives those of other searches.
        self.exchange: Callable[[list[list[int]]], list[list[int]]] | None = None
        self._exchange_at = EXCHANGE_EVERY

    def load(self, problem: Problem, budget: Budget, final: bool = True) -> Steps[None]:
        self._solve_began, self._simplify_at = self._work, None
        return super().load(problem, budget, final)

    def log_proof(self, log: ProofLog) -> None:
        self.kernel.start_proof()
        self._log = log

    def require(self, constraint: Linear) -> Steps[None]:
        if not self._add_natively(constraint):
            yield from super().require(constraint)
        elif self._rows % ROWS_PER_STEP == 0 or constraint.terms > ROWS_PER_STEP:
            yield None

    def sum(self, literals: list[int], weights: list[int]) -> Sum:
        if 2 * sum(weights) > LARGEST:
            return super().sum(literals, weights)
        return partial(self._at_most, [-literal for literal in literals], weights)

    def add_integer(self, span: int, bits: Sequence[int] = ()) -> int:
        if self._log:
            self._log.integer(span, bits)
        return self.kernel.add_integer(span, bits)

    def add_row(
        self,
        conditions: list[int],
        integers: Multiples,
        literals: list[int],
        weights: list[int],
        least: int,
        number: int = 0,
    ) -> bool:
        """As the kernel's add_row(). One of the problem's has its `number`."""
        self.kernel.reserve(self.variables)
        self.budget.charge(ROW_WORK + TERM_WORK * (len(integers) + len(literals)))
        self._rows += 1
        tag = self._log.row(number, integers, literals, weights, least) if self._log and integers else 0
        return self.kernel.add_row(conditions, integers, literals, weights, least, tag)

    def at_least(self, integer: int, bound: int) -> int:
        """The literal for a bound of one of the kernel's integers."""
        self.kernel.reserve(self.variables)
        literal = self.kernel.at_least(integer, bound)
        self.variables = self.kernel.variables
        return literal

    def fixing(self, literals: list[int]) -> list[int]:
        """An integer whose bits are all there is fixed by its bounds."""
        left, bounds = dict.fromkeys(literals), list[int]()
        for bits, _ in self._declared:
            if bits[0] in self.integers and all((bit in left) != (-bit in left) for bit in bits):
                index, value = self.integers[bits[0]], sum([1 << i for i, bit in enumerate(bits) if bit in left])
                bounds += self.at_least(index, value), -self.at_least(index, value + 1)
                for bit in bits:
                    del left[bit if bit in left else -bit]
                self.budget.charge(ROW_WORK + len(bits) / 2)
        return [*left, *bounds] if bounds else literals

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
        self.variables = max(self.variables, self.kernel.variables)  # those that it has made are taken
        work = self.kernel.ticks // TICKS_PER_UNIT
        self.budget.work += work - self._work + CALL_WORK
        self._work = work
        if self._log:
            self._log.flush()

    def _declare(self, problem: Problem) -> Steps[None]:
        for integer in problem.integers[len(self._declared) :]:
            self._declared.append(integer)
            if integer.span <= LARGEST:
                self.integers[integer.bits[0]] = self.add_integer(integer.span, integer.bits)
            self.budget.charge(ROW_WORK)
            if len(self._declared) % INTEGERS_PER_STEP == 0:
                yield None

    def _add_natively(self, row: Linear) -> bool:
        if isinstance(row, IntegerLinear) and all(integer.bits[0] in self.integers for _, integer in row.integers):
            integers = [(coefficient, self.integers[integer.bits[0]]) for coefficient, integer in row.integers]
            weights, literals = [weight for weight, _ in row.booleans], [literal for _, literal in row.booleans]
            if self.add_row(row.conditions, integers, literals, weights, row.least, self._linear_loaded + 1):
                return True
        if not self._log and not self._suits_theory(row):
            return False
        return self.add_row([row.guard] if row.guard else [], [], row.literals, row.weights, row.bound)

    def _suits_theory(self, row: Linear) -> bool:
        return min(row.weights, default=0) < row.bound

    def _at_most(self, negated: list[int], weights: list[int], k: int) -> Steps[int]:
        guard = self.new_variable()
        self.add_row([guard], [], negated, weights, max(0, sum(weights) - k))
        yield None
        return guard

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
            if self.exchange and conflicts != 0 and self._work >= self._exchange_at:
                self._exchange_at = self._work + max(EXCHANGE_EVERY, self._work // EXCHANGES_IN_WORK)
                if others := self.exchange(kernel.take_learnt()):
                    kernel.add_learnt(others)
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
            self.charge()
            # Set at each step, since a limit may end the solve at any of them.
            self._simplified_at, self._simplified_after = self._work, self._work - self._solve_began
            yield None
