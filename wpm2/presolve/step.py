"""What every step of presolve offers."""

from ..problem import Problem, Steps
from ..runtime.budget import Budget


class Step:
    """This one changes nothing."""

    def apply(self, problem: Problem, budget: Budget) -> Steps[Problem]:
        """A problem with the same optimum."""
        yield None
        return problem

    def extend(self, model: bytes) -> bytes:
        """A model of the new problem as one of the old, at the same cost."""
        return model

    def restrict(self, model: bytes) -> bytes:
        """A model of the old problem as one of the new, at no higher cost."""
        return model
