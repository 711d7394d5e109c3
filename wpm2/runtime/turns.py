"""The one way to take turns: an engine resumes where it stopped, for some work."""

from bisect import bisect_right

from ..problem import Progress, Steps
from .task import Task


class History:
    """A quantity that only grows, by an engine's work."""

    def __init__(self) -> None:
        self.works, self.values = [0], list[float]([0])

    def note(self, work: int, value: float) -> None:
        if value > self.values[-1]:
            self.works.append(work)
            self.values.append(value)

    def gain_since(self, work: int) -> float:
        return self.values[-1] - self.values[bisect_right(self.works, work) - 1]


class Runner:
    """An engine, and what it has achieved so far."""

    def __init__(self, task: Task, steps: Steps[None]) -> None:
        self.task, self.steps = task, steps
        self.work = 0
        self.ended = False
        self.progress: Progress | None = None  # the latest that it yielded
        self.improved_at = 0  # `work` when it last found a better model
        self.lower = History()  # of the bounds that it was the first to prove
        self.done = History()  # of the share of its tree

    def turn(self, work: float) -> Steps[None]:
        """Goes on for about that much work. A step is never cut short."""
        budget, bounds, until = self.task.budget, self.task.bounds, self.work + work
        while self.work < until and not self.ended:
            before, elsewhere, lower, upper = budget.work, budget.elsewhere, bounds.lower, bounds.upper
            budget.elsewhere = before - self.work
            try:
                progress = next(self.steps)
            except StopIteration:
                progress, self.ended = None, True
            finally:
                budget.elsewhere = elsewhere
            if bounds.closed:
                self.close()
            self.work += max(1, budget.work - before)
            if bounds.upper < upper:
                self.improved_at = self.work
            if bounds.lower > lower:
                self.lower.note(self.work, bounds.lower)
            if progress:
                self.progress = progress
                self.done.note(self.work, min(1, self.work / max(1, progress.expected)))
            yield self.progress

    def close(self) -> None:
        self.ended = True
        self.steps.close()
