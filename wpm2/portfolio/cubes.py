"""One hard problem on a Dask cluster: cubes that share the upper bound, and split when they are slow."""

from collections import Counter
from dataclasses import replace
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, NamedTuple

from ..bounds import HIGHS, Bounds, Limit
from ..cluster import connected, was_lost
from ..encodings import clausal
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


def conquer(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    """Tasks are handed out only as workers fall idle, so each starts from the latest upper bound."""
    problem = yield from clausal(problem)
    address, options = options.scheduler or "", replace(options, scheduler=None, jobs=1)
    waiting, running, proof = [[Cube([])]], dict[Any, list[Cube]](), "cubes"
    finished: SimpleQueue[Any] = SimpleQueue()
    with connected(address) as client:
        shared = client.submit(_itself, problem, pure=False)  # unlike scattered data, this survives a lost worker
        threads, counted = 0, 0.0
        while waiting or running:
            if monotonic() - counted > 1:
                threads, counted = sum(client.nthreads().values()), monotonic()
            waiting.sort(key=lambda task: -len(task[0].literals))
            while waiting and len(running) < max(1, threads + threads // 2):
                cubes = waiting.pop()
                future = client.submit(solve_cubes, shared, cubes, bounds.upper, options, pure=False)
                running[future] = cubes
                future.add_done_callback(finished.put)
            yield
            try:
                future = finished.get(timeout=0.05)
            except Empty:
                continue
            cubes = running.pop(future)
            try:
                outcome: Outcome = future.result()
            except Exception as error:
                bounds.stats["lost_tasks"] += 1
                if not was_lost(error) or bounds.stats["lost_tasks"] > MOST_LOSSES:
                    bounds.warn(f"the cluster failed: {type(error).__name__}: {error}")
                    return
                outcome = Outcome(None, cubes, False, Counter())
            if outcome.model:
                bounds.offer(outcome.model)
            waiting += tasks_of(outcome.left)
            proof = HIGHS if outcome.rests_on_highs else proof
            bounds.stats.update(outcome.stats)
            open_bounds = (cube.lower for task in (*waiting, *running.values()) for cube in task)
            bounds.raise_lower(min(open_bounds, default=bounds.upper), proof)


def _itself(problem: Problem) -> Problem:
    return problem
