"""A file's formula as clauses and rows with positive whole weights, over dense variables.

Each new variable has a meaning, which a comment gives. With those values, every model of the formula satisfies
the hard clauses and rows here and has the same cost. So a lower bound for these holds for the formula.
"""

from collections import Counter, deque
from fractions import Fraction
from functools import cached_property, partial
from itertools import combinations, product
from math import ceil, gcd, prod
from typing import NamedTuple

from ...formula.clauses import Clauses
from ...formula.data import Constraint, FormulaData, common_unit
from ...formula.integers import bits_of
from ...formula.pace import Spend, paced, unlimited
from ...formula.variables import used_variables
from ...formula.weights import Weight, simplest

Clause = list[int]
Terms = list[tuple[int, int]]  # coefficients, each with its literal
Addends = Terms  # whose coefficients are positive

HEAVIEST_ROW = 1 << 59  # a sum that can reach this is encoded in clauses
UNARY_CLAUSES_PER_ADDEND = 300  # beyond this, a sum is encoded in binary, which is small but propagates little
PER_LITERAL, PER_WEIGHT, PER_CLAUSE = 0.05, 0.2, 2  # units of work


class Row(NamedTuple):
    """If `guard` is 0 or true, the weights of the true literals sum to at least `bound`."""

    literals: list[int]
    weights: list[int]
    bound: int
    guard: int


