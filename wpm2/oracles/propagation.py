"""What unit propagation alone says about an oracle's clauses."""

from collections.abc import Callable

from ..problem.steps import Steps, T
from .base import Oracle
from .cdcl import CdclOracle

LARGEST_CORE = 8  # cores from propagation are not shrunk, so only small ones are taken
GROUPS_PER_STEP = 10_000
WEIGHT_BITS = 60  # that the kernel holds; rough weights only make rough groups


class Propagation:
    """For an oracle that cannot be asked to propagate, it keeps a copy of the clauses in one that can."""

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self.cdcl = oracle if isinstance(oracle, CdclOracle) else CdclOracle()

    def groups(self, terms: dict[int, int], make: Callable[[tuple[int, ...]], T]) -> Steps[list[T]]:
        """What `make` makes of each group of terms of which at most one is true."""
        prober = yield from self.cdcl.prober_for(self.oracle, terms)
        excess = max(0, max(terms.values()).bit_length() - WEIGHT_BITS)
        weights, groups = [max(1, weight >> excess) for weight in terms.values()], []
        yield None
        for group in prober.groups(list(terms), weights):
            groups.append(make(tuple(group)))
            if len(groups) % GROUPS_PER_STEP == 0:
                yield None
        self._charge(len(terms))
        return groups

    def cores(self, terms: list[int]) -> Steps[list[list[int]]]:
        prober = yield from self.cdcl.prober_for(self.oracle, terms)
        cores = prober.cores(terms, LARGEST_CORE)
        self._charge(len(cores) + len(terms) / 10)
        return cores

    def _charge(self, work: float) -> None:
        self.cdcl.charge()
        self.oracle.budget.charge(work)
