"""The one door to the bnb package: its searches as engines, and its propagation as a service."""

from ..oracles.base import Oracle
from ..problem import Problem
from ..tune import T


class Propagation:
    """Unit propagation on a copy of an oracle's clauses, which is made when it is first needed."""

    def __init__(self, problem: Problem, oracle: Oracle) -> None:
        self.hard, self.oracle = problem.hard, oracle
        self.room = self.copied = -1

    def groups(self, terms: dict[int, int]) -> list[list[int]]:
        self._catch_up()
        excess = max(0, max(terms.values()).bit_length() - 60)  # rough weights only make rough groups
        return self.prober.groups(list(terms), [max(1, weight >> excess) for weight in terms.values()])

    def cores(self, terms: list[int]) -> list[list[int]]:
        self._catch_up()
        return self.prober.cores(terms, T("LARGEST", 8))

    def _catch_up(self) -> None:
        from bnb.cdcl.probing import Prober

        if self.oracle.variables > self.room:
            self.room, self.copied = 2 * self.oracle.variables, 0
            self.prober = Prober(self.room)
            self.prober.add(self.hard.literals)
        self.prober.add(self.oracle.added.literals, self.copied)
        self.copied = len(self.oracle.added.literals)
