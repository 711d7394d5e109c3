"""The `auto` optimizer: cores first, and for a cover on which they stall, whatever fits that cover."""

from collections.abc import Callable
from time import perf_counter

from ..bounds import HIGHS, Bounds
from ..problem import Steps
from .cores import Cores
from .cover import Cover, Covers
from .delegation import Delegate, Engine
from .memory import Fact, Memory
from .optimizer import Probe
from .refinement import Cost, Method, Refinement, binary, subset_sum, upper_bound

FIRST_STALL = 1.0  # seconds on one cover; the next attempt waits four times as long
SHARE = 0.2  # of the cover's time so far, for one attempt
FEW_SOFTS = 50


class Choice(Cores):
    """What another optimizer proves becomes the cover's floor, so no work on cores is lost."""

    def __init__(
        self,
        covers: Covers,
        bounds: Bounds,
        probe: Probe,
        memory: Memory,
        engine_for: Callable[[Cover], Engine | None],
    ) -> None:
        super().__init__(covers, bounds, probe, memory)
        self.engine_for = engine_for
        self.delegate: Delegate | None = None
        self.stall, self.oracle_seconds = FIRST_STALL, self.oracle.seconds

    def optimize(self, core: Fact) -> Steps[None]:
        cover = self.split(core)
        cover.seconds += self.oracle.seconds - self.oracle_seconds
        if cover.seconds > self.stall:
            self.stall *= 4
            self.report()
            if engine := self.engine_for(cover):
                yield from self.hand_over(cover, engine)
            elif len(cover.softs) <= FEW_SOFTS and self.bounds.model:
                yield from self.refine(cover, self.bounds.model)
        self.oracle_seconds = self.oracle.seconds

    def hand_over(self, cover: Cover, engine: Engine) -> Steps[None]:
        if not self.delegate or not self.delegate.works_on(cover):
            self.close()
            self.delegate = Delegate(engine, cover, max(cover.bound, cover.floor), self.objective, self.bounds)
        floor = yield from self.delegate.run(max(0.4, SHARE * cover.seconds))
        if floor > cover.bound and self.delegate.bounds.proof == HIGHS:
            self.floor_proof = HIGHS
        self.covers.raise_bound(cover, cover.bound, floor)
        self.bounds.stats["covers_delegated"] += 1

    def refine(self, cover: Cover, best: bytes) -> Steps[None]:
        cost, lower = Cost(self.oracle, self.objective, cover), max(cover.bound, cover.floor)
        upper = cost.of(self.objective.falsified(best))
        refinement = Refinement(self.covers, self.bounds, self.probe, method_for(cost, lower, upper))
        refinement.proof, refinement.floor_proof = self.proof, self.floor_proof
        deadline = perf_counter() + SHARE * cover.seconds
        for _ in refinement.refine(cover, cost, lower, refinement.method):
            yield
            if perf_counter() > deadline:
                break
        self.bounds.stats["covers_refined"] += 1

    def close(self) -> None:
        if self.delegate:
            self.delegate.steps.close()


def method_for(cost: Cost, lower: int, upper: int) -> Method:
    """Steps from below if few sums are left, from above if the weights are small, and halving otherwise."""
    if upper <= cost.sums.above(cost.sums.above(lower)):
        return subset_sum
    return upper_bound if upper - lower <= 100 * cost.sums.unit else binary
