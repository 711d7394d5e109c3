"""The `auto` optimizer: cores first, and for a cover on which they stall, whatever fits that cover."""

from collections.abc import Callable

from ..problem import Steps
from ..runtime.task import Engine, Task
from .cover import Cover, Covers
from .delegation import Delegate
from .memory import Fact, Memory
from .oll import Oll

FIRST_STALL = 1_000_000  # work on one cover; the next attempt waits four times as long
SHARE = 0.2  # of the cover's work so far, for one attempt
FEW_SOFTS = 50


class Choice(Oll):
    """What another optimizer proves becomes the cover's floor, so no work on cores is lost."""

    def __init__(
        self, task: Task, covers: Covers, memory: Memory, engine_for: Callable[[Cover], Engine | None]
    ) -> None:
        super().__init__(task, covers, memory)
        self.engine_for = engine_for
        self.delegate: Delegate | None = None
        self.stall, self.counted = FIRST_STALL, task.budget.work

    def optimize(self, core: Fact) -> Steps[None]:
        cover = self.split(core)
        cover.work += self.task.budget.work - self.counted
        if cover.work > self.stall:
            self.stall *= 4
            self.report()
            if engine := self.engine_for(cover):
                yield from self.hand_over(cover, engine)
        self.counted = self.task.budget.work

    def hand_over(self, cover: Cover, engine: Engine) -> Steps[None]:
        if not self.delegate or not self.delegate.works_on(cover):
            self.close()
            self.delegate = Delegate(engine, cover, max(cover.bound, cover.floor), self.objective, self.task)
        floor = yield from self.delegate.run(SHARE * cover.work)
        self.covers.exact_floors &= floor <= cover.bound or self.delegate.bounds.exact
        self.covers.raise_bound(cover, cover.bound, floor)
        self.task.stats["covers_delegated"] += 1

    def close(self) -> None:
        if self.delegate:
            self.delegate.runner.close()
