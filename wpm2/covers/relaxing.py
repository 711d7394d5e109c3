"""The `bnb` and `lp` optimizers: OLL keeps the covers' terms, and hitting sets take turns with it."""

from ..problem import Steps
from ..runtime.scheduler import Subsolver
from ..runtime.task import Task
from .cover import Cover, Covers
from .helper import Helper
from .hitting import HittingSets
from .memory import Fact, Memory
from .oll import Oll
from .relaxation import Relaxations

HEAD_START = 300_000  # work, in which the hitting sets finish most small problems on their own
SHARE = 0.5  # of OLL's work, after that
PATIENCE = 2000  # conflicts of OLL's first call between two turns


class Relaxing(Oll):
    """OLL never has to repeat the helper's proofs: the floors and the tests' models can end the search alone."""

    patience: int | None = PATIENCE

    def __init__(self, task: Task, covers: Covers, memory: Memory, helper: Helper) -> None:
        super().__init__(task, covers, memory)
        self.helper = helper
        self.facts: list[Fact] = []  # that the relaxations have yet to learn
        self.hitting_sets: HittingSets | None = None
        self.runner: Subsolver | None = None
        self.start = task.budget.own

    def split(self, fact: Fact) -> Cover:
        self.facts.append(fact)
        return super().split(fact)

    def optimize(self, core: Fact) -> Steps[None]:
        yield from super().optimize(core)
        yield from self.take_turn()

    def unstall(self) -> Steps[None]:
        self.patience = 2 * (self.patience or PATIENCE)
        return self.take_turn()

    def allowance(self, spent: int, others: int) -> float:
        """The work that the hitting sets may have had in all, given theirs and everyone else's so far."""
        return HEAD_START + SHARE * others

    def take_turn(self) -> Steps[None]:
        spent = self.runner.work if self.runner else 0
        turn = self.allowance(spent, self.task.budget.own - self.start - spent) - spent
        if turn <= 0:
            return
        self.report()
        if not self.hitting_sets or not self.runner:
            self.hitting_sets = HittingSets(self, self.helper, Relaxations(self.task, self.objective))
            self.runner = Subsolver(self.task, self.hitting_sets.rounds())
        while self.facts:
            self.hitting_sets.relaxations.learn(self.facts.pop())
            yield None
        yield from self.runner.run(turn)
        while self.hitting_sets.uses_oracle and not self.runner.ended:
            yield from self.runner.run(1)

    def close(self) -> None:
        if self.runner:
            self.runner.close()
