"""The modelling half of Solver: checked additions to a formula."""

import operator
from collections.abc import Hashable, Iterable
from typing import Any

from ..errors import InputError, quoted
from ..formula.clauses import as_clause, as_literal
from ..formula.data import Constraint, FormulaData
from ..formula.weights import as_weight
from ..runtime.budget import Budget

RELATIONS = {">=": ">=", "<=": "<=", "=": "=", "==": "="}


class Model:
    """Each call checks all of its arguments before it changes anything."""

    def __init__(self, formula: FormulaData) -> None:
        self._formula = formula
        self._closed = False
        self._limit: Budget | None = None  # of the solve that is under way
        self._named_variables: dict[Hashable, int] = {}
        self._clause_names: dict[int, Hashable] = {}
        self._constraint_names: dict[int, Hashable] = {}
        self._levels: dict[int, int] = {}  # of the soft clauses that are not on level 0

    def variable(self, name: Hashable = None) -> int:
        """A variable above all that were used so far. The same name gives the same variable."""
        self._check_idle()
        if _hashable(name) in self._named_variables:
            return self._named_variables[name]
        variable = self._formula.declared = as_literal(self._formula.variables + 1)
        if name is not None:
            self._named_variables[name] = variable
        return variable

    def add_hard(self, clause: Iterable[int], name: Hashable = None) -> None:
        """Adds a clause that must hold. explain() reports it by its name, which others may share."""
        self._check_idle()
        literals = as_clause(clause)
        if _hashable(name) is not None:
            self._clause_names[len(self._formula.hard)] = name
        self._formula.hard.append(literals)

    def add_soft(self, clause: Iterable[int], weight: Any = 1, *, level: int = 0) -> int:
        """Adds a clause that costs `weight` when false, and returns its index. Higher levels come first."""
        literals, exact = as_clause(clause), as_weight(weight)
        self._place(level)
        return self._formula.add_soft(literals, exact)

    def add_soft_group(self, clauses: Iterable[Iterable[int]], weight: Any = 1, *, level: int = 0) -> int:
        """Adds clauses that cost `weight` once if any of them is false, under one index."""
        members = [Constraint.of_clause(as_clause(clause)) for clause in _listed(clauses, "clauses")]
        exact = as_weight(weight)
        self._place(level)
        return self._formula.add_group(members, exact)

    def add_linear(
        self,
        terms: Iterable[tuple[Any, int]],
        relation: str,
        bound: Any,
        *,
        weight: Any = None,
        level: int = 0,
        name: Hashable = None,
    ) -> int | None:
        """Compares a sum of (coefficient, literal) terms with a bound. With a weight it is soft, and has an index."""
        self._check_idle()
        if not isinstance(relation, str) or relation not in RELATIONS:
            raise InputError(f"the relation must be '<=', '>=' or '==', not {quoted(relation)}")
        pairs = [_listed(term, "coefficient and literal", 2) for term in _listed(terms, "terms")]
        checked = tuple((as_weight(coefficient, "coefficient"), (as_literal(lit),)) for coefficient, lit in pairs)
        constraint = Constraint(checked, RELATIONS[relation], as_weight(bound, "bound"))
        if weight is not None:
            if name is not None:
                raise InputError("only hard constraints have names; a soft one is known by its index")
            exact = as_weight(weight)
            self._place(level)
            return self._formula.add_group([constraint], exact)
        if level:
            raise InputError("only soft constraints have levels; give it a weight")
        if _hashable(name) is not None:
            self._constraint_names[len(self._formula.constraints)] = name
        self._formula.add_constraint(constraint)
        return None

    def add_cardinality(
        self,
        literals: Iterable[int],
        relation: str,
        bound: Any,
        *,
        weight: Any = None,
        level: int = 0,
        name: Hashable = None,
    ) -> int | None:
        """Compares the number of true literals with a bound, as add_linear() does."""
        terms = [(1, literal) for literal in as_clause(literals)]
        return self.add_linear(terms, relation, bound, weight=weight, level=level, name=name)

    def set_weight(self, index: int, weight: Any) -> None:
        self._check_idle()
        count = len(self._formula.weights)
        if not 0 <= whole_number(index, "an index") < count:
            raise InputError(f"there is no soft clause {quoted(index)}; there are {count}, numbered from 0")
        self._formula.weights[index] = as_weight(weight)

    def _place(self, level: int) -> None:
        """Puts the next soft clause on a level."""
        self._check_idle()
        if level := whole_number(level, "a level"):
            if self._formula.top is not None:
                raise InputError("a formula with a top cost cannot have levels")
            self._levels[len(self._formula.weights)] = level

    def _check_idle(self) -> None:
        if self._closed:
            raise RuntimeError("the solver is closed")
        if self._limit:
            raise RuntimeError("the solver is busy; only interrupt() works during a solve")


def whole_number(value: Any, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be an integer, not {quoted(value)}") from None


def _hashable(name: Hashable) -> Hashable:
    try:
        hash(name)
    except TypeError:
        raise InputError(f"a name must be hashable, such as a string or a tuple, not {quoted(name)}") from None
    return name


def _listed(items: Any, what: str, count: int | None = None) -> list[Any]:
    try:
        if len(listed := list(items)) == count or count is None:
            return listed
    except TypeError:
        pass
    raise InputError(f"expected a list of {what}, not {quoted(items)}")
