"""The formula as the user gave it. Every model is priced here before it leaves the solver."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..errors import InputError, quoted
from .clauses import Clauses, as_clause
from .weights import Weight, as_weight, simplest

Term = tuple[Weight, tuple[int, ...]]  # a coefficient and a product of literals


class Constraint(NamedTuple):
    """A sum of terms that is >=, <= or = a bound."""

    terms: tuple[Term, ...]
    relation: str
    bound: Weight

    @classmethod
    def of_clause(cls, clause: Iterable[int]) -> "Constraint":
        return cls(tuple((1, (literal,)) for literal in clause), ">=", 1)

    def holds(self, model: bytes) -> bool:
        total: Weight = 0
        for coefficient, product in self.terms:
            for literal in product:
                if model[abs(literal)] != (literal > 0):
                    break
            else:
                total += coefficient
        if total == self.bound:
            return True
        return self.relation == (">=" if total > self.bound else "<=")

    def highest_variable(self) -> int:
        return max((abs(literal) for _, product in self.terms for literal in product), default=0)


class FormulaData:
    """What a Formula holds. It is open to the packages here, and no part of the public surface."""

    def __init__(self, hard: Iterable[Iterable[int]] = (), soft: Iterable[tuple[Any, Iterable[int]]] = ()) -> None:
        self.hard = Clauses()
        self.constraints: list[Constraint] = []
        self.soft = Clauses()
        self.weights: list[Weight] = []
        # A group costs its weight once if any member fails. It holds an empty place in `soft`.
        self.groups: dict[int, list[Constraint]] = {}
        self.top: Weight | None = None  # in WBO, a model must cost less than this
        self.declared = 0
        # A pseudo-Boolean file names its variables: by one prefix and their numbers, or freely.
        self.prefix = ""
        self.names: list[str] = []
        self.warnings: list[str] = []
        try:
            hard, pairs = iter(hard), [(weight, clause) for weight, clause in soft]
        except (TypeError, ValueError):
            raise InputError("expected a list of clauses and a list of (weight, clause) pairs") from None
        for clause in hard:
            self.hard.append(as_clause(clause))
        for weight, clause in pairs:
            self.add_soft(as_clause(clause), as_weight(weight))

    @property
    def variables(self) -> int:
        """The highest variable. A model covers every variable up to it."""
        return max(self.declared, self.hard.variables, self.soft.variables)

    def name(self, variable: int) -> str:
        return self.names[variable - 1] if self.names else f"{self.prefix or 'x'}{variable}"

    def add_soft(self, clause: Iterable[int], weight: Weight) -> int:
        self.soft.append(clause)
        self.weights.append(weight)
        return len(self.weights) - 1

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
        return copy

    def violated(self, model: bytes) -> list[int]:
        false, groups = self.soft.falsified(model), self.groups
        if not groups:
            return false
        return [i for i in false if i not in groups or not all(c.holds(model) for c in groups[i])]

    def cost(self, model: bytes) -> Weight:
        return simplest(sum(map(self.weights.__getitem__, self.violated(model))))

    def fault(self, model: bytes) -> str | None:
        """Why an assignment is no model, if it is not."""
        if broken := self.hard.falsified(model):
            return f"hard clause {broken[0] + 1} is false: {quoted(self.hard[broken[0]])}"
        for number, constraint in enumerate(self.constraints, 1):
            if not constraint.holds(model):
                return f"hard constraint {number} is false"
        if self.top is not None and self.cost(model) >= self.top:
            return "the cost reaches the file's top"
        return None


def from_pysat(wcnf: Any) -> FormulaData:
    """A copy of a PySAT WCNF or WCNFPlus."""
    if len(wcnf.soft) != len(wcnf.wght):
        raise InputError(f"the WCNF has {len(wcnf.soft)} soft clauses but {len(wcnf.wght)} weights")
    formula = FormulaData(wcnf.hard, zip(wcnf.wght, wcnf.soft, strict=True))
    for native in getattr(wcnf, "atms", ()):
        formula.add_constraint(at_most(*native))
    formula.declared = max([formula.declared, *as_clause([wcnf.nv] if wcnf.nv else [])])
    return formula


def at_most(literals: Iterable[int], bound: object, coefficients: Iterable[object] = ()) -> Constraint:
    """PySAT's native constraint: a list of literals, a bound and perhaps coefficients."""
    members = as_clause(literals)
    factors = [as_weight(c, "coefficient") for c in coefficients] or [1] * len(members)
    terms = tuple((factor, (literal,)) for factor, literal in zip(factors, members, strict=True))
    return Constraint(terms, "<=", as_weight(bound, "bound"))
