"""What WPM2 keeps from one solve to the next."""

from ..certificates.listener import Listener
from ..encodings.totalizer import Totalizer
from ..formula.edits import Edit
from ..oracles.base import Oracle
from ..runtime.bounds import LITERALS_PER_UNIT
from ..runtime.scheduler import History
from ..runtime.task import Task
from .cover import Core, Covers
from .objective import Objective

# After a short solve, the next takes its first cores as they come: making one small may cost more than all the rest.
SHORT_SOLVE, HASTE = 50_000, 10_000  # work
UNUSED_TOTALIZERS = 100  # that any kept oracle may carry; beyond that, as many as the first solve needed


class Wpm2State:
    """The oracle with its learnt clauses, the cores, and the encodings that give their terms meaning.

    None of it depends on a weight, and added clauses invalidate none of it.
    """

    def __init__(self, oracle: Oracle, listener: Listener | None = None) -> None:
        self.oracle = oracle
        self.objective = Objective(oracle, listener)
        self.cores: dict[Core, None] = {}  # that the last solve used, in order
        self.spare: list[Core] = []  # from solves before it
        self.totalizers: dict[tuple[int, ...], Totalizer] = {}
        self.disjunctions: dict[tuple[int, ...], int] = {}
        self.first_totalizers = 0  # how many the first solve made
        self.solves = 0
        self.history: History | None = None  # of the covers' bound in this solve
        self._began = self._hasty_until = 0  # points in the solve's work
        self._kept: tuple[Covers, int] | None = None  # with their moment in the log of edits

    @property
    def stale(self) -> bool:
        """Whether the oracle mostly holds encodings that no longer serve, which slow down every call."""
        return len(self.totalizers) > 2 * self.first_totalizers + UNUSED_TOTALIZERS

    def falsified(self, model: bytes) -> set[int]:
        """The terms that are false in a model of the problem. Each core comes after those that define its terms."""
        false = self.objective.falsified(model)
        for core in self.cores:
            count = len(false.intersection(core.terms))
            if core.at_most_one and count == len(core.terms):
                false.add(self.disjunctions[core.terms])
            elif not core.at_most_one and count > 1:
                false.update([-output for output in self.totalizers[core.terms].outputs[:count]])
        pricing = len(self.objective.soft.literals) / LITERALS_PER_UNIT
        self.oracle.budget.charge(pricing + len(false) / 10 + len(self.cores))
        return false

    def keep(self, covers: Covers, task: Task) -> None:
        self._kept = covers, task.state.log.now

    @property
    def hasty(self) -> bool:
        return self.oracle.budget.own < self._hasty_until

    def begin_solve(self, task: Task) -> None:
        self._began = self.oracle.budget.own
        # With different weights, a needless term would split them, which makes the search five times as long.
        hasty = task.state.was_short and len(set(task.problem.weights)) == 1
        self._hasty_until = self._began + HASTE if hasty else 0

    def end_solve(self, task: Task) -> None:
        """Drops what rests on the solve's activation literal."""
        self.solves += 1
        task.state.was_short = not self.oracle.final and self.oracle.budget.own - self._began < SHORT_SOLVE
        if self.solves == 1:
            self.first_totalizers = len(self.totalizers)
        if activation := self.oracle.activation:
            self._kept = None
            self.cores = {core: None for core in self.cores if activation not in core.conditions}

    def resume(self, task: Task) -> Covers | None:
        """The last solve's covers, if the problem has only gained hard constraints or assumptions since."""
        if not self._kept:
            return None
        (covers, moment), self._kept = self._kept, None
        narrowed = task.state.log.since(moment) in (Edit.NONE, Edit.HARD_ADDED)
        return covers if narrowed and not covers.excess else None
