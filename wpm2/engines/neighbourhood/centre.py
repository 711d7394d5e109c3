"""The model around which the search goes on."""

from ...runtime.bounds import LINEAR_TERMS_PER_UNIT, LITERALS_PER_UNIT
from ...runtime.task import Task


class Centre:
    """Usually the best model. It also moves to equally good ones, and under a cutoff to ones that are refused."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.model: bytes | None = None
        self.cost = sum(task.problem.weights) + 1

    def follow_best(self) -> None:
        bounds = self.task.bounds
        if bounds.model and bounds.upper < self.cost:
            self.model, self.cost = bounds.model, bounds.upper

    def consider(self, assignment: bytes) -> None:
        problem, budget = self.task.problem, self.task.budget
        budget.charge(len(problem.soft.literals) / LITERALS_PER_UNIT + len(problem.soft) / 50)
        if (cost := problem.cost(assignment)) > self.cost:
            return
        if not self.task.bounds.offer(assignment):
            budget.charge(len(problem.hard.literals) / LITERALS_PER_UNIT + problem.terms / LINEAR_TERMS_PER_UNIT)
            if not problem.admits(assignment):
                return
        self.model, self.cost = assignment, cost
