"""An engine in the service of a cover optimizer."""

from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

from ..problem import Steps
from ..runtime.task import Engine, Task


class Helper(NamedTuple):
    name: str  # as in --cover-optimizer
    engine: Engine
    counter: str | None = None  # of its statistics, which the trace shows
    fixed: Callable[[Task], Steps[list[int]]] | None = None  # literals that hold in all models below the cutoff


class Tally:
    """Runs a helper, and counts what it does apart from the other engines, whose statistics it shares."""

    def __init__(self, helper: Helper) -> None:
        self.helper, self.count = helper, 0

    def engine(self, task: Task) -> Steps[None]:
        counter = self.helper.counter or ""
        with closing(self.helper.engine(task)) as steps:
            while True:
                before = task.stats[counter]
                try:
                    next(steps)
                except StopIteration:
                    return
                finally:
                    self.count += task.stats[counter] - before
                yield None

    def take(self) -> dict[str, int]:
        """The trace's fields for what was done since the last call."""
        count, self.count = self.count, 0
        return {self.helper.counter: count} if self.helper.counter else {}
