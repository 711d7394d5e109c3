"""What only a Solver has, in the terms of a file. Each model extends to one of the same cost here."""

from collections.abc import Sequence

from ...formula.data import Constraint, FormulaData
from ...formula.integers import Integer, bits_of
from ...formula.weights import Weight

UNARY_SLACK = 8  # units of shortfall that get a variable each; beyond them the sizes double


def plain(formula: FormulaData, assumptions: Sequence[int] = (), weights: Sequence[Weight] = ()) -> FormulaData:
    """Without names, and with costs only on clauses and groups. Assumptions are hard; `weights` replace its own."""
    if not (formula.named or formula.integers or formula.per_unit or assumptions or weights):
        return formula
    flat = formula.flattened()
    flat.weights = list(weights or formula.weights)
    for literal in assumptions:
        flat.hard.append([literal])
    for index in sorted(flat.per_unit):
        for member in flat.groups.pop(index):
            flat.add_constraint(_with_slack(flat, member, flat.weights[index]))
        flat.weights[index] = 0
    for index, integer in flat.costs.items():
        _charge(flat, integer, flat.weights[index])
        flat.weights[index] *= integer.low
    for integer in flat.integers:
        if integer.high - integer.low < 2 ** len(bits_of(integer)) - 1:
            flat.constraints.append(Constraint((), "<=", integer.high, ((1, integer),)))
    flat.integers, flat.costs, flat.per_unit = [], {}, set()
    return flat


def _with_slack(formula: FormulaData, side: Constraint, weight: Weight) -> Constraint:
    """New variables, whose sizes can sum to any shortfall, make up for it and pay for it."""
    grain, worst, terms, reach = side.grain(), side.worst(), list(side.terms), 0
    if side.integers and (span := worst // grain) > 1:
        bits = range(formula.variables + 1, formula.variables + 1 + span.bit_length())
        formula.integers.append(slack := Integer(0, span, tuple(bits), bits[0]))
        _charge(formula, slack, weight * grain)
        return side._replace(integers=(*side.integers, (grain if side.relation == ">=" else -grain, slack)))
    while reach * grain < worst:
        size, variable = 1 if reach < UNARY_SLACK else reach, formula.variables + 1
        formula.add_soft([-variable], weight * size * grain)
        terms.append((size * grain if side.relation == ">=" else -size * grain, (variable,)))
        reach += size
    return side._replace(terms=tuple(terms))


def _charge(formula: FormulaData, integer: Integer, weight: Weight) -> None:
    for place, bit in enumerate(bits_of(integer)):
        formula.add_soft([-bit], weight * 2**place)
