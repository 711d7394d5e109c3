"""What the WPM2 loop asks of a cover optimizer."""

from abc import ABC, abstractmethod

from ...problem import Steps
from ...runtime.task import Task
from ..cover import Core, Cover, Covers


class Optimizer(ABC):
    # Whether it relaxes cores, as OLL does, rather than giving each cover one linear constraint.
    # Only then are the covers sound after every step, so that a later solve can resume them.
    relaxes = False
    conflict_budget: int | None = None  # conflicts for one call of the main loop

    def __init__(self, task: Task, covers: Covers) -> None:
        self.task, self.bounds, self.covers = task, task.bounds, covers
        self.objective, self.oracle = covers.objective, covers.objective.oracle

    @abstractmethod
    def optimize(self, core: Core) -> Steps[None]:
        """Merges the covers that a core touches, and raises the merged cover's bound."""

    @abstractmethod
    def count(self, core: Core) -> Steps[None]:
        """The same, but only by as much as the core itself proves."""

    def prepare(self) -> Steps[None]:
        """Called once, before the first stratum."""
        yield from ()

    def out_of_conflicts(self) -> Steps[None]:
        """Called when the oracle has used up its budget of conflicts."""
        self.conflict_budget = None
        yield None

    def complete(self) -> Steps[None]:
        """Called after a model was found: adds the terms that were put off."""
        for cover in list(self.covers.unencoded):
            for next_term in self.covers.take_delayed(cover):
                yield from next_term(cover)

    def report(self) -> None:
        covers = self.covers
        self.task.stats["oracle_calls"] = self.oracle.calls
        self.objective.listener.bound(min(covers.bound, self.bounds.upper))
        self.bounds.raise_lower(covers.bound, "wpm2", covers.exact)
        if covers.excess:
            self.bounds.raise_lower(covers.bound + covers.excess, "wpm2", covers.exact and covers.exact_external)

    def trace(self, cover: Cover, optimizer: str, **fields: object) -> None:
        """Reports a cover's new bound. `optimizer` is a name that --cover-optimizer takes."""
        if self.task.on_event:
            self.report()
            self.task.trace("cover", softs=len(cover.softs), bound=cover.best_bound, optimizer=optimizer, **fields)

    def close(self) -> None:  # noqa: B027
        """Releases what runs on the optimizer's behalf."""
