"""Models from the LP's point: dives, and searches of the columns on which it and the best model disagree."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from random import Random

from ...problem import Steps
from ...runtime.scheduler import Subsolver
from .program import Program, charge
from .search import Search

SHARE = 0.1  # of the other work, times one more than the successes so far
MOST_SHARE = 0.5
EFFORT = 1.5  # of one attempt, in root LPs, but at least
LEAST_WORK = 100_000
DIVE_EFFORT = 4  # times as much, since a dive that is cut short finds nothing
BATCH = 20  # a dive decides one in so many undecided columns for each LP
NOISE = 0.2  # on their values, so that later dives differ
GROWTH = 1.5  # of a neighbourhood after one that was searched to its end
FREE_SHARE = 0.5  # of the columns, at most, in a neighbourhood
FIXINGS_PER_STEP, TICKS_PER_STEP = 20_000, 10_000_000

Solver = Callable[[Program, Sequence[int]], Steps[None]]


@dataclass
class Method:
    steps: Callable[[], Steps[None]]
    attempts: int = 0
    successes: int = 0
    spent: int = 0
    room: float = 0.0  # the share of the variables that its next neighbourhood leaves free, at least


class Heuristics:
    """They share a part of the work. That part, and each one's share of it, grow with success."""

    def __init__(self, search: Search, solver: Solver | None) -> None:
        """`solver` searches a neighbourhood."""
        self.search, self.solver = search, solver
        self.effort = max(LEAST_WORK, EFFORT * search.lp.iterations * search.lp.iteration_work)
        self.random = Random(search.task.options.seed)
        self.dive, self.rins, self.rens = Method(self._dive), Method(self._rins), Method(self._rens)
        self.methods = [self.dive, self.rins, self.rens] if solver else [self.dive]
        self.variables = bisect_left(
            search.program.origins, search.task.problem.variables
        )  # columns that are no blockers
        self.in_tree = 0  # work that was spent there

    def if_due(self, work: int) -> Steps[bool]:
        """`work` is all that the tree has taken."""
        share = min(MOST_SHARE, SHARE * (1 + sum(method.successes for method in self.methods)))
        if self.in_tree + self.effort / 4 > share * (work - self.in_tree):
            return False
        method = min(self.methods, key=lambda method: method.spent / (1 + method.successes))
        self.in_tree += yield from self.attempt(method)
        return True

    def attempt(self, method: Method) -> Steps[int]:
        """Returns the work that it took. The trail and the basis are left as they were, but not the point."""
        search = self.search
        size, basis = search.trail.size, search.lp.basis()
        with closing(Subsolver(search.task, method.steps())) as subsolver:
            for _ in subsolver.run(DIVE_EFFORT * self.effort if method is self.dive else self.effort):
                yield None
        search.trail.undo(size)
        if method is self.dive:
            search.lp.restore(basis)
        method.attempts += 1
        method.successes += subsolver.improved_at > 0
        method.spent += max(subsolver.work, int(self.effort / 10))
        return subsolver.work + int(search.lp.call_work)

    def _dive(self) -> Steps[None]:
        """Makes the undecided columns with the highest values true; failing that only the first, or that false."""
        search, lp, trail = self.search, self.search.lp, self.search.trail
        noise = NOISE if self.dive.attempts else 0.0
        while undecided := lp.table.fractional(trail):
            search.task.budget.charge(len(undecided) / 2)
            undecided.sort(key=lambda column: -lp.table.value(2 * column) - noise * self.random.random())
            first, size = 2 * undecided[0], trail.size
            batch = [2 * column for column in undecided[: len(undecided) // BATCH] if lp.table.value(2 * column) > 0.5]
            for literals in [batch, [first], [first ^ 1]] if len(batch) > 1 else [[first], [first ^ 1]]:
                if trail.assume_all(literals) and (yield from lp.solve(search.cutoff)) < search.cutoff:
                    break
                trail.undo(size)
            else:
                return
            if not trail.assume_all(lp.duality.forced(search.cutoff)):
                return
            search.round(ones_first=self.random.random() < 0.5)
            yield None
        search.round()

    def _rens(self) -> Steps[None]:
        """Keeps every variable that the point decides."""
        return self._around(self._decided(), self.rens)

    def _rins(self) -> Steps[None]:
        """Keeps those on which the best model agrees."""
        if model := self.search.task.bounds.model:
            agreed = [literal for literal in self._decided() if self.search.program.holds(literal, model)]
            yield from self._around(agreed, self.rins)

    def _decided(self) -> list[int]:
        """An integer inside its bounds is left to follow the switches, if there are any."""
        search = self.search
        search.task.budget.charge(self.variables / 3)
        return search.lp.table.around(search.trail, self.variables, inside=not search.switches)

    def _around(self, literals: list[int], method: Method) -> Steps[None]:
        """Fixes the literals, those with high reduced costs first, until few enough columns are free."""
        search, trail, rows = self.search, self.search.trail, self.search.program.rows
        assert self.solver
        reduced_cost, random = search.lp.duality.reduced_cost, self.random.random
        yield None
        literals.sort(key=lambda literal: -(reduced_cost(literal >> 1) + 1e-3) * (0.2 + random()))
        search.task.budget.charge(len(literals))
        yield None
        free_before = bisect_left(trail.free_columns(), self.variables)
        target, free = method.room * free_before, free_before
        for count, literal in enumerate(literals, 1):
            if free <= target:
                break
            size = trail.size
            if trail.assume(literal):
                free -= trail.fixed_since(size, self.variables)
            else:
                trail.undo(size)
            if count % FIXINGS_PER_STEP == 0 or rows.ticks > TICKS_PER_STEP:
                charge(rows, search.task.budget)
                yield None
        if free <= FREE_SHARE * free_before:
            method.room /= GROWTH  # if the search is cut short
            yield from self.solver(*search.program.under(trail, search.lp.rows, at_root=False))
            method.room = min(0.9 * FREE_SHARE, GROWTH * free / max(1, free_before))
