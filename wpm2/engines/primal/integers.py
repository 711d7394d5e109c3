"""Large-neighbourhood search on integers. One oracle serves all neighbourhoods, each under a guard of its own.

A neighbourhood frees some integers, and keeps either the values of the others or only their order: the conditions of
the rows between them. The order leaves a schedule room to move (Godard, Laborie and Nuijten, 2005).
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from ...covers.objective import Objective
from ...oracles.cdcl import CdclOracle
from ...problem import Steps
from ...runtime.scheduler import Attempts, Bandit
from ...runtime.task import Task
from .integer_region import IntegerRegion
from .size import Size

CONFLICTS = 15  # for one call at first, and
WORK_PER_CONFLICT = 20_000  # one more for so much work, since the easy gains come first
MOST_CALLS = 6  # in one neighbourhood; the next one has the larger gains
FIRST_SIZE = 5  # integers
SHAKEN = 2  # integers, whose conditions a step along a plateau tries to turn round

Choose = Callable[[], Iterator[int]]
Keep = Callable[[list[int]], list[int]]


def integer_neighbourhoods(task: Task) -> Steps[None]:
    """It needs a model to begin with."""
    search = _Search(task)
    if task.bounds.model and (yield from search.set_up()):
        region, attempts = search.region, []
        for keep in [search.values, search.order] if search.region.conditions() else [search.values]:
            for choose in region.along_tight_rows, region.at_random, region.in_window, region.by_value:
                attempts.append(Attempts(task, partial(search.attempt, choose, keep, Size(FIRST_SIZE, 1))))
        yield from Bandit(dict.fromkeys(attempts, 1)).run()


class _Search:
    def __init__(self, task: Task) -> None:
        self.task, self.oracle = task, CdclOracle()
        self.objective = Objective(self.oracle)
        self.region = IntegerRegion(task.problem, task.budget, task.options.seed)
        self.known: bytes | None = None  # the task's best model, when the region last had it
        self.cost = self.gain = self.work = 0  # of the region's model; of the last better neighbourhood; of all

    def set_up(self) -> Steps[bool]:
        """Says whether the kernel can hold the numbers."""
        problem, oracle, objective = self.task.problem, self.oracle, self.objective
        yield from oracle.load(problem, self.task.budget)
        yield from objective.read(problem, integers=True)
        if not objective.amounts or len(oracle.integers) < len(problem.integers):
            return False
        yield from objective.send(objective.weights)
        self.at_most = partial(objective.amounts.at_most, objective.amounts.sum(objective.weights | objective.per_unit))
        paid = {objective.amounts.limits[term][0].integer for term in objective.per_unit}
        indices = [oracle.integers[integer.bits[0]] for integer in problem.integers]
        self.fixable = [(place, index) for place, index in enumerate(indices) if index not in paid]
        self.follow_best()
        return True

    def values(self, free: list[int]) -> list[int]:
        """The integers of the objective are never kept, since they follow the others."""
        at_least, values, freed, kept = self.oracle.at_least, self.region.values, set(free), list[int]()
        for place, index in self.task.budget.checked(self.fixable):
            if place not in freed:
                kept += at_least(index, values[place]), -at_least(index, values[place] + 1)
        self.task.budget.charge(len(kept) / 2)
        return kept

    def order(self, free: list[int]) -> list[int]:
        loose = set(self.region.conditions(free))
        return [literal for literal in self.region.conditions() if literal not in loose]

    def attempt(self, choose: Choose, keep: Keep, size: Size) -> Steps[None]:
        """What it keeps is implied by one literal, so that the bounds are propagated once, and not after each part."""
        oracle, start = self.oracle, self.task.budget.own
        self.follow_best()
        guard = oracle.new_variable()
        free, before = list(islice(choose(), int(size.wanted))), self.cost
        kept = keep(free)
        oracle.add_row([guard], [], kept, [1] * len(kept), len(kept))
        size.adapt((yield from self.descend(guard)), len(self.region.values))
        if self.cost < before:
            self.gain = before - self.cost
        else:  # moving along a plateau is what leads out of it
            shaken = self.region.random.sample(free, min(len(free), SHAKEN))
            yield from self.solve(guard, self.cost, [-literal for literal in self.region.conditions(shaken)])
        oracle.add_clause([-guard])
        self.work += self.task.budget.own - start
        self.task.stats.update(neighbourhoods=1, better_neighbourhoods=int(self.cost < before))

    def descend(self, guard: int) -> Steps[bool]:
        """Says whether the first call was answered. The steps grow, since a model seldom gains more than it has to."""
        floor, step, answered = max(self.task.bounds.lower, self.objective.offset), 1, True
        for call in range(MOST_CALLS):
            if floor >= (cost := self.cost):
                break
            target = max(cost - step, (floor + cost - 1) // 2)
            if found := (yield from self.solve(guard, target, [])):
                step = max(4 * (cost - self.cost), self.gain // 2)
            else:
                floor, answered = target + 1, call > 0 or found is False
        return answered

    def solve(self, guard: int, most: int, phases: list[int]) -> Steps[bool | None]:
        """Moves to a model that costs at most so much, if it finds one."""
        task, oracle = self.task, self.oracle
        oracle.prefer_model(self.region.model)
        oracle.prefer([*self.objective.weights, *phases])
        assumptions = [self.at_most(most - self.objective.offset), guard]
        if found := (yield from oracle.solve(assumptions, CONFLICTS + self.work // WORK_PER_CONFLICT)):
            self.move_to(oracle.model()[: task.problem.variables + 1])
            if task.bounds.offer(self.region.model):
                self.known = task.bounds.model
        return found

    def follow_best(self) -> None:
        if (best := self.task.bounds.model) and best is not self.known:
            self.known = best
            self.move_to(best)

    def move_to(self, model: bytes) -> None:
        self.region.move_to(model)
        self.cost = self.task.problem.cost(model)
