"""One hard problem on many workers: cubes that share the upper bound, and split when they are slow."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple, Protocol

from ..options import Options
from ..portfolio.plan import search
from ..problem import Problem, Steps
from ..problem.structure import suits_tree_search
from ..runtime.budget import Budget
from ..runtime.scheduler import Subsolver
from ..runtime.task import Task

SLICE = 1_000_000  # work before a cube is split
OWN_TASKS = 4  # the largest leftover cubes of a task; the others stay together
MOST_LOSSES = 10


class Cube(NamedTuple):
    literals: list[int]
    lower: int = 0
    work: float = SLICE


class Outcome(NamedTuple):
    model: bytes | None
    left: list[Cube]  # together they hold every better model that the task's cubes held
    exact: bool
    work: int
    stats: Counter[str]


def solve_cubes(
    problem: Problem, cubes: list[Cube], upper: int, options: Options, budget: Budget | None = None
) -> Outcome:
    """One task. Branch and bound hands back the rest of its tree; other searches start anew on halves."""
    model, left, exact, stats, budget = None, list(cubes), True, Counter[str](), budget or Budget()
    if options.engine == "auto" and suits_tree_search(problem):
        options = replace(options, engine="bnb")
    while left and budget.work < SLICE and not budget.stopped:
        cube = left.pop()
        if cube.literals and options.engine == "bnb":
            options = replace(options, bnb={**(options.bnb or {}), "local_search": False})
        task = Task.of(problem.assuming(cube.literals), budget, options, upper)
        subsolver, bounds = Subsolver(task, search(task)), task.bounds
        task.run(subsolver.run(cube.work))
        subsolver.close()
        model, upper, exact = bounds.model or model, bounds.upper, exact and bounds.exact
        stats.update({**task.stats, "cubes": 1})
        if not bounds.closed:
            frontier = subsolver.progress.frontier if subsolver.progress and options.engine == "bnb" else None
            parts, work = (frontier, SLICE) if frontier else (_halves(problem, cube), 1.5 * cube.work)
            left += [Cube(cube.literals + part, max(cube.lower, bounds.lower), work) for part in parts]
    return Outcome(model, left, exact, budget.work, stats)


def _halves(problem: Problem, cube: Cube) -> list[list[int]]:
    count = Counter(problem.hard.literals) + Counter(problem.soft.literals)
    free = set(range(1, problem.variables + 1)) - set(map(abs, cube.literals))
    variable = max(free, key=lambda v: (count[v] + 1) * (count[-v] + 1), default=0)
    return [[variable], [-variable]] if variable else [[]]


def tasks_of(cubes: list[Cube]) -> list[list[Cube]]:
    return [task for task in (*([cube] for cube in cubes[:OWN_TASKS]), cubes[OWN_TASKS:]) if task]


class Executor(Protocol):
    """Runs solve_cubes() elsewhere."""

    def room(self) -> int:
        """How many tasks should be under way."""

    def submit(self, cubes: list[Cube], upper: int) -> object: ...

    def finished(self) -> list[tuple[object, Outcome | None]]:
        """Waits a while for tasks to end. One whose worker was lost has no outcome."""


def conquer(whole: Task, cubes: list[Cube], executor: Executor) -> Steps[None]:
    """Tasks are handed out only as workers fall idle, so each starts from the latest upper bound."""
    bounds, waiting, running, exact = whole.bounds, tasks_of(cubes), dict[object, list[Cube]](), True
    while waiting or running:
        waiting.sort(key=lambda task: -len(task[0].literals))
        while waiting and len(running) < executor.room():
            cubes = waiting.pop()
            running[executor.submit(cubes, bounds.upper)] = cubes
        for task, outcome in executor.finished():
            cubes = running.pop(task)
            if outcome is None:
                outcome = Outcome(None, cubes, True, 0, Counter(lost_tasks=1))
            if outcome.model:
                bounds.offer(outcome.model)
            waiting += tasks_of(outcome.left)
            exact &= outcome.exact
            whole.budget.charge(outcome.work)
            whole.stats.update(outcome.stats)
            open_bounds = (cube.lower for task in (*waiting, *running.values()) for cube in task)
            bounds.raise_lower(min(open_bounds, default=bounds.upper), "cubes", exact)
        if whole.stats["lost_tasks"] > MOST_LOSSES:
            whole.warn("the workers keep dying, perhaps because they run out of memory")
            return
        yield None
