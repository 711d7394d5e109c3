"""The modelling half of Solver: checked additions to a formula."""

import operator
from bisect import bisect_left
from collections.abc import Hashable, Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, quoted
from ..formula.clauses import as_clause, as_literal
from ..formula.data import Constraint, FormulaData, Term
from ..formula.edits import Edit, EditLog
from ..formula.integers import Integer, bits_of
from ..formula.weights import Weight, as_weight
from ..runtime.budget import Budget

RELATIONS = {">=": ">=", "<=": "<=", "=": "=", "==": "="}
# Dropping the removed soft constraints makes the next solve start afresh. So it waits until they slow a solve as much
# as the rest of the formula does, in which so many hard clauses count as one of them.
CLAUSES_PER_SOFT, FEWEST_DROPPED = 20, 32


class Members:
    """Only pickles of release 2 have these."""


@dataclass
class Labels:
    """What a Solver knows of its formula beyond the formula itself.

    A soft constraint keeps its index for ever. Its place in the formula's lists falls when others are dropped.
    """

    variables: dict[Hashable, Any] = field(default_factory=dict)  # and integers, by name; each integer also by itself
    soft_indices: dict[Hashable, list[int]] = field(default_factory=dict)
    soft_names: dict[int, Hashable] = field(default_factory=dict)  # by index
    levels: dict[int, int] = field(default_factory=dict)  # by place, except for level 0
    used_levels: set[int] = field(default_factory=set)
    removed: set[int] = field(default_factory=set)  # places
    survivors: list[int] = field(default_factory=list)  # the indices in the first places; the later ones count on
    dropped: int = 0
    has_levels: bool = False  # other than 0
    comparisons: dict[tuple[Integer, str, int], int] = field(default_factory=dict)  # of at_least() and equals()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the later fields."""
        vars(self).update({"comparisons": {}} | state)

    def index(self, place: int) -> int:
        return self.survivors[place] if place < len(self.survivors) else place + self.dropped

    def place(self, index: int) -> int | None:
        """None if it was removed."""
        place = index - self.dropped
        if place < len(self.survivors):
            place = bisect_left(self.survivors, index)
        return place if self.index(place) == index and place not in self.removed else None

    def copy(self) -> "Labels":
        """With the same names, which may be any objects."""
        labels = Labels(**{name: copy(value) for name, value in vars(self).items()})
        labels.soft_indices = {name: indices.copy() for name, indices in self.soft_indices.items()}
        return labels


