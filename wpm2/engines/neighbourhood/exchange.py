"""Exchanges of soft clauses, guided by the oracle's cores. No variable is fixed, so encodings are no obstacle."""

import random

from ...covers.objective import Objective
from ...formula.clauses import literals_of
from ...oracles import sat_oracle
from ...problem import Steps
from ...runtime.task import Task
from .centre import Centre

CONFLICTS = 300  # for one call
CONFLICTS_TO_REGAIN = 30
MOST_EXCHANGED = 30
HEAVIEST = 1 << 900  # that a float can still weigh


def exchanges(task: Task, centre: Centre) -> Steps[None]:
    """It finds a first model if there is none, and ends only once nothing can be gained."""
    search = Exchange(task, centre)
    oracle, objective = search.oracle, search.objective
    yield from oracle.load(task.problem, task.budget, final=False)
    yield from objective.read(task.problem)
    yield from objective.send(objective.weights)
    centre.follow_best()
    if not centre.model:
        oracle.prefer([*objective.weights, *task.hint])
        if not (yield from oracle.solve([])):
            task.bounds.close("wpm2")
            return
        centre.consider(oracle.model()[: task.problem.variables + 1])
    while (yield from search.attempt()):
        centre.follow_best()


class Exchange:
    def __init__(self, task: Task, centre: Centre) -> None:
        self.task, self.centre, self.oracle = task, centre, sat_oracle()
        self.objective, self.random = Objective(self.oracle), random.Random(task.options.seed)

    def attempt(self) -> Steps[bool]:
        """Makes a false soft clause true at the price of the lightest in its cores. False if none is false."""
        weights, model = self.objective.weights, self.centre.model
        assert model
        if not (false := self._false(model)):
            return False
        self.task.budget.charge(len(weights) / 2 + len(model) / 20)
        (wanted,) = self.random.choices(list(false), [min(weights[literal], HEAVIEST) for literal in false])
        kept = [wanted, *sorted(weights.keys() - false, key=self._perturbed_weight, reverse=True)]
        self.oracle.prefer(literals_of(model) + list(weights))
        for dropped in range(MOST_EXCHANGED + 1):
            answer = yield from self.oracle.solve(kept, CONFLICTS)
            if answer:
                model = self.oracle.model()
                if dropped:
                    model = yield from self._regain(model)
                self.centre.consider(model[: self.task.problem.variables + 1])
            if answer is not False or not (core := [literal for literal in self.oracle.core() if literal != wanted]):
                break
            kept.remove(min(core, key=self._perturbed_weight))
        return True

    def _regain(self, model: bytes) -> Steps[bytes]:
        """What was dropped may have made room for other soft clauses."""
        weights, false = self.objective.weights, self._false(model)
        for literal in sorted(false, key=self._perturbed_weight, reverse=True)[:MOST_EXCHANGED]:
            if literal in false:
                self.task.budget.charge(len(weights) / 20)
                if (yield from self.oracle.solve([*(weights.keys() - false), literal], CONFLICTS_TO_REGAIN)):
                    model = self.oracle.model()
                    false = self._false(model)
        return model

    def _false(self, model: bytes) -> set[int]:
        return self.objective.falsified(model) & self.objective.weights.keys()

    def _perturbed_weight(self, literal: int) -> float:
        return min(self.objective.weights[literal], HEAVIEST) * (1 + self.random.random())
