"""Which engines run: the one that was asked for, or for `auto` a team that is chosen by structure."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

from ..bounds import HIGHS, Bounds
from ..covers.memory import Memory
from ..engines import branch_and_bound
from ..engines.structure import allows_mip, allows_tree_search, binary_only, suits_tree_search
from ..engines.wpm1 import wpm1
from ..engines.wpm2 import mip, wpm2
from ..options import Options
from ..problem import Problem, Steps
from .turns import Entrant, take_turns

HEAD_START = 0.5  # seconds in which WPM2 is alone on one core
MOST_SEATS = 7  # the largest team


def check(options: Options) -> None:
    """Raises UsageError for what Options cannot judge on its own."""
    if options.bnb:
        branch_and_bound.techniques(options)


def search(
    problem: Problem,
    bounds: Bounds,
    options: Options,
    seat: int = 0,
    seats: int = 1,
    memory: Memory | None = None,
) -> Steps[None]:
    """The work of one process among `seats`."""
    engine = options.engine
    if engine == "auto":
        return _portfolio(problem, bounds, options, seat, seats, memory)
    if engine == "mip":
        return _mip_then_wpm2(problem, bounds, options)
    if engine == "wpm1":
        return wpm1(problem, bounds, options)
    if engine == "wpm2" or not branch_and_bound.in_range(problem, bounds):
        return wpm2(problem, bounds, options, memory)
    if engine == "local":
        limited = options.time_limit is not None or bounds.limit.deadline < inf
        patience = inf if limited else min(300 * problem.variables * problem.size, 10**9)
        return branch_and_bound.local_search(problem, bounds, options, patience)
    return (branch_and_bound.tree_search if engine == "bnb" else branch_and_bound.learning_search)(
        problem, bounds, options
    )


def _mip_then_wpm2(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    from ..engines.mip_model import trusted

    finish = replace(options, engine="wpm2", cover_optimizer="cores")
    entrants = [
        Entrant("mip", partial(mip, problem, bounds, options), lambda _: 1.0),
        Entrant("wpm2", partial(wpm2, problem, bounds, finish), lambda _: 1.0, inf if trusted(problem) else 1.0),
    ]
    return take_turns(entrants, bounds)


def _portfolio(
    problem: Problem,
    bounds: Bounds,
    options: Options,
    seat: int,
    seats: int,
    memory: Memory | None,
    whole: bool = True,
) -> Steps[None]:
    """The first engines of the team get a process each, and the last process takes the others in turns."""
    first = Entrant("wpm2", partial(wpm2, problem, bounds, options, memory), lambda _: 1.0)
    if seats == 1:  # most problems are over before a team could be set up
        first.steps = first.start()
        try:
            until = bounds.limit.elapsed() + 0.01
            for _ in first.steps:
                yield
                if bounds.limit.elapsed() > until:
                    break
            yield from take_turns(_team(problem, bounds, options, first, whole, alone=True), bounds)
        finally:
            first.steps.close()
        return
    team = _team(problem, bounds, options, first, whole, alone=False)
    yield from take_turns(team[seat:] if seat == seats - 1 else team[seat : seat + 1], bounds)


def _team(
    problem: Problem, bounds: Bounds, options: Options, first: Entrant, whole: bool, alone: bool
) -> list[Entrant]:
    """In order of importance. WPM2 has the share 1 unless the structure speaks against it."""
    from ..engines.neighbourhood import neighbourhood_search

    wait = (HEAD_START if alone else 0) + 1e-6 * problem.size  # others copy the formula, which takes time
    kernels, dense = branch_and_bound.in_range(problem), suits_tree_search(problem)
    small = problem.size < 20_000 and not dense  # where branch and bound is quick enough to compete
    team, no_walk = [first], replace(options, bnb={"local_search": False, **(options.bnb or {})})

    def join(
        name: str, engine: Callable[..., Steps[None]], share: Callable[[Entrant], float], after: float = wait
    ) -> None:
        team.append(Entrant(name, partial(engine, problem, bounds, options if dense else no_walk), share, after))

    def tree_share(tree: Entrant) -> float:
        expected = bounds.tree_seconds
        if dense:
            return 12.0 if tree.seconds < 1 or expected < 1000 else 1.0
        if expected < 20 + 4 * tree.seconds:
            return 6.0
        # A lopsided tree shows no progress until it is nearly done. Packing problems make such trees.
        if problem.variables <= 200 or binary_only(problem):
            return 1.5 if tree.seconds < 5 else 0.3
        return 0.5 if tree.seconds < 0.3 or expected < 300 else 0.02

    def mip_share(entrant: Entrant) -> float:
        if bounds.proof in (HIGHS, "lp"):
            return 2.0
        return 1.0 if problem.linear else 0.6 if entrant.seconds < 0.6 else 0.1

    def improver_share(entrant: Entrant) -> float:
        fruitful = entrant.seconds <= 0.05 + 1.5 * entrant.improved_at
        return (0.15 if fruitful else 0.03) * (1 if alone or dense else 3)

    if kernels and dense:
        first.share = lambda entrant: (
            1.0 if entrant.seconds < 0.2 or bounds.proof == "wpm2" and _nearly_closed(bounds) else 0.3
        )
        join("bnb", branch_and_bound.tree_search, tree_share, 0)
        team.reverse()
    if allows_mip(problem) and not options.no_mip:
        join("mip", mip, mip_share, min(wait, 0.1) if problem.linear else wait + dense)
    if kernels:
        join("bnb_cdcl", branch_and_bound.learning_search, lambda e: 0.6 if e.seconds < 0.3 or small else 0.2)
        join("local", branch_and_bound.local_search, improver_share)
    if kernels and not dense and allows_tree_search(problem):
        join("bnb", branch_and_bound.tree_search, tree_share)
    if not dense:
        join("neighbourhood", neighbourhood_search, improver_share)
    if whole:
        join("parts", _apart, lambda _: 4.0)
    return team


def _nearly_closed(bounds: Bounds) -> bool:
    return 10 * (bounds.upper - bounds.lower) <= bounds.upper


def _apart(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    from .parts import solve_apart, split

    if parts := (yield from split(problem)):
        options = replace(options, no_mip=options.no_mip or len(parts) > 4)  # each would start a process
        bounds.stats["parts"] = len(parts)
        yield from solve_apart(parts, bounds, lambda part, own: _portfolio(part, own, options, 0, 1, None, whole=False))
