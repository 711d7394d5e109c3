"""The one way to take turns: an engine resumes where it stopped, for some work."""

from ..problem import Progress, Steps
from .task import Task


class Runner:
    """An engine, and what it has achieved so far."""

    def __init__(self, task: Task, steps: Steps[None]) -> None:
        self.task, self.steps = task, steps
        self.work = 0
        self.ended = False
        self.progress: Progress | None = None  # the latest that it yielded
        self.improved_at = 0  # `work` when it last found a better model

    def turn(self, work: float) -> Steps[None]:
        """Goes on for about that much work. A step is never cut short."""
        budget, bounds, until = self.task.budget, self.task.bounds, self.work + work
        while self.work < until and not self.ended:
            before, upper = budget.work, bounds.upper
            try:
                self.progress = next(self.steps) or self.progress
            except StopIteration:
                self.ended = True
            if bounds.closed:
                self.close()
            self.work += max(1, budget.work - before)
            if bounds.upper < upper:
                self.improved_at = self.work
            yield self.progress

    def close(self) -> None:
        self.ended = True
        self.steps.close()
