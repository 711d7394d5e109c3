"""Recognizes integer difference logic, the language of schedules, for which Z3 has a much faster solver.

It reads terms through Z3's C interface, which costs a fifth of what the Python classes do.
"""

from collections import Counter
from typing import Any

import z3

from ..problem import Steps
from ..runtime.budget import Budget

CONNECTIVES = {z3.Z3_OP_AND, z3.Z3_OP_OR, z3.Z3_OP_NOT, z3.Z3_OP_IMPLIES}
COMPARISONS = {z3.Z3_OP_LE, z3.Z3_OP_GE, z3.Z3_OP_LT, z3.Z3_OP_GT, z3.Z3_OP_EQ}
MOST_NODES = 20  # in one atom; a larger one is hardly a difference
CONNECTIVE_WORK, ATOM_WORK = 15, 60


def is_difference_logic(formula: Any, budget: Budget) -> Steps[bool]:
    """Whether every atom is a Boolean constant, or compares x - y or x with a number."""
    context, seen = formula.ctx.ref(), set[int]()
    pending = [formula.ast]
    while pending:
        yield None
        term = pending.pop()
        if term.value in seen:
            continue
        seen.add(term.value)
        if not z3.Z3_is_app(context, term):
            return False
        kind, children = _parts(context, term)
        if kind in CONNECTIVES or not children:
            budget.charge(CONNECTIVE_WORK)
            pending += children
        elif kind in COMPARISONS and _is_difference(context, *children):
            budget.charge(ATOM_WORK)
        else:
            return False
    return True


def _parts(context: Any, term: Any) -> tuple[int, list[Any]]:
    kind = z3.Z3_get_decl_kind(context, z3.Z3_get_app_decl(context, term))
    return kind, [z3.Z3_get_app_arg(context, term, i) for i in range(z3.Z3_get_app_num_args(context, term))]


def _is_difference(context: Any, left: Any, right: Any) -> bool:
    if z3.Z3_get_sort_kind(context, z3.Z3_get_sort(context, left)) != z3.Z3_INT_SORT:
        return False
    coefficients, pending = Counter[int](), [(left, 1), (right, -1)]
    for _ in range(MOST_NODES):
        if not pending:
            return sorted(filter(None, coefficients.values())) in ([], [1], [-1], [-1, 1])
        term, sign = pending.pop()
        kind, children = _parts(context, term)
        if kind == z3.Z3_OP_ADD:
            pending += [(child, sign) for child in children]
        elif kind == z3.Z3_OP_SUB and len(children) > 1:
            pending += [(children[0], sign), *((child, -sign) for child in children[1:])]
        elif kind == z3.Z3_OP_UNINTERPRETED and not children:
            coefficients[term.value] += sign
        elif kind != z3.Z3_OP_ANUM:
            return False
    return False
