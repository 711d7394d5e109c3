"""The one way to take turns: an engine resumes where it stopped, for some work."""

from bisect import bisect_right
from typing import NamedTuple

from ..problem import Progress, Steps
from .task import Task


class Mark(NamedTuple):
    work: int
    lower: int


class Runner:
    """An engine, and what it has achieved so far."""

    def __init__(self, task: Task, steps: Steps[None]) -> None:
        self.task, self.steps = task, steps
        self.work = 0
        self.ended = False
        self.progress: Progress | None = None  # the latest that it yielded
        self.improved_at = 0  # `work` when it last found a better model
        self.raised: list[Mark] = []  # the lower bounds that it was the first to prove

    def turn(self, work: float) -> Steps[None]:
        """Goes on for about that much work. A step is never cut short."""
        budget, bounds, until = self.task.budget, self.task.bounds, self.work + work
        while self.work < until and not self.ended:
            before, elsewhere, lower, upper = budget.work, budget.elsewhere, bounds.lower, bounds.upper
            budget.elsewhere = before - self.work
            try:
                self.progress = next(self.steps) or self.progress
            except StopIteration:
                self.ended = True
            finally:
                budget.elsewhere = elsewhere
            if bounds.closed:
                self.close()
            self.work += max(1, budget.work - before)
            if bounds.upper < upper:
                self.improved_at = self.work
            if bounds.lower > lower:
                self.raised.append(Mark(self.work, bounds.lower))
            yield self.progress

    def lower_at(self, work: int) -> int:
        place = bisect_right(self.raised, work, key=lambda mark: mark.work)
        return self.raised[place - 1].lower if place else 0

    def close(self) -> None:
        self.ended = True
        self.steps.close()
