"""The walk on linear constraints, in steps."""

from collections.abc import Sequence

from ...problem import Problem, Steps
from ...runtime.budget import Budget
from .table import Table, fits
from .walk import Walk

LARGEST = 3_000_000  # literals; a table is built in one step, and takes 32 bytes for each
TICKS_PER_UNIT = 120
STEP_TICKS = 1_000 * TICKS_PER_UNIT


def table_of(problem: Problem, budget: Budget) -> Table | None:
    if problem.size > LARGEST or not fits(problem):
        return None
    budget.charge(problem.size / 30 + problem.terms / 10)
    return Table(problem)


class Walker:
    def __init__(self, table: Table, weights: list[int], budget: Budget, seed: int) -> None:
        self.walk, self.budget = Walk(table, weights, seed), budget
        budget.charge(table.count / 20)

    def start(self, assignment: bytes, assumptions: Sequence[int], hard_steps: int = 1) -> None:
        self.walk.start(assignment, assumptions, hard_steps)

    @property
    def ended(self) -> bool:
        return self.walk.ended

    def step(self) -> bytes | None:
        """A model that is better than all since start(), if this step finds one."""
        model = self.walk.run(STEP_TICKS)
        self.budget.charge(1 + self.walk.ticks / TICKS_PER_UNIT)
        self.walk.ticks = 0
        return model

    def first_model(self, work: float) -> Steps[bytes | None]:
        for _ in range(1 + int(work * TICKS_PER_UNIT / STEP_TICKS)):
            if model := self.step():
                return model
            yield None
        return None
