"""The one door to the bnb package: its searches as engines, and its propagation as a service."""

from collections.abc import Callable, Iterator
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING, Any

from ..bounds import Bounds
from ..encodings import clausal
from ..errors import EngineError, UsageError
from ..options import Options
from ..oracles.base import Oracle
from ..problem import Problem, Steps
from .structure import suits_tree_search

if TYPE_CHECKING:  # the kernels are loaded only when they are used
    from bnb.options import Options as Techniques
    from bnb.search import Search

LARGEST_CORE = 8  # cores from propagation are not shrunk, so only small ones are taken
NAMES = {"ahmaxsat": "bnb", "minimaxsat": "bnb", "maxcdcl": "bnb-cdcl"}


def techniques(options: Options, search: str = "ahmaxsat") -> "Techniques":
    from bnb.options import Options as Techniques

    try:
        return Techniques.of(**{"search": search, "seed": options.seed, **(options.bnb or {})})
    except ValueError as error:
        raise UsageError(str(error)) from None


def in_range(problem: Problem, to_warn: Bounds | None = None) -> bool:
    from bnb.instance import MAX_TOTAL_WEIGHT

    fits = sum(problem.weights) < MAX_TOTAL_WEIGHT
    if to_warn and not fits:
        to_warn.warn("the weights sum to 2**60 or more, too much for branch and bound; WPM2 solves this instead")
    return fits


def fitting_search(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    """For a cover's subformula. Learning pays where hard clauses carry the structure."""
    soft_heavy = suits_tree_search(problem) or (len(problem.hard) <= len(problem.soft) and problem.variables <= 400)
    return (tree_search if soft_heavy else learning_search)(problem, bounds, options)


def tree_search(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    return _run(problem, bounds, techniques(options), lambda search: search.steps())


def learning_search(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    return _run(problem, bounds, techniques(options, "maxcdcl"), lambda search: search.steps())


def local_search(problem: Problem, bounds: Bounds, options: Options, patience: float = inf) -> Steps[None]:
    return _run(problem, bounds, techniques(options), lambda search: search.improve(patience))


def _run(
    problem: Problem, bounds: Bounds, chosen: "Techniques", steps: Callable[["Search"], Iterator[None]]
) -> Steps[None]:
    from bnb.instance import Instance
    from bnb.search import Search

    problem = yield from clausal(problem)
    instance = Instance(problem.variables, problem.hard.literals, problem.soft.literals, problem.weights)
    search = Search(instance, chosen, bounds.upper, bounds.lower)
    search.hint, offered, counted = bounds.model, None, dict[str, Any]()
    seconds, resumed = 0.0, perf_counter()
    for _ in steps(search):
        seconds += perf_counter() - resumed
        if search.model and search.model is not offered:
            bounds.offer(offered := search.model)
        if bounds.upper > search.upper:
            raise EngineError("branch and bound produced a model that does not check")
        bounds.raise_lower(search.lower, NAMES[chosen.search])
        if progress := search.progress:
            bounds.tree_seconds, bounds.frontier = seconds / progress, search.frontier()
        for name, count in (stats := search.stats()).items():
            bounds.stats[name] += count - counted.get(name, 0)
        counted = stats
        yield
        resumed = perf_counter()
        search.upper, search.lower, search.hint = bounds.upper, max(search.lower, bounds.lower), bounds.model


def cliques(vertices: int, edges: list[tuple[int, int]]) -> list[list[int]]:
    """Cliques that together contain every edge."""
    from bnb.cliques import Graph

    return Graph(vertices, edges).cover()


class Propagation:
    """Unit propagation on a copy of an oracle's clauses, which is made when it is first needed."""

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self.room = self.copied = -1

    def groups(self, terms: dict[int, int]) -> list[list[int]]:
        self._catch_up()
        excess = max(0, max(terms.values()).bit_length() - 60)  # rough weights only make rough groups
        return self.prober.groups(list(terms), [max(1, weight >> excess) for weight in terms.values()])

    def cores(self, terms: list[int]) -> list[list[int]]:
        self._catch_up()
        return self.prober.cores(terms, LARGEST_CORE)

    def _catch_up(self) -> None:
        from bnb.cdcl.core import Core
        from bnb.cdcl.probing import Prober

        if self.oracle.variables > self.room:
            self.room, self.copied = 2 * self.oracle.variables, 0
            self.prober = Prober(Core(self.room))
            self.prober.add(self.oracle.hard.literals)
        self.prober.add(self.oracle.added.literals, self.copied)
        self.copied = len(self.oracle.added.literals)
