"""Any engine as a cover optimizer: it solves the subformula of the cover's soft clauses (Definition 3)."""

from collections.abc import Callable
from time import perf_counter

from ..bounds import HIGHS, Bounds
from ..clauses import Clauses
from ..problem import Problem, Steps
from .cover import Cover, Covers
from .memory import Fact
from .objective import Objective
from .optimizer import Probe
from .refinement import Cost, Refinement, binary

Engine = Callable[[Problem, Bounds], Steps[None]]


class Delegate:
    """An engine at work on one cover.

    It sees no hardened constraint, so its bound may be weak, and its models are only candidates.
    """

    def __init__(self, engine: Engine, cover: Cover, floor: int, objective: Objective, whole: Bounds) -> None:
        problem, self.cover, self.size, self.whole = whole.problem, cover, len(cover.softs), whole
        soft, weights = (
            Clauses(map(objective.clause, cover.softs)),
            [objective.weights[s] for s in cover.softs],
        )
        subformula = Problem(problem.variables, problem.hard, soft, weights, problem.linear, problem.assumptions)
        self.bounds = Bounds(subformula, whole.limit)
        if whole.model:
            self.bounds.offer(whole.model)
        self.bounds.lower = self.bounds.floor = floor
        self.bounds.stats, self.bounds.on_model = whole.stats, whole.offer
        self.steps = engine(subformula, self.bounds)
        self.ended = False

    def works_on(self, cover: Cover) -> bool:
        return cover is self.cover and len(cover.softs) == self.size

    def run(self, seconds: float) -> Steps[int]:
        """Goes on for a while, and returns the cover's proven bound."""
        while seconds > 0 and not self.ended:
            start = perf_counter()
            self.ended = self.bounds.closed or next(self.steps, True) is True
            seconds -= perf_counter() - start
            yield
        if self.ended:
            self.steps.close()
        return self.bounds.lower


class Delegation(Refinement):
    """Linear covers whose bounds come from an engine."""

    patience: int | None = 2000

    def __init__(self, covers: Covers, bounds: Bounds, probe: Probe, engine: Engine) -> None:
        super().__init__(covers, bounds, probe, binary)
        self.engine = engine
        self.delegate: Delegate | None = None
        self.budget = 0.0

    def optimize(self, core: Fact) -> Steps[None]:
        return self.hand_over(*self.merge(core))

    def unstall(self) -> Steps[None]:
        """The oracle would have to repeat the engine's proofs, and cannot. So all covers become one."""
        softs = list(self.objective.weights)
        if not softs or self.delegate and self.delegate.ended and self.delegate.size == len(softs):
            self.patience = None
            return
        yield from self.objective.send(softs)
        cover = self.covers.merge(softs)
        yield from self.hand_over(cover, Cost(self.oracle, self.objective, cover), max(cover.bound, cover.floor))

    def hand_over(self, cover: Cover, cost: Cost, lower: int) -> Steps[None]:
        if not self.delegate or not self.delegate.works_on(cover):
            self.close()
            self.delegate, self.budget = Delegate(self.engine, cover, lower, self.objective, self.bounds), 2.0
        if self.delegate.ended:  # the same cover again: what the engine cannot see makes it dearer
            k = yield from self.refine(cover, cost, lower, self.method)
        else:
            k = max(lower, (yield from self.delegate.run(self.budget)))
            self.budget *= 4
            if self.delegate.bounds.proof == HIGHS:
                self.proof = self.floor_proof = HIGHS
        self.bounds.stats["covers_delegated"] += 1
        yield from self.settle(cover, cost, k)

    def close(self) -> None:
        if self.delegate:
            self.delegate.steps.close()
