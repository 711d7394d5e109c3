"""Steps that make a problem smaller, and map its models both ways. A model costs the same on either side, or less."""

from ..problem import Problem, Steps
from ..runtime.budget import Budget
from .elimination import Elimination
from .renumbering import Renumbering
from .step import Step

STEPS: tuple[type[Step], ...] = Elimination, Renumbering


class Presolve(Step):
    """All steps, in order."""

    def apply(self, problem: Problem, budget: Budget) -> Steps[Problem]:
        self.steps = [step() for step in STEPS]
        for step in self.steps:
            problem = yield from step.apply(problem, budget)
            yield None
        return problem

    def extend(self, model: bytes) -> bytes:
        for step in reversed(self.steps):
            model = step.extend(model)
        return model

    def restrict(self, model: bytes) -> bytes:
        for step in self.steps:
            model = step.restrict(model)
        return model
