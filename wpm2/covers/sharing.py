"""Cores, hardened terms and short learnt clauses as shared clauses, for and from the other engines of a task."""

from ..oracles.cdcl import CdclOracle
from ..problem import Steps
from ..runtime.task import LearntClause, SharedClause, Task
from .cover import Core
from .objective import Objective

LONGEST = 50  # terms; a longer core says little, as a clause or as a row
CLAUSES_PER_STEP = 2000
MOST_LEARNT = 300  # in one exchange, since shared clauses stay in memory
LEARNT_WORK = 2  # for each one that it translates


class Sharing:
    """Only soft literals mean the same to every engine, so a core with any other term stays here."""

    def __init__(self, task: Task, objective: Objective) -> None:
        self.task, self.objective = task, objective
        self.first_soft = task.problem.variables + 1
        self.read = self.read_learnt = 0  # of the task's shared clauses
        self.exported: set[SharedClause] = set()
        oracle = objective.oracle
        if task.exports_learnt and oracle.final and isinstance(oracle, CdclOracle):
            oracle.exchange = self.exchange_learnt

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
            is_news = not isinstance(shared, LearntClause) and shared not in self.exported
            if is_news and all(clause := [self._own(literal) for literal in shared]):
                yield from self.objective.send(map(abs, clause))
                oracle.add_temporary(clause)
                conditions = frozenset([oracle.activation] if oracle.activation else [])
                cores.append(Core(tuple([-literal for literal in dict.fromkeys(clause)]), conditions))
            if count % CLAUSES_PER_STEP == 0:
                yield None
        return cores

    def exchange_learnt(self, learnt: list[list[int]]) -> list[list[int]]:
        """Passes on the oracle's short learnt clauses, and returns the new ones of the others."""
        task = self.task
        new = [clause for clause in task.shared[self.read_learnt :] if isinstance(clause, LearntClause)]
        shortest = sorted([clause for clause in learnt if all(map(self._is_common, clause))], key=len)[:MOST_LEARNT]
        task.shared += [LearntClause(map(self._shared, clause)) for clause in shortest]
        self.read_learnt = len(task.shared)
        task.stats.update(exported_learnt=len(shortest), imported_learnt=len(new))
        task.budget.charge(LEARNT_WORK * (len(learnt) + len(new)))
        return [[self._own(literal) for literal in clause] for clause in new]

    def _is_common(self, literal: int) -> bool:
        return abs(literal) < self.first_soft or self.objective.index_of(abs(literal)) is not None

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
