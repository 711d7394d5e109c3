"""Handing a cover's problem to another engine."""

from collections.abc import Callable

from ...problem import Steps
from ...runtime.scheduler import Subsolver
from ...runtime.task import Engine, Task


class CoverSubsolver:
    """It works on one subtask at a time."""

    def __init__(
        self, name: str, engine: Engine, counter: str = "", fixed: Callable[[Task], Steps[list[int]]] | None = None
    ) -> None:
        self.name, self.engine = name, engine  # the name is that of --cover-optimizer
        self.counter = counter  # the statistic that the trace shows, if any
        self.fixed = fixed  # finds literals that hold in all models below a task's cutoff
        self._running: Subsolver | None = None
        self._count = 0

    @property
    def ended(self) -> bool:
        return not self._running or self._running.ended

    def start(self, task: Task, lower: int) -> None:
        """The search stops at a model that costs at most `lower`."""
        self.close()
        task.bounds.lower = task.bounds.floor = lower
        self._running = None if task.bounds.closed else Subsolver(task, self.engine(task))

    def run(self, work: float) -> Steps[None]:
        """Counts step by step, since other engines add to the same statistics in between."""
        if self._running:
            stats = self._running.task.stats
            before = stats[self.counter]
            for _ in self._running.run(work):
                self._count += stats[self.counter] - before
                yield None  # its progress is not the loop's
                before = stats[self.counter]

    def trace_fields(self) -> dict[str, int]:
        """What it has done since the last call."""
        count, self._count = self._count, 0
        return {self.counter: count} if self.counter else {}

    def close(self) -> None:
        if self._running:
            self._running.close()
