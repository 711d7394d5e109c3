"""The integers of a Solver: their literals, their costs, and their part in hints and enumerations."""

import secrets
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ..errors import InputError, quoted
from ..formula.clauses import as_clause, as_literal
from ..formula.data import Member
from ..formula.integers import Integer, bits_of, spelled
from ..formula.weights import as_weight
from .modelling import Model, hashable, listed, whole_number

Hint = Iterable[int | tuple[Integer, int]] | Mapping[Integer, int]


class IntegerModel(Model):
    def integer(self, low: int, high: int, name: Hashable = None) -> Integer:
        """An integer from `low` to `high`, both included. The same name and bounds give the same integer."""
        self._check_idle()
        low, high = whole_number(low, "a bound"), whole_number(high, "a bound")
        if low > high:
            raise InputError(f"the lower bound {quoted(low)} is above the upper bound {quoted(high)}")
        formula, variables = self._formula, self._labels.variables
        if (known := variables.get(hashable(name))) is not None:
            if not isinstance(known, Integer) or (known.low, known.high) != (low, high):
                raise InputError(f"{quoted(name)} is already the name of {quoted(known)}")
            return known
        first = formula.variables + 1
        bits = tuple(range(first, first + (high - low).bit_length()))
        if bits:
            formula.declared = as_literal(bits[-1])
        formula.integers.append(integer := Integer(low, high, bits, secrets.randbits(60)))
        variables[integer] = integer
        if name is not None:
            variables[name] = integer
        return integer

    def at_least(self, integer: Integer, value: int) -> int:
        """A literal that is true exactly if the integer is at least `value`."""
        self._check_idle()
        integer, value = self._own(integer), whole_number(value, "a value")
        if value > integer.high:
            return -self.at_least(integer, integer.low)
        if value == integer.high == integer.low + 1:
            return bits_of(integer)[0]
        key = integer, ">=", max(value, integer.low)
        if key not in self._labels.comparisons:
            literal = self._labels.comparisons[key] = self.variable()
            if value <= integer.low:
                self._define([literal])
            else:
                self._define(*self._comparison([(1, integer)], ">=", value).only_if([literal]))
                self._define(*self._comparison([(1, integer)], "<=", value - 1).only_if([-literal]))
        return self._labels.comparisons[key]

    def equals(self, integer: Integer, value: int) -> int:
        """A literal that is true exactly if the integer is `value`."""
        self._check_idle()
        integer, value = self._own(integer), whole_number(value, "a value")
        if value < integer.low:
            return -self.at_least(integer, value)
        if value >= integer.high:
            return self.at_least(integer, value)
        if value == integer.low:
            return -self.at_least(integer, value + 1)
        if (key := (integer, "=", value)) not in self._labels.comparisons:
            reached, passed = self.at_least(integer, value), self.at_least(integer, value + 1)
            literal = self._labels.comparisons[key] = self.variable()
            self._define([-literal, reached], [-literal, -passed], [literal, -reached, passed])
        return self._labels.comparisons[key]

    def add_cost(self, integer: Integer, weight: Any = 1, *, level: int = 0, name: Hashable = None) -> int:
        """Pays `weight` times the integer, and returns its index among the soft constraints. Either may be negative."""
        self._check_idle()
        integer, exact = self._own(integer), as_weight(weight)
        index = self._label_next_soft(level, name)
        self._formula.costs[self._formula.add_soft((), exact)] = integer
        return index

    def _define(self, *members: Member) -> None:
        for member in members:
            self._formula.add_hard(member)
            self._log.record_addition(None, member)

    def _hinted(self, hint: Hint) -> list[int]:
        """As literals. An integer's value, from a pair or from equals(), sets its bits and all its literals."""
        if not self._formula.integers:
            return as_clause(hint)
        items = listed(hint.items() if isinstance(hint, Mapping) else hint, "literals")
        literals, comparisons = as_clause([i for i in items if not isinstance(i, tuple)]), self._labels.comparisons
        given, values = set(literals), dict[Integer, int]()
        for (integer, relation, value), literal in comparisons.items():
            if literal in given and (relation == "=" or value == integer.high):
                values[integer] = value
            elif -literal in given and relation == ">=" and value == integer.low + 1:
                values[integer] = integer.low
        for integer, value in (listed(i, "integer and value", 2) for i in items if isinstance(i, tuple)):
            values[integer] = min(max(self._own(integer).low, whole_number(value, "a value")), integer.high)
        for integer, value in values.items():
            literals += spelled(bits_of(integer), value - integer.low)
        for (integer, relation, value), literal in comparisons.items():
            if integer in values:
                holds = values[integer] >= value if relation == ">=" else values[integer] == value
                literals.append(literal if holds else -literal)
        return literals

    def _varied(self, over: Iterable[int | Integer] | None) -> tuple[range | list[int], list[Integer]]:
        """The variables and integers that tell two models apart; by default all of them."""
        formula = self._formula
        if over is None:
            if not formula.integers:
                return range(1, formula.variables + 1), []
            implied = {bit for integer in formula.integers for bit in bits_of(integer)}
            implied.update(self._labels.comparisons.values())
            return [v for v in range(1, formula.variables + 1) if v not in implied], formula.integers.copy()
        items = listed(over, "literals")
        variables = sorted(set(map(abs, as_clause([item for item in items if not isinstance(item, Integer)]))))
        return variables, list(dict.fromkeys(self._own(item) for item in items if isinstance(item, Integer)))
