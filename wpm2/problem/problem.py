"""The normalized formula that engines read: dense variables and integer weights of at least 0."""

from functools import cached_property
from typing import NamedTuple

from ..formula.clauses import Clauses
from .linear import IntegerLinear, IntegerVariable, Linear


class IntegerCost(NamedTuple):
    """Unit soft clauses on an integer's bits, which together cost `coefficient` times its value plus `constant`."""

    integer: IntegerVariable
    coefficient: int  # of either sign
    constant: int
    softs: range  # their indices


class Problem:
    """It is complete in Boolean variables alone: an integer is its bits, and a linear constraint bounds them."""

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
        """Of all linear constraints. An integer is one term."""
        return sum(constraint.terms for constraint in self.linear)

    @cached_property
    def integers(self) -> list[IntegerVariable]:
        """At least those that the linear constraints have."""
        rows = [constraint for constraint in self.linear if isinstance(constraint, IntegerLinear)]
        return list({integer.bits[0]: integer for row in rows for _, integer in row.integers}.values())

    @cached_property
    def integer_costs(self) -> list[IntegerCost]:
        """One integer may have several."""
        by_first, costs = {integer.bits[0]: integer for integer in self.integers}, []
        units = list(self.soft.units()) if by_first else []
        for index, literal in enumerate(units):
            if (integer := by_first.get(abs(literal))) and (weight := self.weights[index]):
                end, sign = index + len(integer.bits), 1 if literal < 0 else -1
                doubling = [weight << place for place in range(len(integer.bits))]
                if units[index:end] == [-sign * bit for bit in integer.bits] and self.weights[index:end] == doubling:
                    constant = 0 if sign > 0 else sum(doubling)
                    costs.append(IntegerCost(integer, sign * weight, constant, range(index, end)))
        return costs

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
        problem.terms, problem.integers = self.terms, self.integers
        return problem
