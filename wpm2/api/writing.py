"""A Solver's formula as a file."""

import warnings
from collections.abc import Iterator
from itertools import chain

from ..encodings.lowering import file_lines
from ..errors import InputError
from ..formats import FORMATS, extension
from ..formats.streams import write_atomically
from ..formula.data import Constraint, FormulaData
from ..formula.integers import bits_of
from ..formula.sizes import MAX_VARIABLE
from ..formula.weights import format_weight
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget


def write(formula: FormulaData, path: str) -> None:
    """In the format that the name ends in. The variables keep their numbers, and auxiliary ones follow them."""
    if (ending := extension(path)) not in FORMATS:
        raise InputError(f"the name must end in one of {', '.join(FORMATS)}, then perhaps .gz, .xz or .bz2", None, path)
    several = formula.per_unit or any(len(members) != 1 for members in formula.groups.values())
    legend = [f"{'*' if ending in ('.opb', '.wbo') else 'c'} {line}\n" for line in _legend(formula)]
    if formula.integers or (ending == ".wbo" and several) or (ending == ".opb" and formula.groups):
        formula = _without_groups(formula)
    notes: list[str] = []
    write_atomically(path, chain(file_lines(formula, ending, notes.append), legend))
    for note in notes:
        warnings.warn(f"{path}: {note}", RuntimeWarning, 3)


def _legend(formula: FormulaData) -> Iterator[str]:
    for number, integer in enumerate(formula.integers, 1):
        bits = "".join(f" + {format_weight(2**place)} x{bit}" for place, bit in enumerate(bits_of(integer)))
        yield f"integer {number} is {format_weight(integer.low)}{bits}"


def _without_groups(formula: FormulaData) -> FormulaData:
    """Hard inequalities and soft clauses, with the same least cost for each assignment of the variables."""
    normalizer, plain = Normalizer(formula), FormulaData()
    problem, outer = Budget().finish(normalizer.problem()), normalizer.numbering.outer_numbers(formula.variables)
    plain.declared, plain.top = max(formula.variables, *outer), formula.top
    if plain.declared > MAX_VARIABLE:
        raise InputError(f"the auxiliary variables would pass the limit of {MAX_VARIABLE}")

    def renamed(literals: list[int]) -> list[int]:
        return [outer[literal] if literal > 0 else -outer[-literal] for literal in literals]

    for clause in problem.hard:
        plain.hard.append(renamed(clause))
    for literals, weights, bound, guard in problem.linear:
        terms = tuple((weight, (literal,)) for weight, literal in zip(weights, renamed(literals), strict=True))
        plain.constraints += Constraint(terms, ">=", bound).only_if(renamed([guard]) if guard else [])
    for weight, clause in zip(problem.weights, problem.soft, strict=True):
        if weight:
            plain.add_soft(renamed(clause), weight * normalizer.unit)
    if normalizer.offset:
        plain.add_soft((), normalizer.offset)
    return plain
