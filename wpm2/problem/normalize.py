"""From a Formula to a Problem, and its models and costs back."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import ceil, gcd

from ..formula.clauses import Clauses
from ..formula.data import Constraint, FormulaData, common_unit
from ..formula.edits import Edit, EditLog
from ..formula.integers import Integer, bits_of, spelled
from ..formula.pace import BATCH, Spend, paced, unlimited
from ..formula.weights import Weight
from .linear import IntegerLinear, IntegerVariable, Linear
from .numbering import Numbering
from .problem import Problem
from .steps import Steps

Inequality = tuple[dict[int, int], int]  # literal -> positive coefficient; their least sum
Penalty = tuple[int, Weight]  # a literal, and how many times a weight is paid if it is false

# In an Inequality, this plus an integer's index stands for it like a literal. The negation is its span minus it.
FIRST_INTEGER = 1 << 32
UNARY_SLACK = 8  # units of shortfall that get a literal each; beyond them the literals' sizes double
# Units of work.
PER_LITERAL, PER_WEIGHT, PER_FRACTION, PER_TERM, PER_INTEGER, PER_CONSTRAINT = 0.005, 0.05, 2, 0.6, 2.5, 6


class Normalizer:
    """Follows a growing formula at the price of what changed. What it has produced stays valid for a kept oracle.

    A formula's cost is `offset + unit * cost` of the problem.
    """

    def __init__(self, formula: FormulaData, log: EditLog | None = None) -> None:
        self.formula, self.log = formula, log or EditLog()
        self.numbering = Numbering()
        self.unit: Weight = 1
        self.offset: Weight = 0
        self._hard, self._soft = Clauses(), Clauses()
        self._linear: list[Linear] = []
        self._terms = 0  # of all linear constraints
        self._hard_seen = self._constraints_seen = 0
        self.integers: list[IntegerVariable] = []
        self._keys: dict[int, int] = {}  # of the formula's integers in an Inequality, by their first bits
        self._integers_seen = 0
        self._products: dict[frozenset[int], int] = {}
        self._penalties: dict[tuple[int, bool], list[Penalty]] = {}
        self._objective: tuple[Clauses, list[int]] = self._soft, []
        self._objective_at: int | None = None  # the moment in the log
        self._spend: Spend = unlimited

    def problem(
        self, assumptions: Iterable[int] = (), weights: Sequence[Weight] = (), spend: Spend = unlimited
    ) -> Steps[Problem]:
        """The formula as it stands, perhaps with other weights. Its objective is the same objects while unchanged."""
        self._spend = spend
        yield from self._follow()
        if self._objective_at is None or self.log.has(Edit.OBJECTIVE, self._objective_at):
            self._objective = self._new_objective(weights or self.formula.weights)
            self._objective_at = self.log.now
        assumed = [*map(self.numbering.literal, assumptions), *self._selectors()]
        soft, scaled = self._objective
        problem = Problem(len(self.numbering), self._hard, soft, scaled, self._linear, assumed, self.numbering.unused)
        problem.terms, problem.integers = self._terms, self.integers
        return problem

    def cutoff(self) -> int | None:
        """The least cost of the problem that the formula's top forbids."""
        top = self.formula.top
        return None if top is None else ceil(Fraction(top - self.offset) / self.unit)

    def require(self, inequality: Inequality, guard: int = 0) -> None:
        coefficients, bound = inequality
        if bound <= 0:
            return
        if self.integers and coefficients and max(map(abs, coefficients)) >= FIRST_INTEGER:
            self._require_with_integers(inequality, guard)
            return
        unless = [-guard] if guard else []
        if sum(coefficients.values()) < bound:
            self._hard.append(unless)
            return
        if min(coefficients.values()) >= bound:
            self._hard.append([*unless, *coefficients])
            return
        enough = [literal for literal, coefficient in coefficients.items() if coefficient >= bound]
        if len(enough) == 1 and not guard:  # a condition, without which the rest may be a plain count
            self.require(({lit: c for lit, c in coefficients.items() if c < bound}, bound), -enough[0])
            return
        weights = [coefficient if coefficient < bound else bound for coefficient in coefficients.values()]
        if (divisor := gcd(*weights)) > 1:
            weights = [weight // divisor for weight in weights]
        self._linear.append(Linear(list(coefficients), weights, -(-bound // divisor), guard))
        self._terms += len(weights)

    def differs(self, integer: Integer, value: int) -> list[int]:
        """Literals that exclude each other. One can be true just if an integer of the formula has another value."""
        span, literals = integer.high - integer.low, []
        if span < 2:
            return [-self.numbering.literal(bit) for bit in spelled(bits_of(integer), value - integer.low)]
        for side, passed in (self._key(integer), value - integer.low), (-self._key(integer), integer.high - value):
            if passed < span:
                literals.append(self.numbering.fresh())
                self.require(({side: 1}, passed + 1), literals[-1])
        return literals

    def regrouped(self, inequality: Inequality) -> Inequality:
        """With each integer in place of its bits, where they all have one sign and their coefficients double."""
        coefficients, bound = dict(inequality[0]), inequality[1]
        for key, (bits, span) in enumerate(self.integers, FIRST_INTEGER):
            sign = 1 if bits[0] in coefficients else -1
            lowest = coefficients.get(sign * bits[0], 0)
            if all(coefficients.get(sign * bit) == lowest << place for place, bit in enumerate(bits)):
                total = sum(coefficients.pop(sign * bit) for bit in bits)
                coefficients[sign * key] = lowest
                bound -= 0 if sign > 0 else total - lowest * span
        return coefficients, bound

    def _require_with_integers(self, inequality: Inequality, guard: int) -> None:
        coefficients, bound = inequality
        conditions, kept, reach = [guard] if guard else [], {}, 0
        for key, coefficient in coefficients.items():
            if abs(key) >= FIRST_INTEGER:
                kept[key] = coefficient
                reach += coefficient * self.integers[abs(key) - FIRST_INTEGER].span
            elif coefficient < bound:
                kept[key] = coefficient
                reach += coefficient
            else:
                conditions.append(-key)
        if reach < bound:
            self._hard.append([-condition for condition in conditions])
            return
        divisor = gcd(*kept.values())
        integers, booleans, least = [], [], -(-bound // divisor)
        for key, coefficient in kept.items():
            if abs(key) < FIRST_INTEGER:
                booleans.append((coefficient // divisor, key))
            elif key > 0:
                integers.append((coefficient // divisor, self.integers[key - FIRST_INTEGER]))
            else:
                integers.append((-coefficient // divisor, integer := self.integers[-key - FIRST_INTEGER]))
                least -= coefficient // divisor * integer.span
        self._linear.append(IntegerLinear(integers, booleans, least, conditions))
        self._terms += len(kept) + len(conditions)

    def _new_integer(self, bits: Iterable[int], span: int) -> int:
        """Returns its key."""
        self.integers.append(integer := IntegerVariable(tuple(bits), span))
        self._linear += (domain := integer.domain())
        self._terms += len(domain)
        return FIRST_INTEGER + len(self.integers) - 1

    def _key(self, integer: Integer) -> int:
        """Of an integer with more than two values."""
        bits = bits_of(integer)
        if bits[0] not in self._keys:
            self._keys[bits[0]] = self._new_integer(map(self.numbering.literal, bits), integer.high - integer.low)
        return self._keys[bits[0]]

    def _reach(self, coefficients: dict[int, int]) -> int:
        """The greatest value of a sum."""
        integers, first = self.integers, FIRST_INTEGER
        return sum([c if abs(key) < first else c * integers[abs(key) - first].span for key, c in coefficients.items()])

    def _selectors(self) -> Sequence[int]:
        return ()

    def _follow(self) -> Steps[None]:
        formula = self.formula
        if new := self._new_literals():
            self._spend(PER_LITERAL * new)
            self._translate()
        while self._integers_seen < len(formula.integers):
            self._spend(PER_CONSTRAINT)
            if len(bits_of(integer := formula.integers[self._integers_seen])) > 1:
                self._key(integer)
            self._integers_seen += 1
        while self._constraints_seen < len(formula.constraints):
            for inequality in self._inequalities(formula.constraints[self._constraints_seen]):
                self.require(inequality)
            self._constraints_seen += 1
            yield None

    def _new_literals(self) -> int:
        formula = self.formula
        return len(formula.hard.literals) - self._hard_seen + len(formula.soft.literals) - len(self._soft.literals)

    def _translate(self, *more: tuple[Clauses, int, Clauses]) -> None:
        """All new clauses at once, so that their variables keep their order."""
        hard, soft = self.formula.hard, self.formula.soft
        self.numbering.translate(
            (hard, self._hard_seen, self._hard), (soft, len(self._soft.literals), self._soft), *more
        )
        self._hard_seen = len(hard.literals)

    def _new_objective(self, given: Sequence[Weight]) -> tuple[Clauses, list[int]]:
        """A group, an integer, or a clause with a negative weight hands its weight to unit clauses at the end."""
        self._spend(PER_WEIGHT * len(given))
        weights, soft, offset = list(given), self._soft, 0
        costs = [(weights[index], integer) for index, integer in self.formula.costs.items() if weights[index]]
        for index in self.formula.costs:
            weights[index] = 0
        rewards = [i for i, weight in enumerate(weights) if weight < 0] if min(weights, default=0) < 0 else []
        if (special := rewards + [i for i in self.formula.groups if weights[i] > 0]) or costs:
            soft = soft.copy()
        for index in paced(special, self._spend, PER_FRACTION):
            weight, weights[index] = weights[index], 0
            offset += min(weight, 0)  # type: ignore[assignment]
            for literal, times in self._penalties_of(index, weight > 0):
                soft.append([literal])
                weights.append(max(weight, -weight) * times)
        for weight, integer in paced(costs, self._spend, PER_CONSTRAINT):
            bits = bits_of(integer)
            offset += weight * (integer.low if weight > 0 else integer.low + 2 ** len(bits) - 1)  # type: ignore[assignment]
            for place, bit in enumerate(bits):
                soft.append([self.numbering.literal(-bit if weight > 0 else bit)])
                weights.append(max(weight, -weight) * 2**place)
        scaled = self._scale(weights)
        self.offset = offset
        return soft, scaled

    def _scale(self, weights: list[Weight]) -> list[int]:
        if Fraction in set(map(type, weights)):
            self.unit = unit = common_unit(paced(weights, self._spend, PER_FRACTION))
            return [weight // unit for weight in paced(weights, self._spend, PER_FRACTION)]
        integers: list[int] = weights  # type: ignore[assignment]
        self.unit = divisor = gcd(*integers) or 1
        return integers if divisor == 1 else [weight // divisor for weight in integers]

    def _penalties_of(self, index: int, true: bool) -> list[Penalty]:
        """Literals that together make a soft clause or group true, or else false."""
        if (index, true) not in self._penalties:
            members = self.formula.groups.get(index)
            if members is None and len(clause := self._soft[index]) == 1:
                return [(-clause[0], 1)]
            if members is None:
                members = [Constraint.of_clause(self.formula.soft[index])]
            if index in self.formula.per_unit:
                self._penalties[index, true] = [penalty for member in members for penalty in self._slack(member)]
            else:
                self._penalties[index, true] = [(self._indicator(members, true), 1)]
        return self._penalties[index, true]

    def _indicator(self, members: list[Constraint], true: bool) -> int:
        inequalities = [inequality for member in members for inequality in self._inequalities(member)]
        indicator = self.numbering.fresh()
        if true:
            for inequality in inequalities:
                self.require(inequality, indicator)
            return indicator
        breaks = {self.numbering.fresh(): inequality for inequality in inequalities}
        for guard, (coefficients, bound) in breaks.items():
            opposite = {-literal: coefficient for literal, coefficient in coefficients.items()}
            self.require((opposite, self._reach(opposite) - bound + 1), guard)
        self.require((dict.fromkeys(breaks, 1), 1), indicator)
        return indicator

    def _slack(self, member: Constraint) -> list[Penalty]:
        """Makes an inequality hold with the help of slack literals, whose sizes can sum to any shortfall."""
        ((coefficients, bound),) = self._inequalities(member)
        grain = member.grain()
        if member.integers and bound > 1:
            bits = [self.numbering.fresh() for _ in range(bound.bit_length())]
            self.require((coefficients | {self._new_integer(bits, bound): 1}, bound))
            return [(-bit, 2**place * grain) for place, bit in enumerate(bits)]
        sizes: dict[int, int] = {}
        reach = previous = 0
        while reach < bound:
            slack = self.numbering.fresh()
            sizes[slack] = 1 if reach < UNARY_SLACK else min(reach, bound - reach)
            if previous and reach < UNARY_SLACK:  # used in order, so that forbidding one forbids the rest
                self._hard.append([-slack, previous])
            reach, previous = reach + sizes[slack], slack
        self.require((coefficients | sizes, bound))
        return [(-slack, size * grain) for slack, size in sizes.items()]

    def _inequalities(self, constraint: Constraint) -> list[Inequality]:
        """In multiples of the constraint's grain."""
        terms: Iterable[tuple[Weight, tuple[int, ...]]] = constraint.terms
        if is_long := len(constraint.terms) > BATCH:
            terms = paced(terms, self._spend, PER_TERM)
        at_once = 0 if is_long else len(constraint.terms)
        self._spend(PER_CONSTRAINT + PER_TERM * at_once + PER_INTEGER * len(constraint.integers))
        grain, number = constraint.grain(), self.numbering.literal
        bound = constraint.bound // grain
        of_variable: dict[int, int] = {}
        for coefficient, product in terms:
            literal = number(product[0]) if len(product) == 1 else self._product(product)
            weight = coefficient // grain
            if literal < 0:  # c * not x = c - c * x
                literal, bound, weight = -literal, bound - weight, -weight
            of_variable[literal] = of_variable.get(literal, 0) + weight
        for coefficient, integer in constraint.integers:
            key, weight = self._key(integer), coefficient // grain
            of_variable[key], bound = of_variable.get(key, 0) + weight, bound - weight * integer.low
        sides = []
        for sign in {">=": (1,), "<=": (-1,), "=": (1, -1), "!=": (1, -1)}[constraint.relation]:
            side = {v if sign * c > 0 else -v: abs(c) for v, c in of_variable.items() if c}
            least = sign * bound
            for key, c in side.items():
                if key < 0:
                    least += c if key > -FIRST_INTEGER else c * self.integers[-key - FIRST_INTEGER].span
            sides.append((side, least))
            if is_long:
                self._spend(0)  # a look at the limits, since each side takes a while
        if constraint.relation == "!=":
            return [({self._exceeds(side): 1 for side in sides}, 1)]
        return sides

    def _exceeds(self, inequality: Inequality) -> int:
        """A literal that is true exactly if the sum is above the bound."""
        (coefficients, bound), above = inequality, self.numbering.fresh()
        opposite = {-literal: coefficient for literal, coefficient in coefficients.items()}
        self.require((coefficients, bound + 1), above)
        self.require((opposite, self._reach(opposite) - bound), -above)
        return above

    def _product(self, product: tuple[int, ...]) -> int:
        factors = frozenset(map(self.numbering.literal, product))
        if factors not in self._products:
            both = self._products[factors] = self.numbering.fresh()
            self.require((dict.fromkeys(factors, 1), len(factors)), both)
            self.require(({-factor: 1 for factor in factors}, 1), -both)
        return self._products[factors]
