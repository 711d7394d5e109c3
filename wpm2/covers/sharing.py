"""Cores and hardened terms as shared clauses, for and from the other engines of a task."""

from ..problem import Steps
from ..runtime.task import SharedClause, Task
from .cover import Core
from .objective import Objective

LONGEST = 50  # terms; a longer core says little, as a clause or as a row
CLAUSES_PER_STEP = 2000


class Sharing:
    """Only soft literals mean the same to every engine, so a core with any other term stays here."""

    def __init__(self, task: Task, objective: Objective) -> None:
        self.task, self.objective = task, objective
        self.first_soft = task.problem.variables + 1
        self.read = 0  # of the task's shared clauses
        self.exported: set[SharedClause] = set()

    def export(self, clause: list[int]) -> None:
        weights = self.objective.weights
        if self.task.exports and len(clause) <= LONGEST and all(x in weights or -x in weights for x in clause):
            shared = tuple([self._shared(literal) for literal in clause])
            self.exported.add(shared)
            self.task.shared.append(shared)

    def import_new(self) -> Steps[list[Core]]:
        """Gives the oracle the new shared clauses, which rest on the upper bound, and returns them as cores."""
        new, self.read = self.task.shared[self.read :], len(self.task.shared)
        oracle, cores = self.objective.oracle, []
        for count, shared in enumerate(new, 1):
            if shared not in self.exported and all(clause := [self._own(literal) for literal in shared]):
                yield from self.objective.send(map(abs, clause))
                oracle.add_temporary(clause)
                conditions = frozenset([oracle.activation] if oracle.activation else [])
                cores.append(Core(tuple([-literal for literal in dict.fromkeys(clause)]), conditions))
            if count % CLAUSES_PER_STEP == 0:
                yield None
        return cores

    def _shared(self, literal: int) -> int:
        index = self.objective.index_of(abs(literal))
        if index is None:
            return literal
        return self.first_soft + index if literal > 0 else -self.first_soft - index

    def _own(self, literal: int) -> int:
        """0 for a soft clause that has no literal here."""
        if abs(literal) < self.first_soft:
            return literal
        soft = self.objective.literals[abs(literal) - self.first_soft]
        return soft if literal > 0 else -soft
