"""Recognizes integer difference logic, the language of schedules, for which Z3 has a much faster solver."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import z3

_CONNECTIVES = {z3.Z3_OP_AND, z3.Z3_OP_OR, z3.Z3_OP_NOT, z3.Z3_OP_IMPLIES, z3.Z3_OP_TRUE, z3.Z3_OP_FALSE}
_COMPARISONS = {z3.Z3_OP_LE, z3.Z3_OP_GE, z3.Z3_OP_LT, z3.Z3_OP_GT, z3.Z3_OP_EQ}
_MOST_NODES = 20  # in one atom


def is_difference_logic(formulas: Iterable[Any]) -> bool:
    """Whether every atom is a Boolean constant, or compares x - y or x with a number."""
    pending, seen = list(formulas), set[int]()
    while pending:
        formula = pending.pop()
        if formula.get_id() in seen:
            continue
        seen.add(formula.get_id())
        if not z3.is_app(formula):
            return False
        kind, children = formula.decl().kind(), formula.children()
        if kind in _CONNECTIVES or not children:
            pending += children
        elif kind not in _COMPARISONS or not z3.is_int(children[0]) or not _is_difference(*children):
            return False
    return True


def _is_difference(left: Any, right: Any) -> bool:
    coefficients, pending = Counter[int](), [(left, 1), (right, -1)]
    for _ in range(_MOST_NODES):
        if not pending:
            return sorted(filter(None, coefficients.values())) in ([], [1], [-1], [-1, 1])
        term, sign = pending.pop()
        kind = term.decl().kind()
        if kind in (z3.Z3_OP_ADD, z3.Z3_OP_SUB):
            pending += [(c, -sign if i and kind == z3.Z3_OP_SUB else sign) for i, c in enumerate(term.children())]
        elif kind == z3.Z3_OP_UNINTERPRETED and not term.num_args():
            coefficients[term.get_id()] += sign
        elif kind != z3.Z3_OP_ANUM:
            return False
    return False
