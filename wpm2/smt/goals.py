"""What an Optimize is told, and the goals that it makes of that: terms, and soft constraints that share an id."""

import ctypes
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any, NamedTuple

import z3

from ..api.theories import Bound
from ..formula.weights import Weight, format_weight, simplest

PSEUDO_BOOLEAN_RANGE = 1 << 30  # Z3's pseudo-Boolean constraints hold 32-bit coefficients
DECIMALS = 30  # to which an irrational number is rounded where a weight is needed


class Hard(NamedTuple):
    formula: Any
    tracker: Any = None  # the constant that stands for it in a core

    @classmethod
    def tracked(cls, formula: Any, tracker: Any) -> "Hard":
        return cls(z3.Implies(tracker, formula), tracker)


class Soft(NamedTuple):
    formula: Any
    weight: Weight
    group: str | int


class TermGoal:
    """A value is a Z3 numeral. That of a bit-vector is its integer, in two's complement if it is `signed`."""

    def __init__(self, term: Any, maximized: bool, name: str = "", signed: bool = False) -> None:
        self.term, self.maximized, self.name, self.signed = term, maximized, name, signed
        self.shift = 2 ** (term.size() - 1) if signed else 0  # makes the least value 0, as Z3's optimizer needs it

    @property
    def key(self) -> object:
        return self

    @property
    def number(self) -> Any:
        """As an arithmetic term."""
        return z3.BV2Int(self.term, self.signed) if z3.is_bv(self.term) else self.term

    @property
    def shifted(self) -> Any:
        return self.term + self.shift if self.signed else self.term

    def widest(self) -> tuple[Bound, Bound]:
        context = self.term.ctx
        if z3.is_bv(self.term):
            most = 2 ** self.term.size() - 1 - self.shift
            return exactly(numeral(-self.shift, context)), exactly(numeral(most, context))
        infinity, zero, one, minus_one = z3.Int("oo", context), *(numeral(n, context) for n in (0, 1, -1))
        return Bound(minus_one * infinity, minus_one, zero, zero), Bound(infinity, one, zero, zero)

    def below(self, first: Any, second: Any) -> Any:
        return _below(first, second, self.signed)

    def no_worse(self, value: Any) -> Any:
        return z3.Not(self._beats(self._constant(value), self.term))

    def better(self, value: Any) -> Any:
        return self._beats(self.term, self._constant(value))

    def _beats(self, first: Any, second: Any) -> Any:
        return self.below(second, first) if self.maximized else self.below(first, second)

    def _constant(self, value: Any) -> Any:
        return z3.BitVecVal(value.as_string(), self.term.sort()) if z3.is_bv(self.term) else value


class SoftGoal:
    maximized = False

    def __init__(self, group: str | int, context: Any) -> None:
        self.key, self.name, self.context = group, str(group), context
        self.formulas: list[Any] = []
        self.weights: list[Weight] = []
        self.places: list[int] = []  # among all soft constraints

    @cached_property
    def least(self) -> Weight:
        return sum(weight for weight in self.weights if weight < 0)

    @cached_property
    def most(self) -> Weight:
        return sum(weight for weight in self.weights if weight > 0)

    @cached_property
    def scale(self) -> int:
        """What makes every weight whole."""
        return lcm(*{weight.denominator for weight in self.weights})

    def widest(self) -> tuple[Bound, Bound]:
        return exactly(numeral(self.least, self.context)), exactly(numeral(self.most, self.context))

    def no_worse(self, value: Any) -> Any:
        return self._at_most(int(rational(value) * self.scale))

    def better(self, value: Any) -> Any:
        return self._at_most(int(rational(value) * self.scale) - 1)

    def _at_most(self, bound: int) -> Any:
        """The scaled cost is within the bound. Written with the C interface, since there may be many formulas."""
        context, scale, size = self.context.ref(), self.scale, len(self.weights)
        weights = [int(weight * scale) for weight in self.weights]
        false = [z3.BoolRef(z3.Z3_mk_not(context, formula.ast), self.context) for formula in self.formulas]
        if sum(map(abs, weights)) >= PSEUDO_BOOLEAN_RANGE:
            zero = numeral(0, self.context)
            costs = [z3.If(f, numeral(weight, self.context), zero) for f, weight in zip(false, weights, strict=True)]
            return z3.Sum(costs) <= numeral(bound, self.context)
        paid = [(false[i] if weights[i] > 0 else self.formulas[i]).ast for i in range(size)]
        amounts = (ctypes.c_int * size)(*map(abs, weights))
        slack = bound - int(self.least * scale)
        return z3.BoolRef(z3.Z3_mk_pble(context, size, (z3.Ast * size)(*paid), amounts, slack), self.context)


Goal = TermGoal | SoftGoal
Statement = Hard | Soft | TermGoal


def translated(statement: Statement, context: Any) -> Statement:
    def moved(term: Any) -> Any:
        return term if term is None or term.ctx is context else term.translate(context)

    if isinstance(statement, Hard):
        return Hard(moved(statement.formula), moved(statement.tracker))
    if isinstance(statement, Soft):
        return Soft(moved(statement.formula), statement.weight, statement.group)
    return TermGoal(moved(statement.term), statement.maximized, statement.name, statement.signed)


def goals_of(statements: Iterable[Statement], context: Any) -> list[Goal]:
    """In the order in which they first appear."""
    goals: list[Goal] = []
    groups: dict[str | int, SoftGoal] = {}
    place = 0
    for statement in statements:
        if isinstance(statement, TermGoal):
            goals.append(statement)
        elif isinstance(statement, Soft):
            if statement.group not in groups:
                groups[statement.group] = SoftGoal(statement.group, context)
                goals.append(groups[statement.group])
            goal = groups[statement.group]
            goal.formulas.append(statement.formula)
            goal.weights.append(statement.weight)
            goal.places.append(place)
            place += 1
    return goals


def extreme(terms: Sequence[Any], greatest: bool, signed: bool = False) -> Any:
    """The greatest or the least of the terms. Halving keeps the nesting shallow."""
    if len(terms) == 1:
        return terms[0]
    middle = len(terms) // 2
    first, second = extreme(terms[:middle], greatest, signed), extreme(terms[middle:], greatest, signed)
    return z3.If(_below(first, second, signed), *((second, first) if greatest else (first, second)))


def _below(first: Any, second: Any, signed: bool) -> Any:
    return z3.ULT(first, second) if z3.is_bv(first) and not signed else first < second


def numeral(number: Weight, context: Any) -> Any:
    return (z3.IntVal if number.denominator == 1 else z3.RealVal)(format_weight(number), context)


def exactly(value: Any) -> Bound:
    zero = numeral(0, value.ctx)
    return Bound(value, zero, value, zero)


def is_number(value: Any) -> bool:
    return bool(z3.is_int_value(value) or z3.is_rational_value(value) or z3.is_algebraic_value(value))


def rational(value: Any) -> Weight:
    """A Z3 numeral, exactly unless it is irrational."""
    if z3.is_algebraic_value(value):
        return simplest(round(Fraction(rational(value.approx(2 * DECIMALS))), DECIMALS))
    above, _, below = value.as_string().partition("/")
    return simplest(Fraction(int(Decimal(above)), int(Decimal(below or 1))))  # int() refuses long strings
