"""A Solver's formula as a file."""

import warnings

from ..encodings.lowering import file_lines
from ..errors import InputError
from ..formats import FORMATS, extension
from ..formats.streams import write_atomically
from ..formula.data import Constraint, FormulaData
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget


def write(formula: FormulaData, path: str) -> None:
    """In the format that the name ends in. The variables keep their numbers, and auxiliary ones follow them."""
    if (ending := extension(path)) not in FORMATS:
        raise InputError(f"the name must end in one of {', '.join(FORMATS)}, then perhaps .gz, .xz or .bz2", None, path)
    several = formula.per_unit or any(len(members) != 1 for members in formula.groups.values())
    if (ending == ".wbo" and several) or (ending == ".opb" and formula.groups):
        formula = _without_groups(formula)
    notes: list[str] = []
    write_atomically(path, file_lines(formula, ending, notes.append))
    for note in notes:
        warnings.warn(f"{path}: {note}", RuntimeWarning, 3)


def _without_groups(formula: FormulaData) -> FormulaData:
    """Hard inequalities and soft clauses, with the same least cost for each assignment of the variables."""
    normalizer, plain = Normalizer(formula), FormulaData()
    for variable in range(1, formula.variables + 1):
        normalizer.numbering.literal(variable)
    problem = Budget().finish(normalizer.problem())
    plain.hard, plain.declared, plain.top = problem.hard, problem.variables, formula.top
    for literals, weights, bound, guard in problem.linear:
        constraint = Constraint(tuple((w, (lit,)) for w, lit in zip(weights, literals, strict=True)), ">=", bound)
        plain.constraints += constraint.only_if([guard] if guard else [])
    for weight, clause in zip(problem.weights, problem.soft, strict=True):
        if weight:
            plain.add_soft(clause, weight * normalizer.unit)
    if normalizer.offset:
        plain.add_soft((), normalizer.offset)
    return plain
