"""What unit propagation alone says about an oracle's clauses, under its base assumptions."""

from collections.abc import Callable, Iterable
from itertools import chain

from ..problem.steps import Steps, T
from .base import Oracle
from .cdcl import CdclOracle

Found = tuple[tuple[int, ...], frozenset[int]]  # terms, and the base assumptions that were needed

LARGEST_CORE = 8  # propagation finds far from minimal cores, so only small ones are taken
GROUPS_PER_STEP = 10_000
MOST_CONDITIONS = 30  # a limit on a core's size is what keeps tracing it cheap
WEIGHT_BITS = 60  # that the kernel holds; rough weights only make rough groups


class Propagation:
    """For an oracle that cannot be asked to propagate, it keeps a copy of the clauses in one that can."""

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self.cdcl = oracle if isinstance(oracle, CdclOracle) else CdclOracle()

    def groups(self, terms: dict[int, int], make: Callable[[tuple[int, ...], frozenset[int]], T]) -> Steps[list[T]]:
        """What `make` makes of each group of terms of which at most one is true."""
        base = self.oracle.base_assumptions
        prober = yield from self.cdcl.prober_for(self.oracle, chain(base, terms))
        excess = max(0, max(terms.values()).bit_length() - WEIGHT_BITS)
        weights = [max(1, weight >> excess) for weight in terms.values()] if excess else list(terms.values())
        assumed, groups = frozenset(base), []
        yield None
        for group in prober.groups(list(terms), weights, base):
            behind = chain.from_iterable(prober.conditions.get(term, ()) for term in group)
            groups.append(make(tuple(group), assumed.intersection(behind) if base else assumed))
            if len(groups) % GROUPS_PER_STEP == 0:
                yield None
        self._charge(len(terms))
        return groups

    def cores(self, terms: Iterable[int]) -> Steps[list[Found]]:
        base = self.oracle.base_assumptions
        literals, assumed = [*base, *terms], frozenset(base)
        prober = yield from self.cdcl.prober_for(self.oracle, literals)
        found = prober.cores(literals, LARGEST_CORE + min(len(base), MOST_CONDITIONS))
        self._charge(len(found) + len(literals) / 10)
        cores = [(tuple([t for t in core if t not in assumed]), assumed.intersection(core)) for core in found]
        return [core for core in cores if 0 < len(core[0]) <= LARGEST_CORE]

    def _charge(self, work: float) -> None:
        self.cdcl.charge()
        self.oracle.budget.charge(work)
