"""What an engine is given."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..options import Options
from ..problem import Problem, Steps
from .bounds import Bounds
from .budget import Budget, LimitReached
from .state import IncrementalState

Event = dict[str, Any]

# A clause that holds in every model cheaper than the upper bound. The variable that is 1 + i beyond
# the problem's last one stands for "soft clause i is true".
SharedClause = tuple[int, ...]


class LearntClause(SharedClause):
    """A shared clause that is no core, and that a reader may forget."""


@dataclass
class Task:
    problem: Problem
    bounds: Bounds
    budget: Budget
    options: Options
    stats: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    hint: list[int] = field(default_factory=list)  # literals that the user expects of a good model
    shared: list[SharedClause] = field(default_factory=list)  # only grows, so a reader keeps its place in it
    on_event: Callable[[Event], object] | None = None
    state: IncrementalState = field(default_factory=IncrementalState)
    exports: bool = False  # whether another engine may read `shared`
    exports_learnt: bool = False  # whether learnt clauses go there too, which pays only between workers

    @classmethod
    def of(cls, problem: Problem, budget: Budget, options: Options, cutoff: int | None = None) -> "Task":
        return cls(problem, Bounds(problem, budget, cutoff), budget, options)

    def subtask(self, problem: Problem, cutoff: int | None = None, options: Options | None = None) -> "Task":
        """Another problem with bounds of its own, on this task's account."""
        bounds = Bounds(problem, self.budget, cutoff)
        return Task(problem, bounds, self.budget, options or self.options, self.stats, self.warnings)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def trace(self, event: str, **fields: object) -> None:
        """Reports a step of the search. `lower`, `upper` and `bound` are in the problem's units."""
        if self.on_event:
            bounds = self.bounds
            upper = bounds.upper if bounds.model else None
            self.on_event({"event": event, "work": self.budget.work, "lower": bounds.lower, "upper": upper, **fields})

    def run(self, steps: Steps[None]) -> None:
        """Runs an engine until it ends, the bounds meet or the budget is spent."""
        bounds, budget = self.bounds, self.budget
        try:
            if not bounds.closed and not budget.exhausted:
                for _ in steps:
                    if bounds.closed or budget.exhausted:
                        break
        except LimitReached:  # from a loop that is no generator
            pass
        finally:
            steps.close()


Engine = Callable[[Task], Steps[None]]
