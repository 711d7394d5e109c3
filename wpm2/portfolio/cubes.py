"""One hard problem on many workers: cubes that share the upper bound, and split when they are slow."""

from collections import Counter
from dataclasses import replace
from time import monotonic
from typing import NamedTuple, Protocol

from ..bounds import HIGHS, Bounds, Limit
from ..engines.structure import suits_tree_search
from ..options import Options
from ..problem import Problem, Steps
from .plan import search

SLICE = 1.0  # seconds before a cube is split
OWN_TASKS = 4  # the largest leftover cubes of a task; the others stay together
MOST_LOSSES = 10


class Cube(NamedTuple):
    literals: list[int]
    lower: int = 0
    seconds: float = SLICE


class Outcome(NamedTuple):
    model: bytes | None
    left: list[Cube]  # together they hold every better model that the task's cubes held
    rests_on_highs: bool
    stats: Counter[str]


def solve_cubes(problem: Problem, cubes: list[Cube], upper: int, options: Options) -> Outcome:
    """One task. Branch and bound hands back the rest of its tree; other searches start anew on halves."""
    model, left, on_highs, stats, started = None, list(cubes), False, Counter[str](), monotonic()
    if options.engine == "auto" and suits_tree_search(problem):
        options = replace(options, engine="bnb")
    while left and monotonic() - started < SLICE:
        cube = left.pop()
        if cube.literals and options.engine == "bnb":
            options = replace(options, bnb={**(options.bnb or {}), "local_search": False})
        bounds = Bounds(problem.assuming(cube.literals), Limit(cube.seconds), upper)
        bounds.run(search(bounds.problem, bounds, options))
        model, upper, on_highs = bounds.model or model, bounds.upper, on_highs or bounds.proof == HIGHS
        stats.update({**bounds.stats, "cubes": 1})
        if not bounds.closed:
            resumes = options.engine == "bnb" and bounds.frontier != [[]]
            parts, seconds = (bounds.frontier, SLICE) if resumes else (_halves(problem, cube), 1.5 * cube.seconds)
            left += [Cube(cube.literals + part, max(cube.lower, bounds.lower), seconds) for part in parts]
    return Outcome(model, left, on_highs, stats)


def _halves(problem: Problem, cube: Cube) -> list[list[int]]:
    count = Counter(problem.hard.literals) + Counter(problem.soft.literals)
    free = set(range(1, problem.variables + 1)) - set(map(abs, cube.literals))
    variable = max(free, key=lambda v: (count[v] + 1) * (count[-v] + 1), default=0)
    return [[variable], [-variable]] if variable else [[]]


def tasks_of(cubes: list[Cube]) -> list[list[Cube]]:
    return [task for task in (*([cube] for cube in cubes[:OWN_TASKS]), cubes[OWN_TASKS:]) if task]


class Pool(Protocol):
    """Runs solve_cubes() elsewhere."""

    def room(self) -> int:
        """How many tasks should be under way."""

    def submit(self, cubes: list[Cube], upper: int) -> object: ...

    def finished(self, seconds: float) -> list[tuple[object, Outcome | None]]:
        """Waits a while for tasks to end. One whose worker was lost has no outcome."""


def conquer(cubes: list[Cube], bounds: Bounds, pool: Pool) -> Steps[None]:
    """Tasks are handed out only as workers fall idle, so each starts from the latest upper bound."""
    waiting, running, proof = tasks_of(cubes), dict[object, list[Cube]](), "cubes"
    while waiting or running:
        waiting.sort(key=lambda task: -len(task[0].literals))
        while waiting and len(running) < pool.room():
            cubes = waiting.pop()
            running[pool.submit(cubes, bounds.upper)] = cubes
        for task, outcome in pool.finished(0.05):
            cubes = running.pop(task)
            if outcome is None:
                outcome = Outcome(None, cubes, False, Counter(lost_tasks=1))
            if outcome.model:
                bounds.offer(outcome.model)
            waiting += tasks_of(outcome.left)
            proof = HIGHS if outcome.rests_on_highs else proof
            bounds.stats.update(outcome.stats)
            open_bounds = (cube.lower for task in (*waiting, *running.values()) for cube in task)
            bounds.raise_lower(min(open_bounds, default=bounds.upper), proof)
        if bounds.stats["lost_tasks"] > MOST_LOSSES:
            bounds.warn("the workers keep dying")
            return
        yield
