"""Models from the LP's point: dives, and searches of the columns on which it and the best model disagree."""

from collections.abc import Callable, Sequence
from contextlib import closing
from random import Random

from ...problem import Steps
from .program import Program
from .search import Search

SHARE = 0.1  # of the other work, times one more than the successes so far
MOST_SHARE = 0.5
LEAST_WORK = 30_000  # of one attempt
FREE_SHARE = 0.4  # of the columns, at most, in a neighbourhood

Solver = Callable[[Program, Sequence[int]], Steps[None]]


class Heuristics:
    """They take turns, within a share of the work that grows with their success."""

    def __init__(self, search: Search, solver: Solver | None, effort: float) -> None:
        """`solver` searches a neighbourhood. `effort` is the work of one attempt."""
        self.search, self.solver, self.effort = search, solver, max(LEAST_WORK, effort)
        self.random = Random(search.task.options.seed)
        self.spent = self.attempts = self.successes = 0

    def if_due(self, work: int) -> Steps[bool]:
        share = min(MOST_SHARE, SHARE * (1 + self.successes))
        if self.spent > share * (work - self.spent):
            return False
        yield from self.attempt()
        return True

    def attempt(self) -> Steps[None]:
        search = self.search
        budget, bounds = search.task.budget, search.task.bounds
        size, upper, left = search.trail.size, bounds.upper, self.effort
        self.attempts += 1
        self.spent += 100
        steps = self._neighbourhood() if self.solver and self.attempts % 2 == 0 else self._dive()
        before = budget.work
        with closing(steps):
            for _ in steps:
                left -= budget.work - before
                self.spent += budget.work - before
                if left <= 0:
                    break
                yield None
                before = budget.work
            else:
                self.spent += budget.work - before
        search.trail.undo(size)
        self.successes += bounds.upper < upper

    def _dive(self) -> Steps[None]:
        """Makes the undecided column with the highest value true, or failing that false, until none is left."""
        search, lp, trail = self.search, self.search.lp, self.search.trail
        noise = 0.0 if self.attempts == 1 else 0.2
        while undecided := lp.table.fractional(trail):
            search.task.budget.charge(len(undecided) / 3)
            column = max(undecided, key=lambda column: lp.table.value(2 * column) + noise * self.random.random())
            size = trail.size
            for literal in (2 * column, 2 * column + 1):
                if trail.assume(literal) and (yield from lp.solve(search.cutoff)) < search.cutoff:
                    break
                trail.undo(size)
            else:
                return
            if not trail.assume_all(lp.duality.forced(search.cutoff)):
                return
            search.round(ones_first=self.random.random() < 0.5)
            yield None
        search.round()

    def _neighbourhood(self) -> Steps[None]:
        """RINS; or RENS, which fixes every decided column, if that leaves too much or there is no model."""
        search, table, trail = self.search, self.search.lp.table, self.search.trail
        program, model = search.program, search.task.bounds.model
        assert self.solver
        decided = [literal for literal in range(2 * len(program.costs)) if table.value(literal) > 1 - 1e-6]
        search.task.budget.charge(len(program.costs) / 2)
        variables = search.task.problem.variables
        decided = [literal for literal in decided if program.origins[literal >> 1] < variables]
        if model and self.attempts % 4 == 2:
            decided = [literal for literal in decided if model[program.origins[literal >> 1] + 1] != literal & 1]
        for literal in decided:
            size = trail.size
            if not trail.assume(literal):
                trail.undo(size)
        if len(program.costs) - trail.size <= FREE_SHARE * len(program.costs):
            yield from self.solver(*program.under(trail, table.held_rows()))
