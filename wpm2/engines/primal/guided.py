"""The SAT kernel's search for models as an engine. It works where hard clauses are too tight for local search."""

from functools import partial
from typing import NamedTuple

from bnb.sat.guided import GuidedSearch

from ...covers.objective import Objective
from ...formula.clauses import literals_of
from ...oracles.cdcl import STEP_TICKS, CdclOracle
from ...problem import Steps
from ...problem.table import rounded
from ...runtime.scheduler import Attempts, Bandit
from ...runtime.task import Task

CONFLICTS = 200  # for one call at first, and
WORK_PER_CONFLICT = 15_000  # one more for so much work, since the easy gains come first


class Round(NamedTuple):
    """GuidedSearch.begin_round() says what these mean."""

    lexicographic: bool = True
    kept: float = 0
    windows: int = 0
    shuffled: bool = False


# With their priors. In the encoder's order one call prepares the next, which is far quicker on a large formula.
# Keeping most soft literals suits timetables; where they form chains, as in schedules, it pins the whole model.
ROUNDS = {
    Round(): 3,
    Round(shuffled=True): 2.5,
    Round(kept=0.7): 2,
    Round(kept=0.7, shuffled=True): 2,
    Round(kept=0.7, windows=3): 1,
    Round(lexicographic=False, shuffled=True): 0.7,
}


def guided_search(task: Task) -> Steps[None]:
    search = _Search(task)
    if (yield from search.set_up()):
        yield from Bandit({Attempts(task, partial(search.round, kind)): prior for kind, prior in ROUNDS.items()}).run()


class _Search:
    def __init__(self, task: Task) -> None:
        self.task, self.kernel = task, GuidedSearch()
        self.oracle = CdclOracle(self.kernel)
        self.objective = Objective(self.oracle)
        self.known: bytes | None = None  # the task's best model, when the kernel last had it
        self.work = 0

    def set_up(self) -> Steps[bool]:
        """Says whether there is a model, and anything to gain."""
        task, oracle = self.task, self.oracle
        yield from oracle.load(task.problem, task.budget)
        yield from self.objective.read(task.problem)
        weights = self.objective.weights
        yield from self.objective.send(weights)
        # WPM2 looks for a first model too, and tries to pay nothing. To pay everything is often easier.
        oracle.prefer([*(-literal for literal in weights), *task.hint])
        while not task.bounds.model:
            if (satisfiable := (yield from oracle.solve([], CONFLICTS))) is False:
                return False
            if satisfiable:
                task.bounds.offer(oracle.model())
        yield from oracle.solve([], 0)  # so that the kernel has all clauses
        self.kernel.set_objective(dict(zip(weights, rounded(list(weights.values())), strict=True)), task.options.seed)
        return bool(weights)

    def round(self, kind: Round) -> Steps[None]:
        task, kernel, oracle, start = self.task, self.kernel, self.oracle, self.task.budget.own
        if task.bounds.model and task.bounds.model is not self.known:
            self.known = task.bounds.model
            oracle.prefer(list(self.objective.weights))
            yield from oracle.solve(oracle.fixing(literals_of(self.known)))  # for the values of selectors and encodings
            kernel.adopt_model()
            task.budget.check()
        kernel.begin_round(CONFLICTS + self.work // WORK_PER_CONFLICT, *kind)
        cost, more = kernel.cost, True
        while more:
            more = kernel.advance(STEP_TICKS)
            oracle.charge()
            if kernel.cost < cost and task.bounds.offer(kernel.best_model()):
                self.known = task.bounds.model
            cost = kernel.cost
            yield None
        self.work += task.budget.own - start
        task.stats["guided_rounds"] += 1
