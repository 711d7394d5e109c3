"""What unit propagation alone says about an oracle's clauses."""

from .base import Oracle

LARGEST_CORE = 8  # cores from propagation are not shrunk, so only small ones are taken
PROPAGATIONS_PER_UNIT = 20
LITERALS_PER_UNIT = 30  # that the copy loads


class Propagation:
    """It works on a copy of the clauses, which is made when it is first needed."""

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self.room = self.copied = -1

    def groups(self, terms: dict[int, int]) -> list[list[int]]:
        """Groups of terms of which at most one is true."""
        before = self._catch_up()
        excess = max(0, max(terms.values()).bit_length() - 60)  # rough weights only make rough groups
        groups = self.prober.groups(list(terms), [max(1, weight >> excess) for weight in terms.values()])
        self.oracle.budget.charge(len(terms) + (self.prober.propagations - before) / PROPAGATIONS_PER_UNIT)
        return groups

    def cores(self, terms: list[int]) -> list[list[int]]:
        before = self._catch_up()
        cores = self.prober.cores(terms, LARGEST_CORE)
        self.oracle.budget.charge(len(cores) + (self.prober.propagations - before) / PROPAGATIONS_PER_UNIT)
        return cores

    def _catch_up(self) -> int:
        from bnb.cdcl.core import Core
        from bnb.cdcl.probing import Prober

        oracle = self.oracle
        if oracle.variables > self.room:
            self.room, self.copied = 2 * oracle.variables, 0
            self.prober = Prober(Core(self.room))
            self.prober.add(oracle.hard.literals)
            oracle.budget.charge(len(oracle.hard.literals) / LITERALS_PER_UNIT)
        self.prober.add(oracle.added.literals, self.copied)
        oracle.budget.charge((len(oracle.added.literals) - self.copied) / LITERALS_PER_UNIT)
        self.copied = len(oracle.added.literals)
        return self.prober.propagations
