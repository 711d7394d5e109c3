"""The bounds that every engine tightens."""

from collections.abc import Callable

from ..errors import EngineError
from ..problem import Problem
from .budget import Budget

LITERALS_PER_UNIT = 300  # that pricing reads in a unit of work
LINEAR_TERMS_PER_UNIT = 50


class Bounds:
    """The best model, its cost `upper`, and a proven `lower` bound. The search is over when they meet.

    Until there is a model, `upper` is the least cost that is of no interest. So bounds that meet
    without a model mean that there is none.
    """

    def __init__(self, problem: Problem, budget: Budget, cutoff: int | None = None) -> None:
        self.problem, self.budget = problem, budget
        self.model: bytes | None = None
        self.lower = 0
        self.floor = 0  # a start for `lower` that may rest on constraints which the problem lacks
        self.upper = sum(problem.weights) + 1
        if cutoff is not None:
            self.upper = max(0, min(self.upper, cutoff))
        self.exact = True  # false if `lower` rests on HiGHS's word
        self.prover = ""  # who proved `lower`; for messages only
        self.on_model: Callable[[bytes], object] | None = None

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    def offer(self, model: bytes) -> bool:
        """Prices an assignment, and keeps it if it is a model and the best so far."""
        problem = self.problem
        cost = problem.cost(model)
        work = len(problem.soft.literals) / LITERALS_PER_UNIT
        if cost < self.upper:
            work += len(problem.hard.literals) / LITERALS_PER_UNIT + problem.terms / LINEAR_TERMS_PER_UNIT
        if better := cost < self.upper and problem.admits(model):
            self.keep(model, cost)
        self.budget.charge(work)
        return better

    def keep(self, model: bytes, cost: int) -> None:
        """Takes a better model on trust. Like any other, it is priced on the input before it leaves the solver."""
        if cost < self.lower and self.lower > self.floor:
            raise EngineError(f"a model costs {cost}, below the bound {self.lower} from {self.prover}")
        self.model, self.upper = model[: self.problem.variables + 1], cost
        if self.on_model:
            self.on_model(self.model)

    def raise_lower(self, bound: int, prover: str, exact: bool = True) -> None:
        """Records that no model cheaper than `upper` costs less than `bound`."""
        if (bound := min(bound, self.upper)) > self.lower:
            self.lower, self.prover, self.exact = bound, prover, exact

    def close(self, prover: str, exact: bool = True) -> None:
        """Records that no model is cheaper than `upper`."""
        self.raise_lower(self.upper, prover, exact)
