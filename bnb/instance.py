"""A formula as the kernels take it."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from operator import index

MAX_TOTAL_WEIGHT = 1 << 60
MAX_VARIABLE = 100_000_000


@dataclass(frozen=True)
class Instance:
    """Clauses are flat, each ended by a 0, over the variables 1..variables. Weights are at least 0."""

    variables: int
    hard: "array[int]"
    soft: "array[int]"
    weights: list[int]

    def __post_init__(self) -> None:
        if sum(self.weights) >= MAX_TOTAL_WEIGHT:
            raise OverflowError("the weights sum to 2**60 or more, which branch and bound cannot hold")


def flatten(clauses: Iterable[Iterable[int]], dense: dict[int, int]) -> "array[int]":
    """Numbers the variables as they come, in `dense`."""
    flat = array("i")
    for clause in clauses:
        for literal in map(index, clause):
            if not 0 < abs(literal) <= MAX_VARIABLE:
                raise ValueError(f"{literal} is not a literal: variables run from 1 to {MAX_VARIABLE}")
            variable = dense.setdefault(abs(literal), len(dense) + 1)
            flat.append(variable if literal > 0 else -variable)
        flat.append(0)
    return flat
