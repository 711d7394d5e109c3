"""Local search in tries. No one way of weighting suits all formulas, so a try that fails is followed by another way."""

from collections.abc import Sequence
from typing import NamedTuple

from .table import Table
from .weighting import Weighting

TICKS_PER_UNIT = 130  # in a unit of work
PATIENCE = 10_000  # ticks without a better model after which the shortest try ends, and more for each entry


class Scheme(NamedTuple):
    """Weights are in steps of a hard row, and those of the objective are for each mean soft weight."""

    first_hard: float = 1
    first_soft: float = 0
    soft_step: float = 1
    growth: float = 1.0007  # of the whole objective's weight, in each step
    soft_cap: int = 0  # unless 0, the soft clauses gain weight one by one, for this many steps
    sample: int = 15  # improving variables to compare
    patience: int = 100  # for each entry of the table
    noise: int = 0  # per cent of the escapes that take a random variable


def by_clause(cap: int, first: int = 1, patience: int = 100) -> Scheme:
    return Scheme(first_hard=first, first_soft=first, soft_cap=cap, sample=30, patience=patience, noise=4)


PARTIAL = Scheme(soft_step=0.3), Scheme(soft_step=0.05, sample=50, noise=1), by_clause(50)
# Where soft clauses far outnumber the variables, the landscape is rugged, and many short tries are best.
DENSE = by_clause(5, 3, 50), by_clause(13, 3, 50), by_clause(50, 1, 50), Scheme(soft_step=0.3, patience=50)
REPAIR = by_clause(20)._replace(first_hard=20)  # it mends an assignment before it strays from it


class LocalSearch:
    def __init__(self, table: Table, seed: int, frozen: Sequence[int] = ()) -> None:
        """The `frozen` literals stay true."""
        self.table, self.frozen, self.kernel = table, frozen, Weighting(table, seed)
        self.assignment = self.kernel.assignment
        self.schemes = PARTIAL if table.hard and table.count - table.hard < 3 * table.variables else DENSE
        self.failures = 0  # tries that found no better model
        self._improved = True  # in this try
        self._patience = self._try_ends = 0  # in ticks

    @property
    def ended(self) -> bool:
        """No flip can help."""
        return self.kernel.ended

    def start(self, values: bytes, scheme: Scheme) -> None:
        """Begins a try. The patience follows the ruler sequence 1, 2, 1, 4, 1, 2, 1, 8, once for each scheme."""
        self.kernel.start(values, self.frozen, scheme)
        cycle = 1 + self.failures // len(self.schemes)
        self._patience = (cycle & -cycle) * (PATIENCE + scheme.patience * self.table.size)
        self._try_ends, self._improved = self.assignment.ticks + self._patience, False

    def step(self, ticks: int, incumbent: bytes | None, upper: int) -> bytes | None:
        """A model that costs less than `upper`, if this step finds one. A new try begins at the incumbent."""
        assignment = self.assignment
        if assignment.ticks >= self._try_ends:
            self.failures += not self._improved
            self.start(incumbent or assignment.model(), self.schemes[self.failures % len(self.schemes)])
        if incumbent and upper < assignment.found:
            assignment.offer(incumbent)  # it may cost more than `upper`, which can come without a model
        before = assignment.found
        self.kernel.run(min(ticks, self._try_ends - assignment.ticks + 1))
        if assignment.found == before:
            return None
        self._try_ends = assignment.ticks + self._patience
        if assignment.found >= upper:
            return None
        self._improved = True
        return assignment.model()
