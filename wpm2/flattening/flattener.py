"""Integers and comparisons of sums. An integer becomes one of the solver's, a Boolean for each value, or both."""

from bisect import bisect
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import gcd
from typing import Any

from ..api.solver import Solver
from ..formula.result import Result
from ..formula.weights import Weight
from .gates import Clauses, Gates
from .sums import FALSE, TRUE, Sum, constant, count, indicator, weighted

FEW_VALUES = 32  # up to here, a literal for each value costs little, and propagates more than bounds do

Terms = tuple[tuple[int, int], ...]  # nodes in order, and their coefficients, which have no common factor


@dataclass
class Variable:
    node: int  # that has no definition
    native: Any = None  # the solver's integer, once a sum or a bound needs it
    values: dict[int, int] | None = None  # the direct encoding: literals, of which exactly one is true


class Flattener(Gates):
    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.sums: dict[Hashable, Sum] = {}  # by what they stand for
        self._variables: dict[int, Variable] = {}  # by node
        self._sides: dict[int, Clauses] = {}  # under a node what keeps it from rising, and under its negative, falling
        self._bounds: dict[int, tuple[int, int]] = {}  # of each Boolean that says: this integer is at least that
        self._rows: dict[int, tuple[Terms, int]] = {}  # the same for a longer sum
        self._ladders: dict[Terms, list[tuple[int, int]]] = {}  # a sum's bounds that have a variable, in order

    # Integers

    def integer(self, least: int, most: int, name: Hashable = None) -> Sum:
        if most - least < 2:
            return indicator(self.boolean()) + least if most > least else constant(least)
        return Sum({self._integer(least, most, name): 1})

    def function(self, value: Sum, at_most: Clauses, at_least: Clauses) -> Sum:
        """Makes a new integer stand for a function. The clauses say that it is at most, and at least, the function."""
        if not value.terms:
            return value
        (plain,) = value.terms
        if plain not in self._variables:
            self.later(at_most)
            self.later(at_least)
            return value
        node = self._copy_of(plain)
        self._variables[node], self._sides[node], self._sides[-node] = self._variables[plain], at_most, at_least
        return Sum({node: 1})

    def with_values(self, values: dict[int, int]) -> Sum:
        """An integer, given a literal for each value. Exactly one of them must be true."""
        least, most = min(values), max(values)
        if len(values) <= 2:
            return indicator(values[most]) * (most - least) + least
        node = self._integer(least, most)
        self._variables[node].values = dict(sorted(values.items()))
        return Sum({node: 1})

    def single(self, total: Sum) -> Sum:
        """The same value, with at most one node."""
        if len(total.terms) < 2:
            return total
        if (key := ("single", *total.key())) not in self.sums:
            value = self.integer(*self.range_of(total))
            self.sums[key] = self.function(
                value, lambda: [[self.at_least(total - value)]], lambda: [[self.at_least(value - total)]]
            )
        return self.sums[key]

    def direct(self, total: Sum, most_values: int) -> Sum:
        """The same value, with a literal for each of its values unless there are too many."""
        least, most = self.range_of(total)
        if len(total.terms) > 1 and most - least < most_values:
            total = self.single(total)
        if len(total.terms) == 1 and self._span(node := next(iter(total.terms))) < most_values:
            self._values(node)
        return total

    def values_of(self, total: Sum) -> dict[int, int] | None:
        """The literal of each value, if there are such."""
        if len(total.terms) != 1:
            return None if total.terms else {total.constant: TRUE}
        ((node, factor),) = total.terms.items()
        if not self._is_direct(node):
            return None
        return {factor * value + total.constant: literal for value, literal in self._values(node).items()}

    def range_of(self, total: Sum) -> tuple[int, int]:
        least = most = total.constant
        for node, factor in total.terms.items():
            low, high = self._ranges[node]
            least += factor * (low if factor > 0 else high)
            most += factor * (high if factor > 0 else low)
        return least, most

    # Comparisons

    def at_least(self, total: Sum, bound: int = 0) -> int:
        self.pace()
        least, most = self.range_of(total)
        if not least < bound <= most:
            return TRUE if bound <= least else FALSE
        if not any(node in self._variables for node in total.terms):
            literals = [node if factor > 0 else -node for node, factor in total.terms.items()]
            lightest = min(map(abs, total.terms.values()))
            if least + lightest >= bound:
                return self.any_of(literals)
            if most - lightest < bound:
                return self.all_of(literals)
        terms, divisor = _reduced(total)
        if divisor > 0:
            return self._comparison(terms, -((total.constant - bound) // divisor))
        return -self._comparison(terms, (bound - total.constant) // divisor + 1)

    def at_most(self, total: Sum, bound: int = 0) -> int:
        return -self.at_least(total, bound + 1)

    def within(self, total: Sum, least: int, most: int) -> int:
        return self.all_of([self.at_least(total, least), self.at_most(total, most)])

    def equals(self, total: Sum, value: int = 0) -> int:
        self.pace()
        least, most = self.range_of(total)
        if not least <= value <= most or least == most:
            return TRUE if least == value else FALSE
        terms, divisor = _reduced(total)
        target, rest = divmod(value - total.constant, divisor)
        if rest:
            return FALSE
        if len(terms) > 2 or not all(self._is_direct(node) or self._span(node) < FEW_VALUES for node, _ in terms):
            return self.within(total, value, value)
        if len(terms) == 1:
            return self._values(terms[0][0]).get(target, FALSE)
        if (key := ("equals", terms, target)) not in self.shared:
            self.shared[key] = self.gate(partial(self._equal, terms, target), partial(self._unequal, terms, target))
        return self.shared[key]

    def _comparison(self, terms: Terms, bound: int) -> int:
        if len(terms) == 1:
            return self._bound(terms[0][0], bound)
        if (key := (terms, bound)) not in self.shared:
            above, below = partial(self._add_row, terms, 1, bound), partial(self._add_row, terms, -1, bound - 1)
            node = self.shared[key] = self._defined(above, below)
            self._rows[node] = key
        return self.shared[key]

    def _bound(self, node: int, bound: int) -> int:
        variable = self._variables[node]
        if variable.native is None and variable.values and len(variable.values) <= FEW_VALUES:
            if (key := ("values from", node, bound)) not in self.shared:
                low = [literal for value, literal in self._values(node).items() if value < bound]
                high = [literal for value, literal in self._values(node).items() if value >= bound]
                self.shared[key] = self.gate(partial(_one_of, high, low), partial(_one_of, low, high))
        elif (key := ("at least", node, bound)) not in self.shared:
            literal = self.shared[key] = self.boolean()
            self._bounds[literal] = node, bound
        return self.shared[key]

    def _matches(self, terms: Terms, target: int) -> Iterator[tuple[int, int]]:
        """For each value of the first of two nodes: its literal, and that of the value which the second then needs."""
        (first, factor), (second, other_factor) = terms
        others = self._values(second)
        for value, literal in self._values(first).items():
            other, rest = divmod(target - factor * value, other_factor)
            yield literal, FALSE if rest else others.get(other, FALSE)

    def _equal(self, terms: Terms, target: int) -> list[list[int]]:
        if all(self._is_direct(node) for node, _ in terms):
            return [[-one, other] for pair in (terms, terms[::-1]) for one, other in self._matches(pair, target)]
        return [[self.within(Sum(dict(terms)), target, target)]]

    def _unequal(self, terms: Terms, target: int) -> list[list[int]]:
        return [[-one, -other] for one, other in self._matches(terms, target)]

    # The two encodings

    def _integer(self, least: int, most: int, name: Hashable = None) -> int:
        node = self.boolean(name)
        self._ranges[node], self._variables[node] = (least, most), Variable(node)
        return node

    def _span(self, node: int) -> int:
        return self._ranges[node][1] - self._ranges[node][0]

    def _is_direct(self, node: int) -> bool:
        return node not in self._variables or self._variables[node].values is not None

    def _values(self, node: int) -> dict[int, int]:
        if (variable := self._variables.get(node)) is None:
            return {0: -node, 1: node}
        self._define(node)
        self._define(-node)
        if variable.values is None:
            least, most = self._ranges[node]
            values = variable.values = {value: self.boolean() for value in range(least, most + 1)}
            self.later(lambda: [[self.within(count(values.values()), 1, 1)]])
            if variable.native is not None:
                self.later(partial(self._channel, variable.node))
        return variable.values

    def _native(self, node: int) -> Any:
        variable = self._variables[node]
        if variable.native is None:
            variable.native = self.solver.integer(*self._ranges[node], name=self._names.get(variable.node))
            if variable.values:
                self.later(partial(self._channel, variable.node))
        return variable.native

    def _channel(self, node: int) -> Iterator[list[int]]:
        """Ties the direct encoding to the solver's integer."""
        values, integer = self._values(node), Sum({node: 1})
        for value, following in pairwise([*values, max(values) + 1]):
            reached, passed = self.at_least(integer, value), self.at_least(integer, following)
            yield from ([-values[value], reached], [-values[value], -passed], [-reached, passed, values[value]])
            yield [-self.at_least(integer, value + 1), passed]

    def _define(self, side: int) -> None:
        if clauses := self._sides.pop(side, None):
            self.later(clauses)

    # To the solver

    def literal(self, literal: int) -> int:
        if bound := self._bounds.get(abs(literal)):
            self._define(bound[0] if literal > 0 else -bound[0])
        return super().literal(literal)

    def fixing(self, total: Sum, value: int) -> list[int]:
        """Literals of the solver that are all true exactly if the sum has the value."""
        values = self.values_of(total)
        literals = [values.get(value, FALSE)] if values else [self.at_least(total, value), self.at_most(total, value)]
        for literal in literals:
            if literal != TRUE:
                self.literal(-literal)
        return [self.literal(literal) for literal in literals if literal != TRUE]

    def native_integer(self, total: Sum) -> Any:
        """An integer of the solver that equals the sum."""
        if (key := ("native", *total.key())) not in self.shared:
            node = next(iter(total.terms), 0)
            if total.constant or total.terms != {node: 1} or node not in self._variables:
                node = self._integer(*self.range_of(total))
                self.add([self.within(total - Sum({node: 1}), 0, 0)])
            self.shared[key] = node
        return self._native(self.shared[key])

    def add_costs(self, total: Sum, weight: Weight = 1, level: int = 0) -> Iterator[int]:
        """Pays so much for each unit of the sum. Yields the indices of the soft constraints as it adds them."""
        self.flush()  # which settles the encodings
        parts = [(1, constant(total.constant))]
        for node, factor in total.terms.items():
            self.pace()
            variable, sign = self._variables.get(node), 1 if factor * weight > 0 else -1
            if variable and variable.native is None and variable.values:
                best = min(variable.values) if sign > 0 else max(variable.values)
                parts += [(factor * (value - best), indicator(literal)) for value, literal in variable.values.items()]
                parts.append((factor, constant(best)))
            else:
                parts.append((factor, Sum({node: 1})))
        spelt = weighted(parts)
        fixed = spelt.constant * weight
        for node, factor in spelt.terms.items():
            self.pace()
            cost = factor * weight
            if node in self._variables:
                self._define(-node if cost > 0 else node)
                yield self.solver.add_cost(self._native(node), cost, level=level)
            else:
                fixed += min(cost, 0)
                yield self.add_soft(-node if cost > 0 else node, max(cost, -cost), level)
        if fixed or not spelt.terms:
            yield self.solver.add_soft([], fixed, level=level)

    def _new_literal(self, node: int) -> int:
        if bound := self._bounds.get(node):
            return self.solver.at_least(self._native(bound[0]), bound[1])
        variable = super()._new_literal(node)
        if row := self._rows.get(node):
            self._rank(*row, variable)
        return variable

    def _rank(self, terms: Terms, bound: int, literal: int) -> None:
        """A higher bound on a sum implies a lower one, which the bounds of its integers would show only slowly."""
        ladder = self._ladders.setdefault(terms, [])
        place = bisect(ladder, (bound, literal))
        ladder.insert(place, (bound, literal))
        for (_, lower), (_, higher) in pairwise(ladder[max(0, place - 1) : place + 2]):
            self.solver.add_hard([-higher, lower])

    def _add_clause(self, literals: list[int]) -> None:
        """If a sum must be either high or low, as when two tasks must not overlap, one variable says which."""
        if len(literals) == 2 and all(map(self._is_new, literals)):
            above, below = self._rows.get(max(literals)), self._rows.get(-min(literals))
            if above and below and above[0] == below[0] and above[1] > below[1] and above[0] not in self._ladders:
                variable = self.solver.variable()
                self._ladders[above[0]] = [(below[1], variable), (above[1], variable)]
                for literal in literals:
                    self._assign(abs(literal), variable)
                    del self._definitions[-literal]  # the other one implies it
                    self.literal(literal)
                return
        super()._add_clause(literals)

    def _add_row(self, terms: Terms, sign: int, bound: int, unless: list[int]) -> None:
        self.pace()
        natives = []
        for node, factor in terms:
            side = node if factor * sign > 0 else -node
            if node in self._variables:
                self._define(side)
                natives.append((factor, self._native(node)))
            else:
                natives.append((factor, self.literal(side) * (1 if side > 0 else -1)))
        conditions = [-self.literal(literal) for literal in unless]
        self.solver.add_linear(natives, ">=" if sign > 0 else "<=", bound, only_if=conditions)

    # From the solver

    def value(self, result: Result, total: Sum) -> int:
        """Of a sum of nodes that have no definition. A node that no constraint needed has its least value."""
        return total.constant + sum(factor * self._value(result, node) for node, factor in total.terms.items())

    def _value(self, result: Result, node: int) -> int:
        if (variable := self._variables.get(node)) is None:
            return int(node in self._literals and result.value(self._literals[node]))
        if variable.native is not None:
            return int(result.value(variable.native))
        values = (variable.values or {}).items()
        return next((value for value, literal in values if self._value(result, literal)), self._ranges[node][0])


def _reduced(total: Sum) -> tuple[Terms, int]:
    """The terms with a positive first coefficient, and what they were divided by."""
    terms = sorted(total.terms.items())
    divisor = gcd(*total.terms.values()) * (1 if terms[0][1] > 0 else -1)
    return tuple(terms if divisor == 1 else [(node, factor // divisor) for node, factor in terms]), divisor


def _one_of(possible: list[int], others: list[int]) -> list[list[int]]:
    return [possible, *([-literal] for literal in others)]
