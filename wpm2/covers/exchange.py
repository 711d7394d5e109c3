"""Cores and hardened terms as lessons, for and from the other engines of a task."""

from ..problem import Steps
from ..runtime.task import SharedClause, Task
from .memory import Fact
from .objective import Objective

LONGEST = 50  # terms; a longer core says little, as a clause or as a row


class Exchange:
    """Only soft literals mean the same to every engine, so a core with any other term stays here."""

    def __init__(self, task: Task, objective: Objective) -> None:
        self.task, self.objective = task, objective
        self.first_soft = task.problem.variables + 1
        self.heard = 0
        self.told: set[SharedClause] = set()

    def tell(self, clause: list[int]) -> None:
        weights = self.objective.weights
        if len(clause) <= LONGEST and all(literal in weights or -literal in weights for literal in clause):
            lesson = tuple([self._shared(literal) for literal in clause])
            self.told.add(lesson)
            self.task.shared.append(lesson)

    def listen(self) -> Steps[list[Fact]]:
        """Gives the oracle the new lessons, and returns them as cores."""
        lessons, self.heard = self.task.shared[self.heard :], len(self.task.shared)
        cores = []
        for lesson in lessons:
            if lesson not in self.told and all(clause := [self._own(literal) for literal in lesson]):
                yield from self.objective.send(map(abs, clause))
                self.objective.oracle.add_clause(clause)
                cores.append(Fact(tuple([-literal for literal in dict.fromkeys(clause)])))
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
