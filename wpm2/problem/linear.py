"""Linear constraints over literals, and over integers too."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..formula.sums import binary, reaches


@dataclass
class Linear:
    """If `guard` is 0 or true, the weights of the true literals sum to at least `bound`."""

    literals: list[int]
    weights: list[int]
    bound: int
    guard: int = 0

    def __iter__(self) -> Iterator[Any]:
        return iter((self.literals, self.weights, self.bound, self.guard))

    @property
    def terms(self) -> int:
        return len(self.literals)

    def mentioned(self) -> list[int]:
        """A literal of each variable that it depends on."""
        return [*self.literals, self.guard] if self.guard else self.literals

    def renumbered(self, number: Callable[[int], int], integers: Mapping[int, "IntegerVariable"]) -> "Linear":
        """`number` gives the new literals, and `integers` has the new integers by their old first bits."""
        return Linear(list(map(number, self.literals)), self.weights, self.bound, self.guard and number(self.guard))

    def holds(self, model: bytes) -> bool:
        if self.guard and model[abs(self.guard)] != (self.guard > 0):
            return True
        return reaches(self.literals, self.weights, self.bound, model)


class IntegerVariable(NamedTuple):
    """An integer from 0 to `span`, which is at least 2. In a model it is the binary number in its bits."""

    bits: tuple[int, ...]  # variables, the lowest first
    span: int

    def value(self, model: bytes) -> int:
        return binary(self.bits, model)

    def domain(self) -> list["Linear"]:
        """The constraint that keeps the bits within the span, if they can pass it."""
        return [IntegerLinear([(-1, self)], [], -self.span, [])] if self.span & (self.span + 1) else []


def spelled_out(
    integers: Iterable[IntegerVariable], literals: list[int]
) -> tuple[list[tuple[IntegerVariable, int]], list[int]]:
    """The integers of which the literals give every bit, with their values, and the other literals."""
    left, values = dict.fromkeys(literals), []
    for integer in integers:
        if all((bit in left) != (-bit in left) for bit in integer.bits):
            values.append((integer, sum([1 << place for place, bit in enumerate(integer.bits) if bit in left])))
            for bit in integer.bits:
                del left[bit if bit in left else -bit]
    return values, list(left)


def with_integers(row: Linear, integers: Mapping[int, IntegerVariable]) -> Linear:
    """The same sum, with each integer in place of its bits where their weights double. They are by their first bits."""
    weights, least = dict(zip(row.literals, row.weights, strict=True)), row.bound
    found, lowest = list[tuple[int, IntegerVariable]](), 0
    for literal, weight in zip(row.literals, row.weights, strict=True):
        integer, sign = integers.get(abs(literal)), 1 if literal > 0 else -1
        if integer and all(weights.get(sign * bit) == weight << place for place, bit in enumerate(integer.bits)):
            total = sum([weights.pop(sign * bit) for bit in integer.bits])
            found.append((sign * weight, integer))
            if sign < 0:
                least, lowest = least - total, lowest - weight * integer.span
    if not found:
        return row
    conditions = [-literal for literal, weight in weights.items() if lowest + weight >= least > lowest]
    booleans = [(weight, literal) for literal, weight in weights.items() if not lowest + weight >= least > lowest]
    return IntegerLinear(found, booleans, least, [row.guard, *conditions] if row.guard else conditions)


class IntegerLinear(Linear):
    """If all `conditions` are true, the integers and the true literals, each times its coefficient, reach `least`.

    Whoever knows nothing of integers reads it as a Linear over their bits, which is worked out on demand.
    """

    def __init__(
        self,
        integers: list[tuple[int, IntegerVariable]],
        booleans: list[tuple[int, int]],
        least: int,
        conditions: list[int],
    ) -> None:
        self.integers = integers  # (coefficient of either sign, integer); no integer twice
        self.booleans = booleans  # (positive coefficient, literal)
        self.least, self.conditions = least, conditions
        self.guard = conditions[0] if conditions else 0

    def __repr__(self) -> str:
        return f"IntegerLinear({self.integers}, {self.booleans}, {self.least}, {self.conditions})"

    @property
    def literals(self) -> list[int]:  # type: ignore[override]
        return self._in_bits.literals

    @property
    def weights(self) -> list[int]:  # type: ignore[override]
        return self._in_bits.weights

    @property
    def bound(self) -> int:  # type: ignore[override]
        return self._in_bits.bound

    @property
    def terms(self) -> int:
        return len(self.integers) + len(self.booleans) + len(self.conditions)

    def mentioned(self) -> list[int]:
        bits = [bit for _, integer in self.integers for bit in integer.bits]
        return [*bits, *(literal for _, literal in self.booleans), *self.conditions]

    def renumbered(self, number: Callable[[int], int], integers: Mapping[int, IntegerVariable]) -> Linear:
        terms = [(c, integers[integer.bits[0]]) for c, integer in self.integers]
        booleans = [(c, number(literal)) for c, literal in self.booleans]
        return IntegerLinear(terms, booleans, self.least, list(map(number, self.conditions)))

    def holds(self, model: bytes) -> bool:
        return not self.applies(model) or self.total(model) >= self.least

    def applies(self, model: bytes) -> bool:
        for literal in self.conditions:  # noqa: SIM110 (all() takes three times as long)
            if model[abs(literal)] != (literal > 0):
                return False
        return True

    def total(self, model: bytes) -> int:
        total = 0
        for coefficient, integer in self.integers:
            total += coefficient * binary(integer.bits, model)
        for coefficient, literal in self.booleans:
            if model[abs(literal)] == (literal > 0):
                total += coefficient
        return total

    @cached_property
    def _in_bits(self) -> Linear:
        of_variable = {bit: c << place for c, integer in self.integers for place, bit in enumerate(integer.bits)}
        bound = self.least
        relief = bound - sum([c for c in of_variable.values() if c < 0])
        for c, literal in [*self.booleans, *((relief, -literal) for literal in self.conditions[1:])]:
            of_variable[abs(literal)] = of_variable.get(abs(literal), 0) + (c if literal > 0 else -c)
            bound -= 0 if literal > 0 else c
        bound -= sum([c for c in of_variable.values() if c < 0])
        weights = {variable if c > 0 else -variable: min(abs(c), bound) for variable, c in of_variable.items() if c}
        return Linear(list(weights), list(weights.values()), bound) if bound > 0 else Linear([], [], 0)
