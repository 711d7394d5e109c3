"""The `auto` optimizer: cores first, and branch and bound for the covers on which they stall."""

from ..problem import Steps
from ..runtime.task import Task
from .cover import Cover, Covers
from .delegation import Delegate
from .helper import Helper, Tally
from .memory import Fact, Memory
from .oll import Oll
from .relaxing import Relaxing

FIRST_STALL = 1_000_000  # work; the next attempt waits four times as long
SHARE = 0.2  # of the cover's work so far, for one attempt on its subformula

FEW_SOFTS = 200  # in the largest cover; on more, the tree search seldom ends
MANY_WEIGHTS = 10  # different ones: OLL cuts these into crumbs, while the tree search does not mind
TRIAL_SHARE = 0.1  # of OLL's work, for relaxations that have yet to prove more than it
LEAST_TRIAL = 300_000  # work; a tree search shows little before it ends
LEADING_SHARE = 2  # while they have


class SubformulaChoice(Oll):
    """For a formula that is small enough for the helper. Its bound becomes a floor, so no work on cores is lost."""

    def __init__(self, task: Task, covers: Covers, memory: Memory, helper: Helper) -> None:
        super().__init__(task, covers, memory)
        self.helper, self.tally = helper, Tally(helper)
        self.delegate: Delegate | None = None
        self.stall, self.counted = FIRST_STALL, task.budget.own

    def optimize(self, core: Fact) -> Steps[None]:
        cover = self.split(core)
        cover.work += self.task.budget.own - self.counted
        if cover.work > self.stall:
            self.stall *= 4
            self.report()
            # In the portfolio, other engines are already at work on a cover that is most of the formula.
            if self.task.options.engine != "auto" or 2 * cover.bound <= self.covers.bound:
                yield from self.hand_over(cover)
        self.counted = self.task.budget.own

    def hand_over(self, cover: Cover) -> Steps[None]:
        if not self.delegate or not self.delegate.works_on(cover):
            self.close()
            lower = max(cover.bound, cover.floor)
            self.delegate = Delegate(self.tally.engine, cover, lower, self.objective, self.task)
        floor = yield from self.delegate.run(SHARE * cover.work)
        self.covers.raise_bound(cover, cover.bound, floor)
        self.task.stats["covers_delegated"] += 1
        self.trace(cover, self.helper.name, **self.tally.take())

    def close(self) -> None:
        if self.delegate:
            self.delegate.runner.close()


class RelaxationChoice(Relaxing):
    """For any other formula. Until it stalls on few soft clauses with many weights, it is plain OLL."""

    patience = None

    def __init__(self, task: Task, covers: Covers, memory: Memory, helper: Helper) -> None:
        super().__init__(task, covers, memory, helper)
        self.stall = FIRST_STALL
        self.granted = 0.0
        self.counted = 0  # OLL's work at the last grant

    def allowance(self, spent: int, others: int) -> float:
        if self.covers.surplus:
            self.granted += LEADING_SHARE * (others - self.counted)
        elif others > self.stall:
            self.stall = 4 * others
            if self.suits_helper():
                self.granted += max(LEAST_TRIAL, TRIAL_SHARE * others)
        self.counted = others
        return self.granted

    def suits_helper(self) -> bool:
        largest = max((cover.softs for cover in self.covers.owner.values()), key=len, default=[])
        return len(largest) <= FEW_SOFTS and len({self.objective.weights[soft] for soft in largest}) >= MANY_WEIGHTS
