"""Why a row or a bound holds, as the search notes it for a certificate. Literals and rows are its program's."""

from collections.abc import Sequence
from typing import NamedTuple

Combination = list[tuple[int, int]]  # multipliers, each with its row


class Duals(NamedTuple):
    """Multipliers of rows, and the bound that they give. Both are in units of 2**-64."""

    rows: Sequence[int]
    multipliers: Sequence[float]  # to be rounded down
    value: int
    is_ray: bool  # the costs take no part, and the rows are missed by `value`


NO_DUALS = Duals((), (), 0, False)


class Given(NamedTuple):
    """One of the problem's linear constraints, or of the cliques that are numbered after them."""

    constraint: int


class Guarded(NamedTuple):
    """The first true guard's constraint implies the row. If none is true, the limits on its sum do."""

    guards: list[tuple[int, int]]  # DIMACS literals, each with its constraint
    limits: Combination  # of constraints


class Rounded(NamedTuple):
    reason: Given | Guarded
    divisor: int


class Restricted(NamedTuple):
    """What is left of a row of the program before."""

    row: int


class Clique(NamedTuple):
    """If a member is the first that is true, propagation and its clauses imply the row."""

    members: dict[int, list[int | tuple[int, ...]]]  # a clause is a row, or some literals


class Split(NamedTuple):
    """A sum is below a bound or not. In each case, that and a combination give a multiple of the row."""

    addends: list[tuple[int, int]]  # weights, each with its literal
    bound: int
    multiplier: int
    below: tuple[int, Combination]
    above: tuple[int, Combination]


class Lifted(NamedTuple):
    """A cover of that knapsack, which has no proof yet."""

    row: int


class Leaf(NamedTuple):
    """Multipliers that refute the negation of a lifted cover."""

    cut: int
    knapsack: int
    counts: list[tuple[int, int, bool]]  # each with a weight of the cut, and whether it is on the count's lower bound


class Count(NamedTuple):
    """Of the cut's literals with some weight, fewer than `least` are true, or not."""

    weight: int
    least: int
    fewer: "Count | Leaf"
    enough: "Count | Leaf"


class Branched(NamedTuple):
    row: int
    tree: Count | Leaf


Reason = Given | Guarded | Rounded | Restricted | Clique | Split | Lifted | Branched | None  # None: by propagation
