"""Opens a Solver that release 2 pickled."""

from typing import Any

from ..formula.clauses import Clauses
from ..formula.data import FormulaData
from .modelling import Labels


def from_release_2(formula: FormulaData, old: Any) -> Labels:
    """There a name had indices into the formula's own lists, and keys of its `removable` constraints."""
    hard, constraints, removable = formula.hard, formula.constraints, vars(formula).pop("removable")
    formula.declared = formula.variables
    labels = Labels(old.variables, soft_names=old.soft_names, levels=old.levels, removed=old.removed_soft)
    labels.used_levels = {old.levels.get(index, 0) for index in range(len(formula.weights))}
    labels.has_levels = bool(old.levels)
    for name, members in old.members.items():
        linear = [constraints[index] for index in members.constraints]
        linear += [constraint for key in members.removable for constraint in removable[key]]
        if members.clauses or linear:
            formula.named[name] = Clauses(map(hard.__getitem__, members.clauses))
        if linear:
            formula.named_constraints[name] = linear
        if members.soft:
            labels.soft_indices[name] = members.soft
    named = {index for members in old.members.values() for index in members.clauses}
    formula.hard = hard.select(index for index in range(len(hard)) if index not in named)
    named = {index for members in old.members.values() for index in members.constraints}
    formula.constraints = [constraint for index, constraint in enumerate(constraints) if index not in named]
    return labels