class Translation:
    """A model of the formula costs `offset + unit * cost`, where the latter is less than `too_costly`."""

    def __init__(self, formula: FormulaData, spend: Spend = unlimited, has_rows: bool = True) -> None:
        """Format 1 has no rows."""
        assert not (formula.per_unit or formula.named or formula.integers), "plain() removes these"
        self.spend, self.has_rows, self.rows = spend, has_rows, list[Row]()
        spend(PER_LITERAL * (len(formula.hard.literals) + len(formula.soft.literals)))
        self.originals = sorted(used_variables(formula))  # of the variables 1, 2, ...
        self.variables = len(self.originals)
        self.products: dict[tuple[int, ...], int] = {}
        self.hard, self.soft = self.renumbered(formula.hard), self.renumbered(formula.soft)
        for constraint in formula.constraints:
            for clause in self.clauses_of(constraint, hard=True):
                self.require(clause)

        weights = [0 if weight < 0 or i in formula.groups else weight for i, weight in enumerate(formula.weights)]
        for index, weight in enumerate(paced(formula.weights, spend, PER_WEIGHT)):
            if weight != weights[index]:
                members = formula.groups.get(index)
                self.soft.append(self.all_hold(members or []) if weight > 0 else self.fails(index, members))
                weights.append(max(weight, -weight))
        self.offset = sum([weight for weight in formula.weights if weight < 0])
        self.unit = common_unit(paced(weights, spend, PER_WEIGHT))
        self.weights = [weight // self.unit for weight in paced(weights, spend, PER_WEIGHT)]
        self.too_costly = sum(self.weights) + 1
        if formula.top is not None:
            self.too_costly = min(self.too_costly, ceil(Fraction(formula.top - self.offset) / self.unit))

    def formula_cost(self, cost: int) -> Weight:
        return simplest(self.offset + self.unit * cost)

    @cached_property
    def numbers(self) -> dict[int, int]:
        """For each literal of the formula, the one here."""
        return {sign * old: sign * new for new, old in enumerate(self.originals, 1) for sign in (1, -1)}

    def renumbered(self, clauses: Clauses) -> Clauses:
        if max(self.originals, default=0) == len(self.originals):
            return clauses.copy()
        return Clauses(map(self.numbers.__getitem__, clause) for clause in paced(clauses, self.spend, PER_CLAUSE))

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def require(self, clause: Clause) -> None:
        self.spend(PER_CLAUSE)
        self.hard.append(clause)

    # Each of the following returns clauses that are true exactly if its argument is.

    def all_hold(self, constraints: list[Constraint]) -> Clause:
        return self.conjunction([clause for constraint in constraints for clause in self.clauses_of(constraint)])

    def fails(self, index: int, members: list[Constraint] | None) -> Clause:
        """A negative weight is a constant, less what is paid where the soft clause or group holds."""
        if members is None:
            return self.conjunction([[-literal] for literal in self.soft[index]])
        return [literal for member in members for literal in self.conjunction(self.clauses_of(member, negated=True))]

    def conjunction(self, clauses: list[Clause]) -> Clause:
        if len(clauses) == 1:
            return clauses[0]
        name = self.fresh()  # all the clauses are true
        for clause in clauses:
            self.require([-name, *clause])
        return [name]

    def clauses_of(self, constraint: Constraint, negated: bool = False, hard: bool = False) -> list[Clause]:
        """For a `hard` one they leave out what a row says."""
        grain, relation = constraint.grain(), constraint.relation
        terms = [(c // grain, self.product(factors)) for c, factors in paced(constraint.terms, self.spend, PER_CLAUSE)]
        bound, at_most = constraint.bound // grain, partial(self.at_most, exact=bool(constraint.integers))
        for c, integer in constraint.integers:
            terms += [(c // grain << place, self.numbers[bit]) for place, bit in enumerate(bits_of(integer))]
            bound -= c // grain * integer.low
        opposite = [(-c, literal) for c, literal in terms]
        if relation in (">=", "<="):
            if relation == ">=":
                terms, opposite, bound = opposite, terms, -bound
            return at_most(opposite, -bound - 1) if negated else at_most(terms, bound, hard)
        if relation == ("!=" if negated else "="):
            return at_most(terms, bound, hard) + at_most(opposite, -bound, hard)
        return [at_most(terms, bound - 1)[0] + at_most(opposite, -bound - 1)[0]]

    def product(self, factors: tuple[int, ...]) -> int:
        if len(factors) == 1:
            return self.numbers[factors[0]]
        if factors not in self.products:
            name = self.products[factors] = self.fresh()  # all the factors are true
            self.require([name, *(-self.numbers[factor] for factor in factors)])
            for factor in factors:
                self.require([-name, self.numbers[factor]])
        return self.products[factors]

    def at_most(self, terms: Terms, bound: int, hard: bool = False, exact: bool = False) -> list[Clause]:
        """One clause, unless it is `hard`. An `exact` sum keeps its ratios, so that an integer's bits can cancel."""
        if self.has_rows:  # which name no variable twice
            merged = Counter[int]()
            for c, literal in terms:
                merged[abs(literal)] += c if literal > 0 else -c
                bound -= 0 if literal > 0 else c
            terms = [(c, variable) for variable, c in merged.items()]
        bound -= sum(c for c, _ in terms if c < 0)  # c * x = c - c * not x
        total = sum(abs(c) for c, _ in terms)
        if exact and self.has_rows and 0 <= bound < total < HEAVIEST_ROW:
            guard = 0 if hard else self.fresh()  # the sum is within its bound
            self.add_row({-literal if c > 0 else literal: abs(c) for c, literal in terms if c}, total - bound, guard)
            return [] if hard else [[guard]]
        addends = sorted((min(abs(c), bound + 1), literal if c > 0 else -literal) for c, literal in terms if c)
        excess = sum(weight for weight, _ in addends) - bound
        if bound < 0:
            return [[]]
        if excess <= 0:
            return [] if hard and self.has_rows else [self.conjunction([])]
        if addends[0][0] >= excess:
            return [[-literal for _, literal in addends]]
        if self.has_rows and bound + excess < HEAVIEST_ROW:
            guard = 0 if hard else self.fresh()  # the sum is within its bound
            self.add_saturated({-literal: min(weight, excess) for weight, literal in addends}, excess, guard)
            return [] if hard else [[guard]]
        if self.unary_sums(addends, bound + 1):
            return [[-self.in_unary(addends, bound + 1, 0)[bound + 1]]]
        return [self.conjunction(self.compared(self.in_binary(addends), bound))]

    def add_saturated(self, weights: dict[int, int], bound: int, guard: int) -> None:
        """The negation of the one literal that is enough on its own serves as a guard."""
        enough = [literal for literal, weight in weights.items() if weight == bound]
        if len(enough) == 1 and not guard and sum(weights.values()) >= 2 * bound:
            guard = -enough[0]
            del weights[-guard]
        self.add_row(weights, bound, guard)

    def add_row(self, weights: dict[int, int], bound: int, guard: int) -> None:
        literals, divisor = sorted(weights, key=abs), gcd(*weights.values())
        self.rows.append(Row(literals, [weights[x] // divisor for x in literals], -(-bound // divisor), guard))

    # Sums.

    def unary_sums(self, addends: Addends, cap: int) -> set[int] | None:
        """The sums that can occur, or None if in_unary() would take too many clauses."""
        if len(addends) == 1:
            return {0, addends[0][0]}
        left = self.unary_sums(addends[: len(addends) // 2], cap)
        right = left and self.unary_sums(addends[len(addends) // 2 :], cap)
        if not left or not right or len(left) * len(right) > UNARY_CLAUSES_PER_ADDEND * len(addends):
            return None
        self.spend(PER_WEIGHT * len(left) * len(right))
        return {min(a + b, cap) for a in left for b in right}

    def in_unary(self, addends: Addends, cap: int, elsewhere: int) -> dict[int, int]:
        """The generalized totalizer. It leaves out the sums that stay below `cap` with all that is elsewhere."""
        if len(addends) == 1:
            return dict(addends)
        first, second = addends[: len(addends) // 2], addends[len(addends) // 2 :]
        left = self.in_unary(first, cap, elsewhere + sum(weight for weight, _ in second))
        right = self.in_unary(second, cap, elsewhere + sum(weight for weight, _ in first))
        outputs: dict[int, int] = {}
        for (a, x), (b, y) in product([(0, 0), *left.items()], [(0, 0), *right.items()]):
            total = min(a + b, cap)
            if total and total + elsewhere >= cap:
                if total not in outputs:
                    outputs[total] = self.fresh()  # the addends sum to `total` or more
                self.require([literal for literal in (-x, -y, outputs[total]) if literal])
        return outputs

    def in_binary(self, addends: Addends) -> list[int]:
        """The bits of the sum, lowest first, from adders. A 0 stands for a bit that is always false."""
        bits, carries = list[int](), list[int]()
        while carries or addends[-1][0] >> len(bits):
            column = deque([literal for weight, literal in addends if weight >> len(bits) & 1] + carries)
            carries = []
            while len(column) > 1:
                inputs = [column.popleft() for _ in range(min(3, len(column)))]
                odd, carry = self.fresh(), self.fresh()  # an odd number of the inputs is true; two or more are
                for signs in product((1, -1), repeat=len(inputs)):
                    self.require([*(sign * x for sign, x in zip(signs, inputs, strict=True)), -prod(signs) * odd])
                for x, y in combinations(inputs, 2):
                    self.require([-x, -y, carry])
                for all_but_one in combinations(inputs, len(inputs) - 1):
                    self.require([*all_but_one, -carry])
                column.append(odd)
                carries.append(carry)
            bits.append(column[0] if column else 0)
        return bits

    def compared(self, bits: list[int], bound: int) -> list[Clause]:
        """A number exceeds the bound if it has a bit that the bound lacks, and all of the bound's higher ones."""
        clauses = []
        for place, bit in enumerate(bits):
            higher = [bits[i] for i in range(place + 1, bound.bit_length()) if bound >> i & 1]
            if bit and not bound >> place & 1 and all(higher):
                clauses.append([-literal for literal in (bit, *higher)])
                self.spend(len(bits))
        return clauses
