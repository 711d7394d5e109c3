"""The normalized formula that engines read: dense variables and integer weights of at least 0."""

from functools import cached_property
from typing import NamedTuple

from ..formula.clauses import Clauses
from ..formula.sums import reaches


class Linear(NamedTuple):
    """If `guard` is 0 or true, the weights of the true literals sum to at least `bound`."""

    literals: list[int]
    weights: list[int]
    bound: int
    guard: int = 0

    def holds(self, model: bytes) -> bool:
        if self.guard and model[abs(self.guard)] != (self.guard > 0):
            return True
        return reaches(self.literals, self.weights, self.bound, model)


class Problem:
    def __init__(
        self,
        variables: int,
        hard: Clauses,
        soft: Clauses,
        weights: list[int],
        linear: list[Linear] | None = None,
        assumptions: list[int] | None = None,
        unused: int = 0,
    ) -> None:
        self.variables = variables
        self.unused = unused  # how many of them are only gaps, left for the variables of a kept oracle
        self.hard = hard
        self.soft = soft
        self.weights = weights
        self.linear = linear or []
        self.assumptions = assumptions or []  # hard for this solve only
        self.clausal: Problem | None = None  # the same problem in clauses alone, once encoded

    @cached_property
    def terms(self) -> int:
        """Of all linear constraints."""
        return sum(len(constraint.literals) for constraint in self.linear)

    @property
    def size(self) -> int:
        return len(self.hard.literals) + len(self.soft.literals) + self.terms

    def cost(self, model: bytes) -> int:
        return sum(map(self.weights.__getitem__, self.soft.falsified(model)))

    def admits(self, model: bytes) -> bool:
        for literal in self.assumptions:
            if model[abs(literal)] != (literal > 0):
                return False
        if self.hard.falsified(model):
            return False
        return not self.linear or all(constraint.holds(model) for constraint in self.linear)

    def assuming(self, literals: list[int]) -> "Problem":
        assumptions = self.assumptions + literals
        problem = Problem(self.variables, self.hard, self.soft, self.weights, self.linear, assumptions, self.unused)
        problem.terms = self.terms
        return problem
