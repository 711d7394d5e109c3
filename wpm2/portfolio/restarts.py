"""Bet-and-run (Fischetti and Monaci, 2014): many short runs of WPM2, of which the most promising goes on.

Each late core may cost several times the one before it. So a run that is a core or two ahead early ends far sooner.
"""

from itertools import cycle
from random import Random

from ..covers import strata
from ..covers.strategy import Strategy
from ..engines.wpm2 import wpm2
from ..problem import Steps
from ..runtime.scheduler import History, Subsolver
from ..runtime.task import Task

TRIAL, TRIAL_PER_LITERAL = 200_000, 1  # work; with half as much, the bound says less about the rest of the run
TRIALS_IN_WORK = 40  # a trial takes at least one part in this many of the work so far
FIRST_TRIALS = 6  # before any run goes on
RUN = 5  # after each later trial, the best run goes on for this many times as long
SAMPLES = 0.5, 0.625, 0.75, 0.875, 1  # of a trial's work, so that of two runs with one bound the quicker wins
# A seed only orders terms of equal weight.
STRATIFICATIONS = strata.by_halving, strata.by_diversity, strata.all_at_once


class Run(Subsolver):
    def __init__(self, task: Task, strategy: Strategy) -> None:
        self.bound = History()
        super().__init__(task, wpm2(task, strategy, self.bound))

    def promise(self, work: float) -> float:
        return sum(self.bound.at(part * work) for part in SAMPLES)


def bet_and_run(task: Task, seed: int = 0) -> Steps[None]:
    rng, runs = Random(seed), list[Run]()  # the best run, and the one on trial
    try:
        for number, rule in enumerate(cycle(STRATIFICATIONS), 1):
            trial = max(TRIAL + TRIAL_PER_LITERAL * task.problem.size, task.budget.own / TRIALS_IN_WORK)
            runs.append(Run(task, Strategy(next_threshold=rule, seed=rng.randrange(1, 2**32))))
            task.stats["trials"] += 1
            yield from runs[-1].run(trial)
            if len(runs) > 1:
                runs.pop(0 if runs[1].promise(trial) > runs[0].promise(trial) else 1).close()
            if number >= FIRST_TRIALS:
                yield from runs[0].run(RUN * trial)
            if task.bounds.closed:
                return
    finally:
        for run in runs:
            run.close()
