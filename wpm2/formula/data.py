"""The formula as the user gave it. Every model is priced here before it leaves the solver."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import chain
from math import gcd, lcm
from operator import itemgetter
from typing import Any, NamedTuple

from ..errors import InputError, quoted
from .clauses import Clauses, all_hold, as_clause, joined
from .integers import Integer, value_of
from .pace import BATCH, Spend, paced, unlimited
from .sums import total_of
from .weights import Weight, as_weight, simplest

Term = tuple[Weight, tuple[int, ...]]  # a coefficient and a product of literals

CLAUSE_WORK = 1  # for checking and copying a caller's clause


class Constraint(NamedTuple):
    """A sum of terms, and of integers with their coefficients, that is >=, <=, = or, in a file, != a bound."""

    terms: tuple[Term, ...]
    relation: str
    bound: Weight
    integers: tuple[tuple[Weight, Integer], ...] = ()

    @classmethod
    def of_clause(cls, clause: Iterable[int]) -> "Constraint":
        return cls(tuple((1, (literal,)) for literal in clause), ">=", 1)

    def shortfall(self, model: bytes) -> Weight:
        """How far the sum is from where it should be; 0 if the constraint holds."""
        excess = total_of(self.terms, model) - self.bound
        for coefficient, integer in self.integers:
            excess += coefficient * value_of(integer, model)
        if self.relation == "!=":
            return 0 if excess else self.grain()
        if excess > 0:
            return 0 if self.relation == ">=" else excess
        return 0 if self.relation == "<=" else -excess

    def holds(self, model: bytes) -> bool:
        return not self.shortfall(model)

    def extremes(self) -> tuple[Weight, Weight]:
        """The sum is never below the first or above the second."""
        least: Weight = 0
        most: Weight = 0
        for c, _ in self.terms:
            if c < 0:
                least += c
            else:
                most += c
        for c, integer in self.integers:
            least += c * (integer.low if c > 0 else integer.high)
            most += c * (integer.high if c > 0 else integer.low)
        return least, most

    def worst(self) -> Weight:
        """No shortfall is larger."""
        least, most = self.extremes()
        below, above = self.bound - least, most - self.bound
        return max(0, {">=": below, "<=": above, "=": max(below, above)}[self.relation])

    def grain(self) -> Weight:
        """Every shortfall is a multiple of this."""
        numbers: list[Any] = [self.bound, *map(itemgetter(0), self.terms), *map(itemgetter(0), self.integers)]
        try:
            return gcd(*numbers) or 1
        except TypeError:  # there is a fraction
            return common_unit(numbers)

    def only_if(self, conditions: Sequence[int]) -> list["Constraint"]:
        """Inequalities in which any false condition makes up for the worst shortfall."""
        (terms, relation, bound, integers), (least, most), conditional = self, self.extremes(), []
        for side, relief in (">=", max(0, bound - least)), ("<=", min(0, bound - most)):
            if relation in (side, "="):
                unless = [(relief, (-literal,)) for literal in conditions]
                conditional.append(Constraint((*terms, *unless), side, bound, integers))
        return conditional

    def highest_variable(self) -> int:
        return max([0] + [abs(literal) for _, product in self.terms for literal in product])


Member = list[int] | Constraint  # a clause, or a linear constraint


class FormulaData:
    """What a Formula holds. It is open to the packages here, and no part of the public surface."""

    def __init__(
        self,
        hard: Iterable[Iterable[int]] = (),
        soft: Iterable[tuple[Any, Iterable[int]]] = (),
        spend: Spend = unlimited,
    ) -> None:
        self.hard = Clauses()
        self.constraints: list[Constraint] = []
        self.soft = Clauses()
        self.weights: list[Weight] = []
        # A group costs its weight once if any member fails. It holds an empty place in `soft`.
        self.groups: dict[int, list[Constraint]] = {}
        self.per_unit: set[int] = set()  # groups of inequalities that pay for each unit of shortfall instead
        self.integers: list[Integer] = []
        self.costs: dict[int, Integer] = {}  # empty places in `soft` that cost their weight times an integer
        # A Solver's hard constraints that have a name, and so may be removed. Each such name is in `named`.
        self.named: dict[Hashable, Clauses] = {}
        self.named_constraints: dict[Hashable, list[Constraint]] = {}
        self.top: Weight | None = None  # in WBO, a model must cost less than this
        self.maximizes = False  # the file said max:, and the weights here are those of the negated objective
        self.declared = 0
        # A pseudo-Boolean file names its variables: by one prefix and their numbers, or freely.
        self.prefix = ""
        self.names: list[str] = []
        self.warnings: list[str] = []
        try:
            hard, pairs = iter(hard), [(weight, clause) for weight, clause in soft]
        except (TypeError, ValueError):
            raise InputError("expected a list of clauses and a list of (weight, clause) pairs") from None
        for count, clause in enumerate(hard, 1):  # not paced(), since a caller's generator may reuse its list
            self.hard.append(as_clause(clause))
            if count % BATCH == 0:
                spend(CLAUSE_WORK * BATCH)
        for weight, clause in paced(pairs, spend, CLAUSE_WORK):
            self.add_soft(as_clause(clause), as_weight(weight))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the later fields."""
        vars(self).update({"named": {}, "named_constraints": {}, "integers": [], "costs": {}} | state)

    @property
    def variables(self) -> int:
        """The highest variable. A model covers every variable up to it."""
        return max(self.declared, self.hard.variables, self.soft.variables)

    def name(self, variable: int) -> str:
        return self.names[variable - 1] if self.names else f"{self.prefix or 'x'}{variable}"

    def stated(self, cost: Weight) -> Weight:
        """A cost in the file's own terms, or back."""
        return -cost if self.maximizes else cost

    def add_soft(self, clause: Iterable[int], weight: Weight) -> int:
        self.soft.append(clause)
        self.weights.append(weight)
        return len(self.weights) - 1

    def add_hard(self, member: Member, name: Hashable = None) -> None:
        if name is None:
            if isinstance(member, list):
                self.hard.append(member)
            else:
                self.add_constraint(member)
            return
        if (clauses := self.named.get(name)) is None:
            clauses = self.named[name] = Clauses()
        if isinstance(member, list):
            clauses.append(member)
            self.declared = max(self.declared, clauses.variables)
        else:
            self.named_constraints.setdefault(name, []).append(member)
            self.declared = max(self.declared, member.highest_variable())

    def add_constraint(self, constraint: Constraint) -> None:
        self.declared = max(self.declared, constraint.highest_variable())
        self.constraints.append(constraint)

    def add_group(self, members: list[Constraint], weight: Weight) -> int:
        self.declared = max([self.declared, *(member.highest_variable() for member in members)])
        self.groups[len(self.weights)] = members
        return self.add_soft((), weight)

    def copy(self) -> "FormulaData":
        copy = FormulaData()
        for name, value in vars(self).items():
            setattr(copy, name, value.copy() if hasattr(value, "copy") else value)
        copy.named = {name: clauses.copy() for name, clauses in self.named.items()}
        copy.named_constraints = {name: members.copy() for name, members in self.named_constraints.items()}
        return copy

    def flattened(self) -> "FormulaData":
        """A copy in which no constraint has a name."""
        flat = self.copy()
        flat.hard.extend(joined(self.named.values()))
        flat.constraints += chain.from_iterable(self.named_constraints.values())
        flat.named, flat.named_constraints = {}, {}
        return flat

    def hard_part(self, names: Sequence[Hashable] | None = None) -> "FormulaData":
        """The hard constraints, perhaps without those of other names. They are shared, not copied."""
        part, linear = FormulaData(), self.named_constraints
        part.hard, part.constraints, part.integers = self.hard, self.constraints, self.integers
        part.named = self.named if names is None else {name: self.named[name] for name in names}
        part.named_constraints = linear if names is None else {name: linear[name] for name in names if name in linear}
        return part

    def keep_soft(self, places: list[int]) -> None:
        """Drops all other soft constraints."""
        self.declared = self.variables
        self.soft, self.weights = self.soft.select(places), [self.weights[place] for place in places]
        self.groups = {new: self.groups[old] for new, old in enumerate(places) if old in self.groups}
        self.per_unit = {new for new, old in enumerate(places) if old in self.per_unit}
        self.costs = {new: self.costs[old] for new, old in enumerate(places) if old in self.costs}

    def violated(self, model: bytes) -> list[int]:
        false, groups = self.soft.falsified(model), self.groups
        if costs := self.costs:
            false = [i for i in false if i not in costs or value_of(costs[i], model)]
        if not groups:
            return false
        return [i for i in false if i not in groups or not all(c.holds(model) for c in groups[i])]

    def cost(self, model: bytes) -> Weight:
        return self.price(self.violated(model), model, self.weights)

    def price(self, violated: Sequence[int], model: bytes, weights: Sequence[Weight]) -> Weight:
        """What some of a model's violated soft constraints cost."""
        cost = sum(map(weights.__getitem__, violated))
        for index in self.per_unit.intersection(violated) if self.per_unit else ():
            cost += weights[index] * (sum(member.shortfall(model) for member in self.groups[index]) - 1)
        for index in self.costs.keys() & violated if self.costs else ():
            cost += weights[index] * (value_of(self.costs[index], model) - 1)
        return simplest(cost)

    def least_cost(self, weights: Sequence[Weight]) -> Weight:
        """No assignment costs less."""
        least = sum([weight for weight in weights if weight < 0])
        for index, integer in self.costs.items():
            least += min(weights[index] * integer.low, weights[index] * integer.high) - min(weights[index], 0)
        return simplest(least)

    def fault(self, model: bytes) -> str | None:
        """Why an assignment is no model, if it is not."""
        if broken := self.hard.falsified(model):
            return f"hard clause {broken[0] + 1} is false: {quoted(self.hard[broken[0]])}"
        for number, constraint in enumerate(self.constraints, 1):
            if not constraint.holds(model):
                return f"hard constraint {number} is false"
        for integer in self.integers:
            if value_of(integer, model) > integer.high:
                return f"an integer is above its bound of {quoted(integer.high)}"
        if self.named:
            linear = chain.from_iterable(self.named_constraints.values())
            if not all_hold(self.named.values(), model) or not all(member.holds(model) for member in linear):
                return "a named hard constraint is false"
        if self.top is not None and self.cost(model) >= self.top:
            return "the cost reaches the file's top"
        return None


