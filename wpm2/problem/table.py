"""A problem as the rows that local search and the neighbourhoods read."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

from bnb.instance import MAX_TOTAL_WEIGHT, Instance
from bnb.local.table import LARGEST_BOUND, Table

from .problem import Problem

LARGEST = 20_000_000  # literals; a table is built in one step, and takes 16 bytes for each
LITERALS_PER_UNIT, TERMS_PER_UNIT = 50, 10  # of work

_tables: WeakKeyDictionary[Problem, Table] = WeakKeyDictionary()


def rounded(weights: list[int]) -> list[int]:
    """The weights, or if they are too heavy for a kernel, smaller ones in about the same proportions."""
    total = sum(weights)
    if total < MAX_TOTAL_WEIGHT:
        return weights
    shift = (2 * total // MAX_TOTAL_WEIGHT).bit_length()
    return [-(-weight >> shift) for weight in weights]


def table_of(problem: Problem, charge: Callable[[float], object]) -> Table | None:
    """With rounded weights. None if the problem or one of its bounds is too large."""
    if problem not in _tables:
        if problem.size > LARGEST or any(constraint.bound >= LARGEST_BOUND for constraint in problem.linear):
            return None
        charge(problem.size / LITERALS_PER_UNIT + problem.terms / TERMS_PER_UNIT)
        instance = Instance(problem.variables, problem.hard.literals, problem.soft.literals, rounded(problem.weights))
        _tables[problem] = Table(instance, list(map(tuple, problem.linear)))
    return _tables[problem]
