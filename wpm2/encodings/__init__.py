"""Linear constraints as clauses. The encoding is the strongest one that stays small."""

from collections.abc import Sequence
from itertools import combinations
from math import gcd

from ..problem import Linear, Problem, Steps
from ..runtime.budget import Budget
from . import adder, bdd, totalizer
from .sink import Collector, Sink

MOST_CLAUSES = 300_000  # for a unary encoding of one sum
ITEMS_PER_STEP = 1000
MOST_NODES, NODES_PER_TERM = 50_000, 150  # for a diagram; a larger one is slower than a totalizer or an adder


class WeightedSum:
    """The weight of the true literals, encoded once for many bounds."""

    def __init__(self, sink: Sink, literals: Sequence[int], weights: Sequence[int]) -> None:
        self.sink, self.unit = sink, gcd(*weights)
        self.literals, self.weights = _by_weight(literals, [weight // self.unit for weight in weights], sink.budget)
        self.counter: totalizer.Totalizer | None = None
        self.cap, self.outputs = 0, dict[int, int]()
        self.bits: list[int] = []

    def at_most(self, k: int) -> Steps[int]:
        """A fresh literal that implies that the sum is at most k, for k >= 0."""
        sink, k, guard = self.sink, k // self.unit, self.sink.new_variable()
        if k >= sum(self.weights):
            return guard
        if self.weights[-1] == 1 and len(self.weights) * k <= 2 * MOST_CLAUSES:
            self.counter = self.counter or totalizer.Totalizer(self.literals)
            for count in range(len(self.counter.outputs) + 1, k + 2):
                yield from self.counter.extend(sink, count)
                yield None
            sink.add_clause([-guard, -self.counter.outputs[k]])
            return guard
        if k >= self.cap and not self.bits:
            cap = max(k + 1, 2 * self.cap)
            clauses = totalizer.weighted_size(self.weights, cap, MOST_CLAUSES)
            sink.budget.charge(2 * len(self.weights) + min(clauses, MOST_CLAUSES) / 6)
            if clauses <= MOST_CLAUSES:
                self.outputs = yield from totalizer.weighted(sink, self.literals, self.weights, cap)
                self.cap = cap
            else:
                self.bits = yield from adder.binary_sum(sink, self.literals, self.weights)
        if k >= self.cap:
            adder.at_most(sink, self.bits, k, guard)
            return guard
        for total, output in self.outputs.items():
            if total > k:
                sink.add_clause([-guard, -output])
        return guard


def commander_encoding(sink: Sink, literals: Sequence[int], unless: Sequence[int] = ()) -> Steps[None]:
    """At most one: pairwise within groups of four, which a commander literal stands for on the next level."""

    def pairwise(group: Sequence[int]) -> None:
        for a, b in combinations(group, 2):
            sink.add_clause([*unless, -a, -b])

    while len(literals) > 5:
        commanders = []
        for start in range(0, len(literals), 4):
            commanders.append(sink.new_variable())
            pairwise(literals[start : start + 4])
            for literal in literals[start : start + 4]:
                sink.add_clause([-literal, commanders[-1]])
            if len(commanders) % ITEMS_PER_STEP == 0:
                yield None
        literals = commanders
    pairwise(literals)


def _by_weight(
    literals: Sequence[int], weights: Sequence[int], budget: Budget, falling: bool = False
) -> tuple[list[int], list[int]]:
    order = sorted(range(len(weights)), key=weights.__getitem__, reverse=falling)
    return [literals[i] for i in budget.checked(order)], [weights[i] for i in budget.checked(order)]


def require(sink: Sink, constraint: Linear) -> Steps[None]:
    literals, weights, bound, guard = constraint
    unless, slack = [-guard] if guard else [], sum(weights) - bound
    sink.budget.charge(5 + len(literals))
    yield None
    if bound <= 0:
        return
    if slack < 0 or min(weights) >= bound:
        sink.add_clause(unless + (literals if slack >= 0 else []))
        return
    # From here on: the false literals weigh at most `slack`.
    literals, weights = _by_weight(literals, weights, sink.budget, falling=True)
    forced = sum(weight > slack for weight in sink.budget.checked(weights))
    for count, literal in enumerate(literals[:forced], 1):
        sink.add_clause([*unless, literal])
        if count % ITEMS_PER_STEP == 0:
            yield None
    weights, false = weights[forced:], [-literal for literal in literals[forced:]]
    yield None
    if sum(weights) <= slack:
        return
    if weights[-1] + weights[-2] > slack:
        yield from commander_encoding(sink, false, unless)
    elif nodes := (yield from bdd.diagram(weights, slack, min(MOST_NODES, NODES_PER_TERM * len(weights)), sink.budget)):
        sink.add_clause([*unless, bdd.encode(sink, false, nodes)])
    else:
        sink.add_clause([*unless, (yield from WeightedSum(sink, false, weights).at_most(slack))])


def clausal(problem: Problem, budget: Budget) -> Steps[Problem]:
    """The problem with its linear constraints and assumptions as hard clauses. Old variables stay."""
    if not problem.linear and not problem.assumptions:
        return problem
    if problem.clausal is None:
        sink = Collector(problem.variables, problem.hard.copy(), budget)
        for literal in problem.assumptions:
            sink.add_clause([literal])
        for constraint in problem.linear:
            yield from require(sink, constraint)
        problem.clausal = Problem(sink.variables, sink.clauses, problem.soft, problem.weights)
    return problem.clausal
