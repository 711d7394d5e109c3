"""The Pareto front of the levels, by the epsilon-constraint method.

Each point is the lexicographic optimum among the models that no earlier point dominates. So constraints are only ever
added, and what the engines have learnt stays valid.
"""

from collections import Counter
from typing import NamedTuple

from ..formula.data import Constraint
from ..formula.edits import Edit
from ..formula.weights import Weight
from ..runtime.budget import Budget
from .modelling import Labels
from .run import spending
from .session import Session


class Cost(NamedTuple):
    """A level costs at most `worst`, less `unit` times the weights of the true literals."""

    weights: dict[int, int]
    worst: Weight
    unit: Weight


class Dominance:
    """It changes the session's formula, which therefore has to be a copy."""

    def __init__(self, session: Session, labels: Labels, budget: Budget) -> None:
        self.session, self.excluded = session, 0
        formula = session.formula
        # No later point is better on the highest level, so that needs no row.
        lower_levels = sorted(labels.used_levels)[:-1]
        level_of = [labels.levels.get(place, 0) for place in range(len(formula.weights))]
        for place, (level, unit) in enumerate(zip(level_of, formula.soft.units(), strict=True)):
            if not unit and level in lower_levels and place not in formula.groups and place not in formula.costs:
                # As a group, it has one literal for both the objective and the rows.
                formula.groups[place] = [Constraint.of_clause(formula.soft[place])]
        self.costs = {
            level: self._cost(
                [w if own == level else 0 for w, own in zip(formula.weights, level_of, strict=True)], budget
            )
            for level in lower_levels
        }

    def exclude(self, points: list[dict[int, Weight]]) -> None:
        """From now on, a model has to beat each of these on some level."""
        normalizer, new = self.session.normalizer, points[self.excluded :]
        for point in new[-1:] if len(self.costs) == 1 else new:
            guards = [0] if len(self.costs) == 1 else [normalizer.numbering.fresh() for _ in self.costs]
            for guard, (level, cost) in zip(guards, self.costs.items(), strict=True):
                saved = (cost.worst - point[level]) // cost.unit + 1
                normalizer.require(normalizer.regrouped((cost.weights, saved)), guard)
            if len(self.costs) != 1:
                normalizer.require((dict.fromkeys(guards, 1), 1))
        self.excluded = len(points)
        self.session.log.record(Edit.HARD_ADDED)

    def _cost(self, weights: list[Weight], budget: Budget) -> Cost:
        normalizer = self.session.normalizer
        problem = budget.finish(normalizer.problem((), weights, spending(budget)))
        self.session.log.record(Edit.OBJECTIVE)  # the next problem has other weights
        net = Counter[int]()
        for literal, weight in zip(problem.soft.units(), problem.weights, strict=True):
            net[abs(literal)] += weight if literal > 0 else -weight
        # What both signs of a variable weigh is saved in every model.
        total = sum(problem.weights) - (sum(problem.weights) - sum(map(abs, net.values()))) // 2
        saved = {variable if weight > 0 else -variable: abs(weight) for variable, weight in net.items() if weight}
        return Cost(saved, normalizer.offset + normalizer.unit * total, normalizer.unit)
