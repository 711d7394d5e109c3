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
    """It may serve many solves. What holds for just one of them is conditional on that solve's activation literal."""

    native_sums = False  # whether linear constraints need no encoding

    def __init__(self) -> None:
        self.variables = 0
        self.budget = Budget()
        self.calls = 0
        self.hard, self.added = Clauses(), Clauses()  # the problem's clauses, and all others
        self.final = True  # no solve follows this one, so it needs no activation literal
        self.activation = 0  # of this solve, once something is conditional on it
        self.base_assumptions: list[int] = []  # assumed in every call, and left out of cores
        self.conditions: frozenset[int] = frozenset()  # the base assumptions that the last core needed
        # If set: the problem's variables that later calls are likely to name. The oracle may eliminate the others.
        self.frozen: Callable[[], Iterable[int]] | None = None
        self._hard_loaded = self._linear_loaded = self._loaded_variables = 0

    def load(self, problem: Problem, budget: Budget, final: bool = True) -> Steps[None]:
        """Begins a solve: adds what is new in a problem, and retracts what held for the last solve only."""
        self.hard, self.budget, self.variables = problem.hard, budget, max(self.variables, problem.variables)
        if self.activation:
            self.add_clause([-self.activation])
        self.final, self.activation, self.base_assumptions = final, 0, [] if final else problem.assumptions
        yield from self._declare(problem)
        while self._hard_loaded < len(problem.hard.literals):
            self._hard_loaded = self._feed(problem.hard, self._hard_loaded, CLAUSES_PER_STEP)
            yield None
        while self._linear_loaded < len(problem.linear):
            yield from self.require(problem.linear[self._linear_loaded])
            self._linear_loaded += 1
        self._loaded_variables = self.variables
        for literal in problem.assumptions if final else ():
            self.add_clause([literal])

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add_clause(self, clause: list[int]) -> None:
        self.budget.work += CLAUSE_WORK
        self.added.append(clause)
        self._add(clause)

    def activate(self) -> int:
        """This solve's activation literal, which every call assumes from now on. 0 in a final solve."""
        if not self.final and not self.activation:
            self.activation = self.new_variable()
            self.base_assumptions = [*self.base_assumptions, self.activation]
        return self.activation

    def add_temporary(self, clause: list[int]) -> None:
        """Adds a clause that holds for this solve only."""
        self.add_clause([*clause, -self.activation] if self.activate() else clause)

    def fixing(self, literals: list[int]) -> list[int]:
        """Assumptions that say the same, for a call whose core is not needed."""
        return literals

    def prefer_model(self, model: bytes) -> None:
        self.prefer(literals_of(model))

    def solve(self, assumptions: list[int], conflicts: int | None = None) -> Steps[bool | None]:
        """Whether there is a model, or None once a budget of conflicts is spent."""
        self.calls += 1
        return self._solve(self.base_assumptions + assumptions if self.base_assumptions else assumptions, conflicts)

    def refutes(self, assumptions: list[int], conflicts: int) -> Steps[bool]:
        """Whether a core turns up within the budget. An oracle may give up sooner, so False proves nothing."""
        return (yield from self.solve(assumptions, conflicts)) is False

    def core(self) -> list[int]:
        """Assumptions that cannot all hold, after solve() said so."""
        core = self._core()
        if not self.base_assumptions:
            self.conditions = frozenset()
            return core
        self.conditions = frozenset(self.base_assumptions).intersection(core)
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

    def _declare(self, problem: Problem) -> Steps[None]:
        """Takes its new integers, before anything names them. An oracle that does not has their bits."""
        yield from ()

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
