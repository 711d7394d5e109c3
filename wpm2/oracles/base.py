"""What the core-guided engines ask of a decision procedure."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence

from .. import encodings
from ..encodings.sink import CLAUSE_WORK
from ..formula.clauses import Clauses, literals_of
from ..problem import Linear, Problem, Steps
from ..runtime.budget import Budget

Sum = Callable[[int], Steps[int]]  # k -> a fresh guard: a literal that implies "the sum is at most k"

CLAUSES_PER_STEP = 20_000


class Oracle(ABC):
    """An incremental oracle outlives a solve, so nothing that rests on one solve is asserted in it."""

    native_sums = False  # whether linear constraints need no encoding

    def __init__(self, incremental: bool) -> None:
        self.incremental = incremental
        self.variables = 0
        self.budget = Budget()
        self.calls = 0
        self.hard, self.added = Clauses(), Clauses()  # the problem's clauses, and all others
        self.given: list[int] = []  # assumed in every call, and left out of cores
        self.conditions: frozenset[int] = frozenset()  # the given literals that the last core needed
        # If set: the problem's variables that later calls may name. The oracle is free to eliminate the others.
        self.needed: Callable[[], Iterable[int]] | None = None
        self._hard_loaded = self._linear_loaded = self._loaded_variables = 0

    def load(self, problem: Problem, budget: Budget) -> Steps[None]:
        """Adds what is new in a problem."""
        self.hard, self.budget, self.variables = problem.hard, budget, max(self.variables, problem.variables)
        while self._hard_loaded < len(problem.hard.literals):
            self._hard_loaded = self._feed(problem.hard, self._hard_loaded, CLAUSES_PER_STEP)
            yield None
        while self._linear_loaded < len(problem.linear):
            yield from self.require(problem.linear[self._linear_loaded])
            self._linear_loaded += 1
        self._loaded_variables = self.variables
        if self.incremental:
            self.given = problem.assumptions
        else:
            for literal in problem.assumptions:
                self.add_clause([literal])

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add_clause(self, clause: list[int]) -> None:
        self.budget.work += CLAUSE_WORK
        self.added.append(clause)
        self._add(clause)

    def prefer_model(self, model: bytes) -> None:
        self.prefer(literals_of(model))

    def solve(self, assumptions: list[int], conflicts: int | None = None) -> Steps[bool | None]:
        """Whether there is a model, or None once a budget of conflicts is spent."""
        self.calls += 1
        return self._solve(self.given + assumptions if self.given else assumptions, conflicts)

    def refutes(self, assumptions: list[int], conflicts: int) -> Steps[bool]:
        """Whether a core turns up within the budget. An oracle may give up sooner, so False proves nothing."""
        return (yield from self.solve(assumptions, conflicts)) is False

    def core(self) -> list[int]:
        """Assumptions that cannot all hold, after solve() said so."""
        core = self._core()
        if not self.given:
            self.conditions = frozenset()
            return core
        self.conditions = frozenset(self.given).intersection(core)
        return [literal for literal in core if literal not in self.conditions]

    @abstractmethod
    def model(self) -> bytes: ...

    @abstractmethod
    def prefer(self, literals: Sequence[int]) -> None:
        """Sets the phases that the search tries first."""

    @abstractmethod
    def require(self, constraint: Linear) -> Steps[None]: ...

    @abstractmethod
    def sum(self, literals: list[int], weights: list[int]) -> Sum:
        """The weight of the true literals."""

    @abstractmethod
    def _add(self, clause: list[int]) -> None: ...

    @abstractmethod
    def _feed(self, clauses: Clauses, position: int, most: int) -> int: ...

    @abstractmethod
    def _solve(self, assumptions: list[int], conflicts: int | None) -> Steps[bool | None]: ...

    @abstractmethod
    def _core(self) -> list[int]: ...


class EncodingOracle(Oracle):
    """A SAT solver: it takes linear constraints as clauses."""

    def require(self, constraint: Linear) -> Steps[None]:
        return encodings.require(self, constraint)

    def sum(self, literals: list[int], weights: list[int]) -> Sum:
        return encodings.WeightedSum(self, literals, weights).at_most
