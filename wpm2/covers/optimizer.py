"""What the WPM2 loop asks of a cover optimizer."""

from abc import ABC, abstractmethod

from ..problem import Steps
from ..runtime.task import Task
from .cover import Cover, Covers
from .memory import Fact


class Optimizer(ABC):
    splits = False  # whether it splits covers, as OLL does, rather than giving each one linear constraint
    resumable = False  # whether its covers are sound after every step, and rest on no upper bound
    patience: int | None = None  # conflicts for one call of the main loop

    def __init__(self, task: Task, covers: Covers) -> None:
        self.task, self.bounds, self.covers = task, task.bounds, covers
        self.objective, self.oracle = covers.objective, covers.objective.oracle

    @abstractmethod
    def optimize(self, core: Fact) -> Steps[None]:
        """Merges the covers that a core touches, and raises the merged cover's bound."""

    @abstractmethod
    def count(self, fact: Fact) -> Steps[None]:
        """The same, but only by as much as the fact itself proves."""

    def prepare(self) -> Steps[None]:
        """Called once, before the first stratum."""
        yield from ()

    def unstall(self) -> Steps[None]:
        """Called when the oracle has used up the patience."""
        self.patience = None
        yield None

    def complete(self) -> Steps[None]:
        """Called after a model was found: adds the terms that were put off."""
        for cover in list(self.covers.unencoded):
            for successor in self.covers.take_delayed(cover):
                yield from successor(cover)

    def report(self) -> None:
        covers = self.covers
        self.task.stats["oracle_calls"] = self.oracle.calls
        self.bounds.raise_lower(covers.bound, "wpm2", covers.exact)
        if covers.surplus:
            self.bounds.raise_lower(covers.bound + covers.surplus, "wpm2", covers.exact and covers.exact_floors)

    def trace(self, cover: Cover, optimizer: str, **fields: object) -> None:
        """Reports a cover's new bound. `optimizer` is a name that --cover-optimizer takes."""
        if self.task.on_event:
            self.report()
            bound = max(cover.bound, cover.floor)
            self.task.trace("cover", softs=len(cover.softs), bound=bound, optimizer=optimizer, **fields)

    def close(self) -> None:  # noqa: B027
        """Releases what runs on the optimizer's behalf."""
