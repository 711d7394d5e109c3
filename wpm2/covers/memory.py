"""What WPM2 keeps from one solve to the next."""

from typing import NamedTuple

from ..encodings.totalizer import Totalizer
from ..oracles.base import Oracle
from ..problem import Problem
from .cover import Covers
from .objective import Objective

UNUSED_ENCODINGS = 30  # that any kept oracle may carry; beyond that, as many as a fresh one needed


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
        self.needed = 0  # the totalizers that the first solve made
        self.solves = 0
        self._kept: tuple[Covers, list[int], frozenset[int]] | None = None  # with their weights and assumptions

    @property
    def stale(self) -> bool:
        """Whether the oracle mostly holds encodings that no longer serve, which slow down every call."""
        return len(self.totalizers) > 2 * self.needed + UNUSED_ENCODINGS

    def count_solve(self) -> None:
        self.solves += 1
        if self.solves == 1:
            self.needed = len(self.totalizers)

    def keep(self, covers: Covers, problem: Problem) -> None:
        self._kept = covers, problem.weights, frozenset(problem.assumptions)

    def resume(self, problem: Problem) -> Covers | None:
        """The last solve's covers, if the problem has only gained hard constraints or assumptions since."""
        if not self._kept:
            return None
        (covers, weights, assumed), self._kept = self._kept, None
        if weights is not problem.weights or len(weights) != len(self.objective.literals):
            return None
        return covers if assumed.issubset(problem.assumptions) and not covers.surplus else None
