"""Lexicographic levels, as weights so far apart that no lower level can outweigh a step in a higher one.

The levels are then the strata of WPM2: it proves one after another, and hardens each once it is proved.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..formula.data import FormulaData, common_unit
from ..formula.pace import Spend, paced, unlimited
from ..formula.result import Result, Status, values_of
from ..formula.weights import Weight, simplest

PER_SOFT, PER_DISTINCT = 0.2, 2  # units of work


class Level(NamedTuple):
    least: Weight  # of its costs
    step: Weight  # they differ by multiples of this
    factor: int  # what a step counts in the scaled cost


class Levels:
    """`formula` is needed only if some of its soft constraints pay for each unit. `emptied` levels still count."""

    def __init__(
        self,
        weights: Sequence[Weight],
        levels: Sequence[int],
        formula: FormulaData | None = None,
        spend: Spend = unlimited,
        emptied: Iterable[int] = (),
    ) -> None:
        self.weights, self.levels, self.formula = list(weights), list(levels), formula or FormulaData()
        counts = Counter(paced(zip(levels, weights, strict=True), spend, PER_SOFT))
        amounts: dict[int, Counter[Weight]] = {level: Counter() for level in sorted({*levels, *emptied})}
        for (level, weight), count in paced(counts.items(), spend, PER_DISTINCT):
            amounts[level][weight] += count
        for index in sorted(self.formula.per_unit):
            for member in self.formula.groups[index]:
                spend(PER_SOFT * len(member.terms))
                grain = member.grain()
                amounts[levels[index]][weights[index] * grain] += member.worst() // grain
        lowest: Counter[int] = Counter()  # what each level pays with its integers at their lower bounds
        for index, integer in self.formula.costs.items():
            amounts[levels[index]][weights[index]] += integer.high - integer.low - 1
            lowest[levels[index]] += weights[index] * integer.low  # type: ignore[assignment]
        self.scales: dict[int, Level] = {}  # the highest first
        factor = 1
        for level, paid in amounts.items():
            step, steps = common_unit(paced(paid, spend, PER_SOFT)), 0
            least: Weight = lowest[level]
            for amount, count in paced(paid.items(), spend, PER_DISTINCT):
                least += min(amount, 0) * count
                steps += max(amount, -amount) // step * count
            self.scales = {level: Level(simplest(least), step, factor)} | self.scales
            factor *= steps + 1
        scaled = {
            (level, weight): weight // self.scales[level].step * self.scales[level].factor
            for level, weight in paced(counts, spend, PER_DISTINCT)
        }
        self.scaled: list[Weight] = list(map(scaled.__getitem__, zip(levels, weights, strict=True)))

    def unscaled(self, result: Result) -> Result:
        """The cost is the plain sum over all levels. So is the lower bound, of the lexicographic optimum."""
        if result.lower_bound is None:
            return result
        costs = {} if result.cost is None else self._costs(result)
        bounds = dict(costs) if result.status is Status.OPTIMUM else self._bounds(result.lower_bound, costs)
        cost = None if result.cost is None else simplest(sum(costs.values()))
        lower = simplest(sum(bounds.values()))
        return replace(result, cost=cost, lower_bound=lower, level_costs=costs, level_bounds=bounds)

    def _costs(self, result: Result) -> dict[int, Weight]:
        violated: dict[int, list[int]] = {level: [] for level in self.scales}
        for index in result.violated:
            violated[self.levels[index]].append(index)
        return {level: self.formula.price(own, values_of(result), self.weights) for level, own in violated.items()}

    def _bounds(self, scaled: Weight, costs: dict[int, Weight]) -> dict[int, Weight]:
        """A bound on the scaled cost says something of a level only once all higher ones are settled."""
        bounds = {level: scale.least for level, scale in self.scales.items()}
        above = scaled - sum(scale.least // scale.step * scale.factor for scale in self.scales.values())
        for level, scale in self.scales.items():
            steps, above = divmod(max(above, 0), scale.factor)
            bounds[level] = simplest(scale.least + steps * scale.step)
            if bounds[level] != costs.get(level):
                break
        return bounds
