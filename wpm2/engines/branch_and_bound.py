"""The bnb package's searches as engines."""

from typing import TYPE_CHECKING

from ..encodings import clausal
from ..errors import EngineError, UsageError
from ..options import Options
from ..problem import Problem, Progress, Steps
from ..problem.structure import suits_tree_search
from ..runtime.task import Task

if TYPE_CHECKING:  # the kernels are loaded only when they are used
    from bnb.options import Options as Techniques

NAMES = {"ahmaxsat": "bnb", "minimaxsat": "bnb", "maxcdcl": "bnb-cdcl"}
TOO_HEAVY = "the weights sum to 2**60 or more, too much for branch and bound; WPM2 solves this instead"
STEP_WORK = 20  # for exchanging bounds and counts with a search


def techniques(options: Options, **defaults: object) -> "Techniques":
    from bnb.options import Options as Techniques

    try:
        return Techniques.of(**{"seed": options.seed, **defaults, **(options.bnb or {})})
    except ValueError as error:
        raise UsageError(str(error)) from None


def in_range(problem: Problem) -> bool:
    from bnb.instance import MAX_TOTAL_WEIGHT

    return sum(problem.weights) < MAX_TOTAL_WEIGHT


def tree_search(task: Task) -> Steps[None]:
    return _run(task, techniques(task.options))


def learning_search(task: Task) -> Steps[None]:
    return _run(task, techniques(task.options, search="maxcdcl"))


def tree_search_beside_heuristics(task: Task) -> Steps[None]:
    """On a dense problem it starts long before them, so it needs a local search of its own."""
    return _run(task, techniques(task.options, local_search=suits_tree_search(task.problem)))


def learning_search_beside_heuristics(task: Task) -> Steps[None]:
    return _run(task, techniques(task.options, search="maxcdcl", local_search=False))


def _run(task: Task, chosen: "Techniques") -> Steps[None]:
    from bnb.instance import Instance
    from bnb.search import BRIEF, BranchAndBound

    bounds = task.bounds
    problem = yield from clausal(task.problem, task.budget)
    instance = Instance(problem.variables, problem.hard.literals, problem.soft.literals, problem.weights)
    search = BranchAndBound(instance, chosen, bounds.upper, bounds.lower)
    search.hint = bounds.model
    search.affords = lambda work: work < BRIEF or work / 1e6 < task.budget.seconds_left()
    offered, counted, charged = None, dict[str, int](), 0.0
    for _ in search.steps():
        task.budget.charge(search.work - charged + STEP_WORK)
        charged = search.work
        if search.model and search.model is not offered:
            bounds.offer(offered := search.model)
        if bounds.upper > search.upper:
            raise EngineError("branch and bound produced a model that does not check")
        bounds.raise_lower(search.lower, NAMES[chosen.search])
        for name, count in (stats := search.stats()).items():
            task.stats[name] += count - counted.get(name, 0)
        counted = stats
        done = search.progress
        yield Progress(search.work / done, search.frontier()) if done else None
        search.upper, search.lower, search.hint = bounds.upper, max(search.lower, bounds.lower), bounds.model


def cliques(vertices: int, edges: list[tuple[int, int]]) -> list[list[int]]:
    """Cliques that together contain every edge."""
    from bnb.cliques import Graph

    return Graph(vertices, edges).cover()
