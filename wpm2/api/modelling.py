"""The modelling half of Solver: checked additions to a formula."""

import operator
from collections.abc import Hashable, Iterable
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, quoted
from ..formula.clauses import as_clause, as_literal
from ..formula.data import CLAUSE_WORK, Constraint, FormulaData, Term
from ..formula.edits import Edit, EditLog
from ..formula.pace import Spend, paced
from ..formula.weights import Weight, as_weight
from ..runtime.budget import Budget

RELATIONS = {">=": ">=", "<=": "<=", "=": "=", "==": "="}
MOST_REMOVABLE = 200  # each is an assumption in every call of the oracle


@dataclass
class Members:
    """What bears one name, by its places in the formula."""

    clauses: list[int] = field(default_factory=list)
    constraints: list[int] = field(default_factory=list)
    removable: list[int] = field(default_factory=list)
    soft: list[int] = field(default_factory=list)

    def has_hard(self) -> bool:
        return bool(self.clauses or self.constraints or self.removable)

    def hard(self, formula: FormulaData, spend: Spend) -> list[Constraint]:
        members = [Constraint.of_clause(formula.hard[index]) for index in paced(self.clauses, spend, CLAUSE_WORK)]
        members += [formula.constraints[index] for index in self.constraints]
        return members + [member for key in self.removable for member in formula.removable[key]]


@dataclass
class Labels:
    """What a Solver knows of its formula beyond the formula itself."""

    variables: dict[Hashable, int] = field(default_factory=dict)
    members: dict[Hashable, Members] = field(default_factory=dict)
    soft_names: dict[int, Hashable] = field(default_factory=dict)
    levels: dict[int, int] = field(default_factory=dict)  # of the soft constraints that are not on level 0
    removed_soft: set[int] = field(default_factory=set)
    removals: int = 0  # of hard constraints
    next_key: int = 0  # for a removable constraint

    def copy(self) -> "Labels":
        """With the same names, which may be any objects."""
        members = {name: deepcopy(places) for name, places in self.members.items()}
        lookups = self.variables.copy(), members, self.soft_names.copy(), self.levels.copy(), self.removed_soft.copy()
        return Labels(*lookups, self.removals, self.next_key)


