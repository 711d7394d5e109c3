"""Reliability branching (Achterberg, Koch and Martin): pseudo-costs, with strong branching until they are known."""

from heapq import nlargest
from typing import NamedTuple

from ...problem import Steps
from .program import COLUMN
from .reasons import Duals
from .relaxation import Basis
from .search import Search

RELIABLE = 2  # observations of each literal
SWITCH_BONUS = 100.0  # on the score: the LP pays only a sliver for a guard, which hides how much hangs on it
CANDIDATES = 30
LOOKAHEAD = 6  # candidates in a row that are no better
ITERATIONS = 40  # of one look at a child
SHARE = 0.5  # of the tree's other work that strong branching may take, after
START = 300_000  # this much


class Pseudocosts:
    """How far the bound rises for each unit by which a literal is pushed up. They outlast restarts."""

    def __init__(self, columns: int) -> None:
        self.mean, self.seen = [0.0] * (2 * columns), [0] * (2 * columns)  # by literal of the whole program
        self.total, self.count = 0.0, 0

    def observe(self, literal: int, gain: float) -> None:
        self.seen[literal] += 1
        self.mean[literal] += (gain - self.mean[literal]) / self.seen[literal]
        self.total += gain
        self.count += 1


class Branch(NamedTuple):
    literal: int  # of the child to visit first
    value: float  # of that literal in the LP
    decided: bool = False  # the other child has no solution
    duals: Duals | None = None  # that show this, unless propagation does


class Brancher:
    def __init__(self, search: Search, pseudocosts: Pseudocosts) -> None:
        self.search, self.pseudocosts = search, pseudocosts
        self.spent = 0
        self.start = START if search.sharing else 0  # a neighbourhood is searched for models, not for a proof

    def observe(self, literal: int, value: float, gain: float) -> None:
        """The bound rose by `gain` when a literal of that value was made true."""
        if value < 1 - 1e-6:
            origin = 2 * self.search.program.origins[literal >> 1 & COLUMN] + (literal & 1)
            self.pseudocosts.observe(origin, max(0.0, gain) / (1 - value))

    def choose(self, undecided: list[int], work: int, basis: Basis) -> Steps[Branch]:
        """`work` is all that the tree has taken."""
        search, known = self.search, self.pseudocosts
        budget, origins, value_of = search.task.budget, search.program.origins, search.lp.table.value
        usual = known.total / known.count if known.total else 1.0
        floor, mean, seen, ranked = 1e-4 * usual, known.mean, known.seen, []
        for split in undecided:
            value, up = value_of(2 * split), 2 * origins[split & COLUMN]
            up_gain = ((mean[up] if seen[up] else usual) + floor) * (1 - value)
            down_gain = ((mean[up + 1] if seen[up + 1] else usual) + floor) * value
            ranked.append((up_gain * down_gain * self._bonus(split), split, value))
        budget.charge(0.6 * len(undecided))
        best, worse, estimate = (-1.0, 0, 0.0), 0, search.lp.estimate
        for score, split, value in nlargest(CANDIDATES, ranked):
            up = 2 * origins[split & COLUMN]
            if min(seen[up], seen[up + 1]) < RELIABLE and self.spent <= self.start + SHARE * (work - self.spent):
                score = self._bonus(split)
                for literal, own in ((2 * split, value), (2 * split + 1, 1 - value)):
                    gain, duals = self._look(literal, own, estimate)
                    search.lp.restore(basis)
                    if gain is None:
                        return Branch(literal ^ 1, 1 - own, decided=True, duals=duals)
                    score *= gain + floor * (1 - own)
                    yield None
            best, worse = ((score, split, value), 0) if score > best[0] else (best, worse + 1)
            if worse >= LOOKAHEAD:
                break
        _, split, value = best
        return Branch(2 * split, value) if value > 0.3 else Branch(2 * split + 1, 1 - value)

    def _bonus(self, split: int) -> float:
        return SWITCH_BONUS if split in self.search.switches else 1.0

    def _look(self, literal: int, value: float, estimate: float) -> tuple[float | None, Duals | None]:
        """How far a literal raises the bound; None if it leaves no solution, and then any duals that say so."""
        search = self.search
        size, before = search.trail.size, search.task.budget.work
        consistent = search.trail.assume(literal)
        refuted = not consistent or search.lp.glance(search.cutoff, ITERATIONS)
        search.trail.undo(size)
        self.spent += search.task.budget.work - before
        gain = max(0.0, search.lp.estimate - estimate)
        if consistent and not refuted:
            self.observe(literal, value, gain)
        return None if refuted else gain, search.lp.duality.duals if consistent else None
