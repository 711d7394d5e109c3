"""Any engine as a cover optimizer: it solves the subformula of the cover's soft clauses (Definition 3)."""

from ..formula.clauses import Clauses
from ..problem import Problem, Steps
from ..runtime.scheduler import Subsolver
from ..runtime.task import Engine, Task
from .cover import Cover, Covers
from .helper import Helper, Tally
from .memory import Fact
from .objective import Objective
from .refinement import Cost, Refinement

FIRST_TURN = 2_000_000  # work; each further turn on the same cover is four times as long


class Delegate:
    """An engine at work on one cover.

    It sees no hardened constraint, so its bound may be weak, and its models are only candidates.
    """

    def __init__(self, engine: Engine, cover: Cover, floor: int, objective: Objective, whole: Task) -> None:
        problem, self.cover, self.size = whole.problem, cover, len(cover.softs)
        soft, weights = Clauses(map(objective.clause, cover.softs)), [objective.weights[s] for s in cover.softs]
        task = whole.subtask(
            Problem(problem.variables, problem.hard, soft, weights, problem.linear, problem.assumptions)
        )
        self.bounds = task.bounds
        if whole.bounds.model:
            self.bounds.offer(whole.bounds.model)
        self.bounds.lower = self.bounds.floor = floor
        self.bounds.on_model = whole.bounds.offer
        self.runner = Subsolver(task, engine(task))

    def works_on(self, cover: Cover) -> bool:
        return cover is self.cover and len(cover.softs) == self.size

    def run(self, work: float) -> Steps[int]:
        """Goes on for a while, and returns the cover's proven bound."""
        for _ in self.runner.run(work):
            yield None  # its progress is not the loop's
        return self.bounds.lower


class Delegation(Refinement):
    """Linear covers whose bounds come from an engine."""

    patience: int | None = 2000

    def __init__(self, task: Task, covers: Covers, helper: Helper) -> None:
        super().__init__(task, covers, "binary")
        self.helper, self.tally = helper, Tally(helper)
        self.delegate: Delegate | None = None
        self.turn = FIRST_TURN

    def optimize(self, core: Fact) -> Steps[None]:
        return self.hand_over(*self.merge(core))

    def unstall(self) -> Steps[None]:
        """The oracle would have to repeat the engine's proofs, and cannot. So all covers become one."""
        softs = list(self.objective.weights)
        if not softs or self.delegate and self.delegate.runner.ended and self.delegate.size == len(softs):
            self.patience = None
            return
        yield from self.objective.send(softs)
        cover = self.covers.merge(softs)
        yield from self.hand_over(cover, Cost(self.oracle, self.objective, cover), max(cover.bound, cover.floor))

    def hand_over(self, cover: Cover, cost: Cost, lower: int) -> Steps[None]:
        if not self.delegate or not self.delegate.works_on(cover):
            self.close()
            self.delegate = Delegate(self.tally.engine, cover, lower, self.objective, self.task)
            self.turn = FIRST_TURN
        if self.delegate.runner.ended:  # the same cover again: what the engine cannot see makes it dearer
            k = yield from self.refine(cover, cost, lower, self.method)
        else:
            k = max(lower, (yield from self.delegate.run(self.turn)))
            self.turn *= 4
            self.covers.exact &= self.delegate.bounds.exact
        self.task.stats["covers_delegated"] += 1
        yield from self.settle(cover, cost, k)
        self.trace(cover, self.helper.name, **self.tally.take())

    def close(self) -> None:
        if self.delegate:
            self.delegate.runner.close()
