"""From a Formula to a Problem, and its models and costs back."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import ceil, gcd, lcm

from ..formula.clauses import Clauses
from ..formula.data import Constraint, FormulaData
from ..formula.weights import Weight
from .numbering import Numbering
from .problem import Linear, Problem
from .steps import Steps

Inequality = tuple[dict[int, int], int]  # literal -> positive coefficient; their least sum


class Normalizer:
    """Follows a growing formula. What it has produced stays valid, so an oracle can be kept.

    A formula's cost is `offset + unit * cost` of the problem.
    """

    def __init__(self, formula: FormulaData) -> None:
        self.formula = formula
        self.numbering = Numbering()
        self.unit: Weight = 1
        self.offset: Weight = 0
        self._hard, self._soft = Clauses(), Clauses()
        self._linear: list[Linear] = []
        self._hard_seen = self._constraints_seen = 0
        self._products: dict[frozenset[int], int] = {}
        self._indicators: dict[tuple[int, bool], int] = {}

    def problem(self, assumptions: Iterable[int] = (), weights: Sequence[Weight] = ()) -> Steps[Problem]:
        """The formula as it stands, perhaps with other weights."""
        formula = self.formula
        self.numbering.translate(
            (formula.hard, self._hard_seen, self._hard),
            (formula.soft, len(self._soft.literals), self._soft),
        )
        self._hard_seen = len(formula.hard.literals)
        while self._constraints_seen < len(formula.constraints):
            for inequality in self._inequalities(formula.constraints[self._constraints_seen]):
                self.require(inequality)
            self._constraints_seen += 1
            yield None
        scaled = self._scale(list(weights or formula.weights))
        soft = self._soft
        special = [i for i, weight in enumerate(scaled) if weight < 0] if min(scaled, default=0) < 0 else []
        self.offset = self.unit * sum(scaled[i] for i in special)
        special += [i for i in formula.groups if scaled[i] > 0]
        if special:
            soft = soft.copy()
        for index in special:  # a negative weight is a reward for being false
            soft.append([self._indicator(index, scaled[index] > 0)])
            scaled.append(abs(scaled[index]))
            scaled[index] = 0
            yield None
        assumed = [self.numbering.literal(literal) for literal in assumptions]
        return Problem(len(self.numbering), self._hard, soft, scaled, self._linear, assumed)

    def cutoff(self) -> int | None:
        """The least cost of the problem that the formula's top forbids."""
        top = self.formula.top
        return None if top is None else ceil(Fraction(top - self.offset) / self.unit)

    def require(self, inequality: Inequality, guard: int = 0) -> None:
        coefficients, bound = inequality
        unless, possible = [-guard] if guard else [], sum(coefficients.values()) >= bound
        if bound > 0 and (not possible or min(coefficients.values()) >= bound):
            self._hard.append(unless + list(coefficients) * possible)
        elif bound > 0:
            weights = [min(coefficient, bound) for coefficient in coefficients.values()]
            divisor = gcd(*weights)
            weights = [weight // divisor for weight in weights]
            self._linear.append(Linear(list(coefficients), weights, -(-bound // divisor), guard))

    def _scale(self, weights: list[Weight]) -> list[int]:
        scale = 1
        if Fraction in set(map(type, weights)):
            scale = lcm(*{weight.denominator for weight in weights})
            weights = [int(weight * scale) for weight in weights]
        integers: list[int] = weights  # type: ignore[assignment]
        divisor = gcd(*integers) or 1
        self.unit = divisor if scale == 1 else Fraction(divisor, scale)
        return integers if divisor == 1 else [weight // divisor for weight in integers]

    def _indicator(self, index: int, true: bool) -> int:
        """A literal that makes a soft clause or group true, or else false."""
        if (index, true) in self._indicators:
            return self._indicators[index, true]
        members = self.formula.groups.get(index)
        if members is None:
            clause = self._soft[index]
            if len(clause) == 1:
                return -clause[0]
            members = [Constraint.of_clause(self.formula.soft[index])]
        inequalities = [inequality for member in members for inequality in self._inequalities(member)]
        indicator = self._indicators[index, true] = self.numbering.fresh()
        if true:
            for inequality in inequalities:
                self.require(inequality, indicator)
            return indicator
        breaks = {self.numbering.fresh(): inequality for inequality in inequalities}
        for guard, (coefficients, bound) in breaks.items():
            opposite = {-literal: coefficient for literal, coefficient in coefficients.items()}
            self.require((opposite, sum(opposite.values()) - bound + 1), guard)
        self.require((dict.fromkeys(breaks, 1), 1), indicator)
        return indicator

    def _inequalities(self, constraint: Constraint) -> list[Inequality]:
        scale = lcm(constraint.bound.denominator, *{c.denominator for c, _ in constraint.terms})
        bound = int(constraint.bound * scale)
        of_variable: dict[int, int] = {}
        for coefficient, product in constraint.terms:
            literal, weight = self._product(product), int(coefficient * scale)
            if literal < 0:  # c * not x = c - c * x
                bound, weight = bound - weight, -weight
            of_variable[abs(literal)] = of_variable.get(abs(literal), 0) + weight
        sides = []
        for sign in {">=": (1,), "<=": (-1,), "=": (1, -1)}[constraint.relation]:
            side = {v if sign * c > 0 else -v: abs(c) for v, c in of_variable.items() if c}
            sides.append((side, sign * bound + sum(c for literal, c in side.items() if literal < 0)))
        return sides

    def _product(self, product: tuple[int, ...]) -> int:
        if len(product) == 1:
            return self.numbering.literal(product[0])
        factors = frozenset(map(self.numbering.literal, product))
        if factors not in self._products:
            both = self._products[factors] = self.numbering.fresh()
            self.require((dict.fromkeys(factors, 1), len(factors)), both)
            self.require(({-factor: 1 for factor in factors}, 1), -both)
        return self._products[factors]
