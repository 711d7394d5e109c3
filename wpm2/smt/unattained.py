"""The goals that follow a term which is unbounded, or only approaches its optimum.

Their values are those that they keep however near that term comes. So they are optimized among the models that are
near, which can only flatter them, and the values count once the term still has its limit with them held.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import z3

from ..api.theories import Bound
from ..errors import Undecided
from ..formula.weights import Weight
from .goals import Goal, SoftGoal, TermGoal, extreme, numeral, rational
from .search import Search, Solution

# A later goal may get worse with each step for ever. These steps together span 18 orders of magnitude.
MOST_STEPS, STEP = 9, 100
UNDECIDED = "cannot optimize an objective after one whose optimum no model has"


class LimitSearch(Search):
    def _optimize_after_limit(self) -> None:
        assert self.best
        place = self.settled - 1
        goal, (limit, _) = self.goals[place], self.bounds[place]
        assert isinstance(goal, TermGoal)
        others = [*self.goals[:place], *self.goals[place + 1 :]]
        near = goal.no_worse(self.best.values[place])
        for _ in range(MOST_STEPS):
            rest = self._solved([near], others)
            assert rest.best
            held, progress = [near], [_progress(goal, limit)]
            for other, value, (bound, _) in zip(others, rest.best.values, rest.bounds, strict=True):
                if bound.attained:
                    held += _holding(other, value, rest.best)
                elif isinstance(other, TermGoal) and bound.finite == limit.finite:
                    progress.append(_progress(other, bound))
                else:  # no one linear term says that one grows while another converges
                    raise Undecided(UNDECIDED)
            ((reach, _),) = self._solved(held, [TermGoal(extreme(progress, greatest=False), maximized=True)]).bounds
            if not reach.finite or (limit.finite and rational(reach.number) == 0):
                self.best = self._priced(rest.best.model, {})
                self.bounds[self.settled :] = rest.bounds[place:]
                self.settled = len(self.goals)
                self._announce()
                return
            near = progress[0] >= numeral(_nearer(rational(reach.number), limit), self.context)
        raise Undecided(UNDECIDED)

    def _solved(self, added: Sequence[Any], goals: Sequence[Goal]) -> Search:
        search = LimitSearch(self.theories, [*self.hard, *added], [], goals, None)
        if not search._optimize(anchored=False):  # so Z3 was wrong about the limit
            raise Undecided(UNDECIDED)
        return search


def _progress(goal: TermGoal, limit: Bound) -> Any:
    """A term that rises to 0 or to infinity as the goal nears its limit."""
    term = goal.term - limit.number if limit.finite else goal.term
    return term if goal.maximized else -term


def _nearer(progress: Weight, limit: Bound) -> Weight:
    return Fraction(progress, STEP) if limit.finite else max(progress, -progress, 1) * STEP


def _holding(goal: Goal, value: Any, solution: Solution) -> list[Any]:
    """Soft constraints are held one by one, since under a limit on their sum Z3's optimizer may not finish."""
    if not isinstance(goal, SoftGoal):
        return [goal.no_worse(value)]
    violated, members = set(solution.violated), zip(goal.formulas, goal.weights, goal.places, strict=True)
    return [
        formula if weight > 0 else z3.Not(formula)
        for formula, weight, place in members
        if weight and (weight > 0) != (place in violated)
    ]
