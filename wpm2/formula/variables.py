"""Which variables a formula mentions. They may be far fewer than the highest."""

from itertools import chain

from .data import FormulaData
from .integers import bits_of


def used_variables(formula: FormulaData) -> set[int]:
    used = set(map(abs, chain(formula.hard.literals, formula.soft.literals)))
    for constraint in chain(formula.constraints, *formula.groups.values()):
        used.update(abs(literal) for _, product in constraint.terms for literal in product)
        used.update(bit for _, integer in constraint.integers for bit in bits_of(integer))
    used.discard(0)  # which ends a clause
    return used
