"""What WPM2 keeps from one solve to the next."""

from typing import NamedTuple

from ..encodings.totalizer import Totalizer
from ..oracles.base import Oracle
from .objective import Objective


class Fact(NamedTuple):
    """Under the conditions, the terms are a core, or if `exclusive`, at most one of them is true."""

    terms: tuple[int, ...]
    conditions: frozenset[int] = frozenset()
    exclusive: bool = False


class Memory:
    """The oracle with its learnt clauses, the cores, and the encodings that give their terms meaning.

    None of it depends on a weight, and added clauses invalidate none of it.
    """

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self.objective = Objective(oracle)
        self.facts: dict[Fact, None] = {}  # that the last solve used, in order
        self.spare: list[Fact] = []  # from solves before it
        self.totalizers: dict[tuple[int, ...], Totalizer] = {}
        self.disjunctions: dict[tuple[int, ...], int] = {}
