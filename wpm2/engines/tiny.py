"""A first try at the tiny problems of a kept Solver."""

from ..runtime.task import Task
from .deepening import Deepening, suits

TICKS_PER_UNIT = 300
ALLOWANCE = 500  # work for each solve; about what WPM2 takes for the easiest
MOST_SAVED = 20_000  # of unused allowances, for the solve that has to prove a higher bound
MOST_FAILURES = 3


class Tiny:
    """It does not propagate or learn, so after a few failures it leaves the problem to the other engines."""

    def __init__(self) -> None:
        self.kernel: Deepening | None = None
        self.weights: list[int] | None = None  # that the kernel was made for
        self.saved, self.failures = 0.0, 0

    def attempt(self, task: Task) -> None:
        problem, bounds = task.problem, task.bounds
        if self.failures >= MOST_FAILURES or problem.linear or problem.assumptions:
            return
        if problem.weights is not self.weights:
            self.kernel, self.weights = Deepening(problem) if suits(problem) else None, problem.weights
        if not (kernel := self.kernel) or not kernel.follow(problem.hard):
            return
        self.saved = min(self.saved + ALLOWANCE, MOST_SAVED)
        model = kernel.run(int(self.saved * TICKS_PER_UNIT), problem.variables)
        work, kernel.ticks = kernel.ticks / TICKS_PER_UNIT, 0
        task.budget.charge(work + 1)
        self.saved -= work
        if model:
            bounds.keep(model, problem.cost(model))  # a second pass over the clauses would take a sixth of the solve
        elif not kernel.refuted:
            self.failures += 1
        bounds.raise_lower(kernel.lower, "deepening")