def common_unit(numbers: Iterable[Weight]) -> Weight:
    """The largest number of which all are multiples; 1 if all are 0."""
    above, below = 0, 1
    for number in numbers:
        above, below = gcd(above, number.numerator), lcm(below, number.denominator)
    return (above or 1) if below == 1 else Fraction(above, below)


def from_pysat(wcnf: Any, spend: Spend = unlimited) -> FormulaData:
    """A copy of a PySAT WCNF or WCNFPlus."""
    if len(wcnf.soft) != len(wcnf.wght):
        raise InputError(f"the WCNF has {len(wcnf.soft)} soft clauses but {len(wcnf.wght)} weights")
    formula = FormulaData(wcnf.hard, zip(wcnf.wght, wcnf.soft, strict=True), spend)
    for native in getattr(wcnf, "atms", ()):
        formula.add_constraint(at_most(*native))
        spend(len(formula.constraints[-1].terms))
    formula.declared = max([formula.declared, *as_clause([wcnf.nv] if wcnf.nv else [])])
    return formula


def at_most(literals: Iterable[int], bound: object, coefficients: Iterable[object] = ()) -> Constraint:
    """PySAT's native constraint: a list of literals, a bound and perhaps coefficients."""
    members = as_clause(literals)
    factors = [as_weight(c, "coefficient") for c in coefficients] or [1] * len(members)
    terms = tuple((factor, (literal,)) for factor, literal in zip(factors, members, strict=True))
    return Constraint(terms, "<=", as_weight(bound, "bound"))
