"""What only a Solver has, in the terms of a file. Each model extends to one of the same cost here."""

from collections.abc import Sequence

from ...formula.data import Constraint, FormulaData
from ...formula.integers import bits_of
from ...formula.weights import Weight

UNARY_SLACK = 8  # units of shortfall that get a variable each; beyond them the sizes double


def plain(formula: FormulaData, assumptions: Sequence[int] = (), weights: Sequence[Weight] = ()) -> FormulaData:
    """Without names, integers and costs for each unit. The assumptions are hard, and `weights` replace its own."""
    if not (formula.named or formula.integers or formula.per_unit or assumptions or weights):
        return formula
    flat = formula.flattened()
    flat.weights = list(weights or formula.weights)
    for literal in assumptions:
        flat.hard.append([literal])
    flat.constraints += [Constraint((), "<=", integer.high, ((1, integer),)) for integer in flat.integers]
    for index in sorted(flat.per_unit):
        for member in flat.groups.pop(index):
            flat.add_constraint(_with_slack(flat, member, flat.weights[index]))
        flat.weights[index] = 0
    for index, integer in flat.costs.items():
        for place, bit in enumerate(bits_of(integer)):
            flat.add_soft([-bit], flat.weights[index] * 2**place)
        flat.weights[index] *= integer.low
    flat.constraints = list(map(_in_bits, flat.constraints))
    flat.groups = {index: list(map(_in_bits, members)) for index, members in flat.groups.items()}
    flat.integers, flat.costs, flat.per_unit = [], {}, set()
    return flat


def _with_slack(formula: FormulaData, side: Constraint, weight: Weight) -> Constraint:
    """New variables, whose sizes can sum to any shortfall, make up for it and pay for it."""
    grain, worst, terms, reach = side.grain(), side.worst(), list(side.terms), 0
    while reach * grain < worst:
        size, variable = 1 if reach < UNARY_SLACK else reach, formula.variables + 1
        formula.add_soft([-variable], weight * size * grain)
        terms.append((size * grain if side.relation == ">=" else -size * grain, (variable,)))
        reach += size
    return side._replace(terms=tuple(terms))


def _in_bits(constraint: Constraint) -> Constraint:
    terms, relation, bound, integers = constraint
    bits = [(c * 2**place, (bit,)) for c, integer in integers for place, bit in enumerate(bits_of(integer))]
    return Constraint((*terms, *bits), relation, bound - sum(c * integer.low for c, integer in integers))
