"""Guarded constraints as rows. The smaller a guard's coefficient, the more the LP has to pay for breaking its row."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from ...problem import Linear
from ...runtime.budget import Budget
from .reasons import Combination, Given, Guarded

LONGEST_CHAIN = 8  # guards in one row
MOST_LIMITS = 20  # that are kept for one literal, the tightest first
PER_LITERAL = 0.3  # units of work

Limit = tuple[int, frozenset[int], int]  # at most so many of these literals are false, by that constraint


def without_guards(constraints: Sequence[Linear], budget: Budget) -> Iterator[tuple[Linear, Given | Guarded]]:
    """Constraints with the same models. Those on one sum also give rows in which each guard pays for its step."""
    chains: dict[tuple[tuple[int, ...], tuple[int, ...]], list[tuple[int, int, int]]] = defaultdict(list)
    for index, constraint in enumerate(constraints):
        literals, weights, bound, guard = constraint
        if guard:
            chains[tuple(literals), tuple(weights)].append((min(bound, sum(weights) + 1), guard, index))
        else:
            yield constraint, Given(index)
    limits = _limits(constraints, budget) if chains else {}
    for (terms, coefficients), chain in chains.items():
        least, cited = _least_sum(terms, coefficients, limits, budget)
        chain = sorted((link for link in chain if link[0] > least), reverse=True)
        for start, (bound, guard, index) in enumerate(chain):
            reason = Guarded([(guard, index)], cited) if least else Given(index)
            yield Linear([*terms, -guard], [*coefficients, bound - least], bound), reason
            steps = {link[0]: link[1:] for link in chain[start : start + LONGEST_CHAIN]}  # a guard for each bound
            if len(steps) > 1:
                heights = [upper - lower for upper, lower in pairwise([*steps, least])]
                row = Linear([*terms, *(-step for step, _ in steps.values())], [*coefficients, *heights], bound)
                yield row, Guarded(list(steps.values()), cited)


def _limits(constraints: Sequence[Linear], budget: Budget) -> dict[int, list[Limit]]:
    """By literal, from the cardinality constraints that always hold."""
    found = {
        ((sum(weights) - bound) // weights[0], frozenset(literals)): index
        for index, (literals, weights, bound, guard) in enumerate(constraints)
        if not guard and len(set(weights)) == 1 and 0 < bound <= sum(weights)
    }
    limits: dict[int, list[Limit]] = defaultdict(list)
    for limit in sorted([(*limit, index) for limit, index in found.items()], key=lambda limit: limit[0]):
        budget.charge(PER_LITERAL * len(limit[1]))
        for literal in limit[1]:
            if len(limits[literal]) < MOST_LIMITS:
                limits[literal].append(limit)
    return limits


def _least_sum(
    literals: Sequence[int], weights: Sequence[int], limits: dict[int, list[Limit]], budget: Budget
) -> tuple[int, Combination]:
    """A value that the sum reaches in every model, from limits on disjoint parts of it, and their multipliers."""
    left, least, cited = dict(zip(literals, weights, strict=True)), 0, []
    shared: dict[Limit, list[int]] = defaultdict(list)
    for literal in left:
        budget.charge(PER_LITERAL * (1 + len(limits.get(literal, ()))))
        for limit in limits.get(literal, ()):
            shared[limit].append(literal)
    for limit in sorted(shared, key=lambda limit: Fraction(limit[0], len(shared[limit]))):
        most_false, part = limit[0], [literal for literal in shared[limit] if literal in left]
        if len(part) > most_false:
            lightest = sorted(map(left.pop, part), reverse=True)[most_false:]
            least += sum(lightest)
            cited.append((lightest[0], limit[2]))
    return least, cited