class Model:
    """Each call checks all of its arguments before it changes anything."""

    def __init__(self, formula: FormulaData) -> None:
        self._formula, self._labels = formula, Labels(used_levels={0} if formula.weights else set())
        self._log = EditLog()
        self._closed = False
        self._limit: Budget | None = None  # of the call that is under way

    def variable(self, name: Hashable = None) -> int:
        """A variable above all that were used so far. The same name gives the same variable."""
        self._check_idle()
        known: int | Integer | None = self._labels.variables.get(hashable(name))
        if isinstance(known, Integer):
            raise InputError(f"{quoted(name)} is already the name of {quoted(known)}")
        if known:
            return known
        variable = self._formula.declared = as_literal(self._formula.variables + 1)
        if name is not None:
            self._labels.variables[name] = variable
        return variable

    def add_hard(self, clause: Iterable[int], name: Hashable = None) -> None:
        """Adds a clause that must hold. explain() and remove() know it by its name, which others may share."""
        self._check_idle()
        literals = as_clause(clause)
        self._formula.add_hard(literals, name if name is None else hashable(name))
        self._log.record_addition(name, literals)

    def add_soft(self, clause: Iterable[int], weight: Any = 1, *, level: int = 0, name: Hashable = None) -> int:
        """Adds a clause that costs `weight` when false, and returns its index. Higher levels come first."""
        literals, exact = as_clause(clause), as_weight(weight)
        index = self._label_next_soft(level, name)
        self._formula.add_soft(literals, exact)
        return index

    def add_soft_group(
        self, clauses: Iterable[Iterable[int]], weight: Any = 1, *, level: int = 0, name: Hashable = None
    ) -> int:
        """Adds clauses that cost `weight` once if any of them is false, under one index."""
        members = [Constraint.of_clause(as_clause(clause)) for clause in listed(clauses, "clauses")]
        exact = as_weight(weight)
        index = self._label_next_soft(level, name)
        self._formula.add_group(members, exact)
        return index

    def add_linear(
        self,
        terms: Iterable[tuple[Any, int | Integer]],
        relation: str,
        bound: Any,
        *,
        weight: Any = None,
        level: int = 0,
        name: Hashable = None,
        per_unit: bool = False,
        only_if: Iterable[int] = (),
    ) -> int | None:
        """Compares a sum of (coefficient, literal or integer) terms with a bound, if all of `only_if` are true.

        With a weight it is soft, and has an index. With `per_unit`, each unit that is missing costs the weight.
        """
        pairs = [listed(term, "coefficient and literal", 2) for term in listed(terms, "terms")]
        return self._add_sum(self._comparison(pairs, relation, bound), weight, level, name, per_unit, only_if)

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
        terms = [(1, literal) for literal in as_clause(literals)]
        return self._add_sum(self._comparison(terms, relation, bound), weight, level, name, per_unit, only_if)

    def set_weight(self, index: int, weight: Any) -> None:
        self._check_idle()
        formula, index = self._formula, whole_number(index, "an index")
        count = len(formula.weights) + self._labels.dropped
        if not 0 <= index < count:
            raise InputError(f"there is no soft clause {quoted(index)}; there are {count}, numbered from 0")
        if (place := self._labels.place(index)) is None:
            raise InputError(f"soft clause {index} was removed")
        if (exact := _soft_weight(weight, place in formula.per_unit)) != formula.weights[place]:
            formula.weights[place] = exact
            self._log.record(Edit.OBJECTIVE)

    def remove(self, name: Hashable) -> None:
        """Retracts all constraints of a name, hard and soft. Variables, and the indices of the others, stay."""
        self._check_idle()
        formula, labels = self._formula, self._labels
        if hashable(name) not in formula.named and name not in labels.soft_indices:
            raise InputError(f"no constraint has the name {quoted(name)}")
        if formula.named.pop(name, None) is not None:
            formula.named_constraints.pop(name, None)
            self._log.record_removal(name)
        for index in labels.soft_indices.pop(name, ()):
            place = labels.place(index)
            assert place is not None
            formula.weights[place], formula.groups[place] = 0, []  # an empty group always holds
            formula.per_unit.discard(place)
            formula.costs.pop(place, None)
            labels.removed.add(place)
            del labels.soft_names[index]
            self._log.record(Edit.OBJECTIVE)
        clauses = len(formula.hard) + len(formula.named)
        rest = len(formula.weights) - len(labels.removed) + len(formula.constraints) + clauses / CLAUSES_PER_SOFT
        if len(labels.removed) > FEWEST_DROPPED + rest + len(formula.named_constraints):
            self._drop_removed_soft()

    def _drop_removed_soft(self) -> None:
        labels = self._labels
        places = [place for place in range(len(self._formula.weights)) if place not in labels.removed]
        self._formula.keep_soft(places)
        labels.levels = {new: labels.levels[old] for new, old in enumerate(places) if old in labels.levels}
        labels.survivors = list(map(labels.index, places))
        labels.dropped += len(labels.removed)
        labels.removed.clear()
        self._log.record(Edit.RENUMBERED)

    def _comparison(self, pairs: Iterable[Any], relation: str, bound: Any) -> Constraint:
        """An integer with two values becomes a literal, and one with a single value a constant."""
        if not isinstance(relation, str) or relation not in RELATIONS:
            raise InputError(f"the relation must be '<=', '>=' or '==', not {quoted(relation)}")
        terms, integers, exact = list[Term](), [], as_weight(bound, "bound")
        for given, item in pairs:
            coefficient = as_weight(given, "coefficient")
            if not isinstance(item, Integer):
                terms.append((coefficient, (as_literal(item),)))
            elif len(bits := bits_of(self._own(item))) > 1:
                integers.append((coefficient, item))
            else:
                terms += [(coefficient, bits)] if bits else []
                exact -= coefficient * item.low
        return Constraint(tuple(terms), RELATIONS[relation], exact, tuple(integers))

    def _own(self, integer: object) -> Integer:
        if not isinstance(integer, Integer):
            raise InputError(f"expected an Integer from integer(), not {quoted(integer)}")
        if integer not in self._labels.variables:
            raise InputError(f"{quoted(integer)} belongs to another solver")
        return integer

    def _add_sum(
        self, constraint: Constraint, weight: Any, level: int, name: Hashable, per_unit: bool, only_if: Iterable[int]
    ) -> int | None:
        self._check_idle()
        conditions = as_clause(only_if)
        members = constraint.only_if(conditions) if conditions or per_unit else [constraint]
        if weight is not None:
            exact = _soft_weight(weight, per_unit)
            index, place = self._label_next_soft(level, name), self._formula.add_group(members, exact)
            if per_unit:
                self._formula.per_unit.add(place)
            return index
        if level or per_unit:
            raise InputError(f"{'a level' if level else 'per_unit'} is only for soft constraints; give it a weight")
        for member in members:
            self._formula.add_hard(member, hashable(name))
            self._log.record_addition(name, member)
        return None

    def _label_next_soft(self, level: int, name: Hashable) -> int:
        """Returns its index."""
        self._check_idle()
        labels, place, level = self._labels, len(self._formula.weights), whole_number(level, "a level")
        if level and self._formula.top is not None:
            raise InputError("a formula with a top cost cannot have levels")
        index = place + labels.dropped
        if name is not None:
            labels.soft_indices.setdefault(hashable(name), []).append(index)
            labels.soft_names[index] = name
        if level:
            labels.levels[place], labels.has_levels = level, True
        labels.used_levels.add(level)
        self._log.record(Edit.OBJECTIVE)
        return index

    def _check_idle(self) -> None:
        if self._closed:
            raise RuntimeError("the solver is closed")
        if self._limit:
            raise RuntimeError("the solver is busy; only interrupt() works during a solve")


def _soft_weight(weight: Any, per_unit: bool) -> Weight:
    exact = as_weight(weight)
    if per_unit and exact < 0:
        raise InputError(f"a weight for each unit must be at least 0, not {quoted(weight)}")
    return exact


def whole_number(value: Any, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be an integer, not {quoted(value)}") from None


def hashable(name: Hashable) -> Hashable:
    try:
        hash(name)
    except TypeError:
        raise InputError(f"a name must be hashable, such as a string or a tuple, not {quoted(name)}") from None
    return name


def listed(items: Any, what: str, count: int | None = None) -> list[Any]:
    try:
        if len(found := list(items)) == count or count is None:
            return found
    except TypeError:
        pass
    raise InputError(f"expected a list of {what}, not {quoted(items)}")
