"""Any engine as a cover optimizer: it solves the subformula of the cover's soft clauses (Definition 3)."""

from ...formula.clauses import Clauses
from ...problem import Problem, Steps
from ...runtime.task import Task
from ..cover import Core, Cover, Covers
from .refinement import Cost, Refinement
from .subsolver import CoverSubsolver

FIRST_SLICE = 2_000_000  # work; each further time slice on the same cover is four times as long


class Subformulas(Refinement):
    """Linear covers whose bounds come from a subsolver.

    That sees no hardened constraint, so its bound may be weak, and its models are only candidates.
    """

    conflict_budget: int | None = 2000

    def __init__(self, task: Task, covers: Covers, subsolver: CoverSubsolver) -> None:
        super().__init__(task, covers, "binary")
        self.subsolver, self.time_slice = subsolver, FIRST_SLICE
        self.subtask = task
        self.current: tuple[Cover, int] | None = None  # the subtask's cover, and its size at the time

    def optimize(self, core: Core) -> Steps[None]:
        return self.hand_over(*self.merge(core))

    def out_of_conflicts(self) -> Steps[None]:
        """The oracle would have to repeat the subsolver's proofs, and cannot. So all covers become one."""
        softs = list(self.objective.weights)
        if not softs or (self.current and self.current[1] == len(softs) and self.subsolver.ended):
            self.conflict_budget = None
            return
        yield from self.objective.send(softs)
        cover = self.covers.merge(softs)
        yield from self.hand_over(cover, Cost(self.oracle, self.objective, cover), cover.best_bound)

    def hand_over(self, cover: Cover, cost: Cost, lower: int) -> Steps[None]:
        known = self.current == (cover, len(cover.softs))
        if known and self.subsolver.ended:  # what the subsolver cannot see makes the cover dearer
            k = yield from self.refine(cover, cost, lower)
        else:
            if not known:
                self.start(cover, lower)
            yield from self.subsolver.run(self.time_slice)
            self.time_slice *= 4
            k = max(lower, self.subtask.bounds.lower)
            self.covers.exact &= self.subtask.bounds.exact
        self.task.stats["covers_delegated"] += 1
        yield from self.settle(cover, cost, k)
        self.trace(cover, self.subsolver.name, **self.subsolver.trace_fields())

    def start(self, cover: Cover, lower: int) -> None:
        whole, objective = self.task.problem, self.objective
        soft, weights = Clauses(map(objective.clause, cover.softs)), [objective.weights[s] for s in cover.softs]
        problem = Problem(whole.variables, whole.hard, soft, weights, whole.linear, whole.assumptions)
        self.subtask = self.task.subtask(problem)
        if self.bounds.model:
            self.subtask.bounds.offer(self.bounds.model)
        self.subtask.bounds.on_model = self.bounds.offer
        self.subsolver.start(self.subtask, lower)
        self.current, self.time_slice = (cover, len(cover.softs)), FIRST_SLICE

    def close(self) -> None:
        self.subsolver.close()
