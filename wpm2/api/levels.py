"""Lexicographic levels, as weights so far apart that no lower level can outweigh a step in a higher one."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor, gcd, lcm

from ..formula.result import Result, Status
from ..formula.weights import Weight, simplest


class Levels:
    def __init__(self, weights: Sequence[Weight], levels: Sequence[int]) -> None:
        self.weights, self.levels = list(weights), list(levels)
        members: dict[int, list[Weight]] = {level: [] for level in sorted(set(levels))}
        for weight, level in zip(weights, levels, strict=True):
            members[level].append(weight)
        self.factors: dict[int, Fraction] = {}
        self.least = {level: sum(w for w in group if w < 0) for level, group in members.items()}
        span = 0  # of the scaled costs of the levels so far
        for level, group in members.items():
            scale = lcm(*(weight.denominator for weight in group))
            self.step = Fraction(gcd(*(int(weight * scale) for weight in group)) or 1, scale)
            self.factors[level] = (span + 1) / self.step
            span += int(self.factors[level] * (sum(group) - 2 * self.least[level]))
        self.scaled = [int(weight * self.factors[level]) for weight, level in zip(weights, levels, strict=True)]

    def unscaled(self, result: Result) -> Result:
        """The cost is the plain sum over all levels. So is the lower bound, of the lexicographic optimum."""
        costs: dict[int, Weight] = dict.fromkeys(reversed(self.factors), 0)
        for index in result.violated:
            costs[self.levels[index]] = simplest(costs[self.levels[index]] + self.weights[index])
        cost = None if result.cost is None else simplest(sum(costs.values()))
        lower = cost
        if result.status is not Status.OPTIMUM and result.lower_bound is not None:
            *others, top = self.factors
            above = result.lower_bound - sum(self.factors[level] * self.least[level] for level in others)
            lower = simplest(floor(above / self.factors[top] / self.step) * self.step)
            lower += sum(self.least[level] for level in others)
        return replace(result, cost=cost, lower_bound=lower, level_costs={} if cost is None else costs)