class Model:
    """Each call checks all of its arguments before it changes anything."""

    def __init__(self, formula: FormulaData) -> None:
        self._formula, self._labels = formula, Labels()
        self._log = EditLog()
        self._closed = False
        self._limit: Budget | None = None  # of the call that is under way

    def variable(self, name: Hashable = None) -> int:
        """A variable above all that were used so far. The same name gives the same variable."""
        self._check_idle()
        if _hashable(name) in self._labels.variables:
            return self._labels.variables[name]
        variable = self._formula.declared = as_literal(self._formula.variables + 1)
        if name is not None:
            self._labels.variables[name] = variable
        return variable

    def add_hard(self, clause: Iterable[int], name: Hashable = None) -> None:
        """Adds a clause that must hold. explain() and remove() know it by its name, which others may share."""
        self._check_idle()
        literals = as_clause(clause)
        self._log.record(Edit.HARD_ADDED)
        if name is not None:
            members = self._members(name)
            if self._expects_removal():
                self._add_removable([Constraint.of_clause(literals)], members)
                return
            members.clauses.append(len(self._formula.hard))
        self._formula.hard.append(literals)

    def add_soft(self, clause: Iterable[int], weight: Any = 1, *, level: int = 0, name: Hashable = None) -> int:
        """Adds a clause that costs `weight` when false, and returns its index. Higher levels come first."""
        literals, exact = as_clause(clause), as_weight(weight)
        self._label_next_soft(level, name)
        return self._formula.add_soft(literals, exact)

    def add_soft_group(
        self, clauses: Iterable[Iterable[int]], weight: Any = 1, *, level: int = 0, name: Hashable = None
    ) -> int:
        """Adds clauses that cost `weight` once if any of them is false, under one index."""
        members = [Constraint.of_clause(as_clause(clause)) for clause in _listed(clauses, "clauses")]
        exact = as_weight(weight)
        self._label_next_soft(level, name)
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
        per_unit: bool = False,
        only_if: Iterable[int] = (),
    ) -> int | None:
        """Compares a sum of (coefficient, literal) terms with a bound, if all literals of `only_if` are true.

        With a weight it is soft, and has an index. With `per_unit`, each unit that is missing costs the weight.
        """
        pairs = [_listed(term, "coefficient and literal", 2) for term in _listed(terms, "terms")]
        checked = [(as_weight(coefficient, "coefficient"), (as_literal(lit),)) for coefficient, lit in pairs]
        return self._add_sum(_comparison(checked, relation, bound), weight, level, name, per_unit, only_if)

    def add_cardinality(
        self,
        literals: Iterable[int],
        relation: str,
        bound: Any,
        *,
        weight: Any = None,
        level: int = 0,
        name: Hashable = None,
        per_unit: bool = False,
        only_if: Iterable[int] = (),
    ) -> int | None:
        """Compares the number of true literals with a bound, as add_linear() does."""
        terms = [(1, (literal,)) for literal in as_clause(literals)]
        return self._add_sum(_comparison(terms, relation, bound), weight, level, name, per_unit, only_if)

    def set_weight(self, index: int, weight: Any) -> None:
        self._check_idle()
        index, count = whole_number(index, "an index"), len(self._formula.weights)
        if not 0 <= index < count:
            raise InputError(f"there is no soft clause {quoted(index)}; there are {count}, numbered from 0")
        if index in self._labels.removed_soft:
            raise InputError(f"soft clause {index} was removed")
        if (exact := _soft_weight(weight, index in self._formula.per_unit)) != self._formula.weights[index]:
            self._formula.set_weight(index, exact)
            self._log.record(Edit.OBJECTIVE)

    def remove(self, name: Hashable) -> None:
        """Retracts all constraints of a name, hard and soft. Variables, and the indices of the others, stay."""
        self._check_idle()
        formula, labels = self._formula, self._labels
        if _hashable(name) not in labels.members:
            raise InputError(f"no constraint has the name {quoted(name)}")
        members = labels.members.pop(name)
        for index in members.soft:
            formula.set_weight(index, 0)
            formula.groups[index] = []  # which always holds
            formula.per_unit.discard(index)
            labels.removed_soft.add(index)
            del labels.soft_names[index]
            self._log.record(Edit.OBJECTIVE)
        for key in members.removable:
            del formula.removable[key]
        if members.clauses or members.constraints:
            self._cut_out(members)
        if members.has_hard():
            labels.removals += 1
            self._log.record(Edit.HARD_REMOVED)

    def _cut_out(self, removed: Members) -> None:
        """Takes constraints out of the formula's lists, which ends all that was built on those."""
        formula = self._formula
        formula.declared = formula.variables
        clauses = _places_without(len(formula.hard), removed.clauses)
        constraints = _places_without(len(formula.constraints), removed.constraints)
        formula.hard = formula.hard.select(clauses)
        formula.constraints = [formula.constraints[index] for index in constraints]
        for members in self._labels.members.values():
            members.clauses = [clauses[index] for index in members.clauses]
            members.constraints = [constraints[index] for index in members.constraints]

    def _add_sum(
        self, constraint: Constraint, weight: Any, level: int, name: Hashable, per_unit: bool, only_if: Iterable[int]
    ) -> int | None:
        self._check_idle()
        conditions = as_clause(only_if)
        members = constraint.only_if(conditions) if conditions or per_unit else [constraint]
        if weight is not None:
            exact = _soft_weight(weight, per_unit)
            self._label_next_soft(level, name)
            index = self._formula.add_group(members, exact)
            if per_unit:
                self._formula.per_unit.add(index)
            return index
        if level or per_unit:
            raise InputError(f"{'a level' if level else 'per_unit'} is only for soft constraints; give it a weight")
        self._log.record(Edit.HARD_ADDED)
        if name is not None:
            named = self._members(name)
            if self._expects_removal():
                self._add_removable(members, named)
                return None
            first = len(self._formula.constraints)
            named.constraints += range(first, first + len(members))
        for member in members:
            self._formula.add_constraint(member)
        return None

    def _expects_removal(self) -> bool:
        """Who has removed once will do so again. A switch costs a little in each solve, and saves a rebuild."""
        return self._labels.removals > 0 and len(self._formula.removable) < MOST_REMOVABLE

    def _add_removable(self, constraints: list[Constraint], members: Members) -> None:
        formula, labels = self._formula, self._labels
        formula.declared = max([formula.declared, *map(Constraint.highest_variable, constraints)])
        formula.removable[labels.next_key] = constraints
        members.removable.append(labels.next_key)
        labels.next_key += 1

    def _label_next_soft(self, level: int, name: Hashable) -> None:
        self._check_idle()
        index, level = len(self._formula.weights), whole_number(level, "a level")
        if level and self._formula.top is not None:
            raise InputError("a formula with a top cost cannot have levels")
        if name is not None:
            self._members(name).soft.append(index)
            self._labels.soft_names[index] = name
        if level:
            self._labels.levels[index] = level
        self._log.record(Edit.OBJECTIVE)

    def _members(self, name: Hashable) -> Members:
        if _hashable(name) not in self._labels.members:
            self._labels.members[name] = Members()
        return self._labels.members[name]

    def _check_idle(self) -> None:
        if self._closed:
            raise RuntimeError("the solver is closed")
        if self._limit:
            raise RuntimeError("the solver is busy; only interrupt() works during a solve")


def _comparison(terms: Iterable[Term], relation: str, bound: Any) -> Constraint:
    if not isinstance(relation, str) or relation not in RELATIONS:
        raise InputError(f"the relation must be '<=', '>=' or '==', not {quoted(relation)}")
    return Constraint(tuple(terms), RELATIONS[relation], as_weight(bound, "bound"))


def _soft_weight(weight: Any, per_unit: bool) -> Weight:
    exact = as_weight(weight)
    if per_unit and exact < 0:
        raise InputError(f"a weight for each unit must be at least 0, not {quoted(weight)}")
    return exact


def _places_without(count: int, removed: list[int]) -> dict[int, int]:
    """The old and the new place of each item that stays."""
    gone = set(removed)
    return {old: new for new, old in enumerate(index for index in range(count) if index not in gone)}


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
