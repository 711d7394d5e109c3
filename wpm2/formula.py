"""The formula as the user gave it. Every model is priced here before it leaves the solver."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .clauses import Clauses, as_clause
from .errors import InputError, quoted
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


class Formula:
    """Hard clauses, and soft clauses as (weight, clause) pairs. A false soft clause costs its weight."""

    def __init__(self, hard: Iterable[Iterable[int]] = (), soft: Iterable[tuple[Any, Iterable[int]]] = ()) -> None:
        self._hard = Clauses()
        self._constraints: list[Constraint] = []
        self._soft = Clauses()
        self._weights: list[Weight] = []
        # A group costs its weight once if any member fails. It holds an empty place in _soft.
        self._groups: dict[int, list[Constraint]] = {}
        self._top: Weight | None = None  # in WBO, a model must cost less than this
        self._declared = 0
        # A pseudo-Boolean file names its variables: by one prefix and their numbers, or freely.
        self._prefix = ""
        self._names: list[str] = []
        self.warnings: list[str] = []
        try:
            hard, pairs = iter(hard), [(weight, clause) for weight, clause in soft]
        except (TypeError, ValueError):
            raise InputError("expected a list of clauses and a list of (weight, clause) pairs") from None
        for clause in hard:
            self._hard.append(as_clause(clause))
        for weight, clause in pairs:
            self._add_soft(as_clause(clause), as_weight(weight))

    @property
    def variables(self) -> int:
        """The highest variable. A model covers every variable up to it."""
        return max(self._declared, self._hard.variables, self._soft.variables)

    def __repr__(self) -> str:
        hard = len(self._hard) + len(self._constraints)
        return f"<Formula: {self.variables} variables, {hard} hard, {len(self._soft)} soft>"

    def _name(self, variable: int) -> str:
        return self._names[variable - 1] if self._names else f"{self._prefix or 'x'}{variable}"

    def _add_soft(self, clause: Iterable[int], weight: Weight) -> int:
        self._soft.append(clause)
        self._weights.append(weight)
        return len(self._weights) - 1

    def _add_constraint(self, constraint: Constraint) -> None:
        self._declared = max(self._declared, constraint.highest_variable())
        self._constraints.append(constraint)

    def _add_group(self, members: list[Constraint], weight: Weight) -> int:
        self._declared = max([self._declared, *(member.highest_variable() for member in members)])
        self._groups[len(self._weights)] = members
        return self._add_soft((), weight)

    def _copy(self) -> "Formula":
        copy = Formula()
        for name, value in vars(self).items():
            setattr(copy, name, value.copy() if hasattr(value, "copy") else value)
        return copy

    def _violated(self, model: bytes) -> list[int]:
        false, groups = self._soft.falsified(model), self._groups
        if not groups:
            return false
        return [i for i in false if i not in groups or not all(c.holds(model) for c in groups[i])]

    def _cost(self, model: bytes) -> Weight:
        return simplest(sum(map(self._weights.__getitem__, self._violated(model))))

    def _fault(self, model: bytes) -> str | None:
        """Why an assignment is no model, if it is not."""
        if broken := self._hard.falsified(model):
            return f"hard clause {broken[0] + 1} is false: {quoted(self._hard[broken[0]])}"
        for number, constraint in enumerate(self._constraints, 1):
            if not constraint.holds(model):
                return f"hard constraint {number} is false"
        if self._top is not None and self._cost(model) >= self._top:
            return "the cost reaches the file's top"
        return None


def from_pysat(wcnf: Any) -> Formula:
    """A copy of a PySAT WCNF or WCNFPlus."""
    if len(wcnf.soft) != len(wcnf.wght):
        raise InputError(f"the WCNF has {len(wcnf.soft)} soft clauses but {len(wcnf.wght)} weights")
    formula = Formula(wcnf.hard, zip(wcnf.wght, wcnf.soft, strict=True))
    for native in getattr(wcnf, "atms", ()):
        formula._add_constraint(at_most(*native))
    formula._declared = max([formula._declared, *as_clause([wcnf.nv] if wcnf.nv else [])])
    return formula


def at_most(literals: Iterable[int], bound: object, coefficients: Iterable[object] = ()) -> Constraint:
    """PySAT's native constraint: a list of literals, a bound and perhaps coefficients."""
    members = as_clause(literals)
    factors = [as_weight(c, "coefficient") for c in coefficients] or [1] * len(members)
    terms = tuple((factor, (literal,)) for factor, literal in zip(factors, members, strict=True))
    return Constraint(terms, "<=", as_weight(bound, "bound"))
