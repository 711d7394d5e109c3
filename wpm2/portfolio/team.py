"""`--engine auto`: a team of engines that is chosen by structure, with shares of the time that follow progress."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..bounds import HIGHS, Bounds
from ..covers.memory import Memory
from ..engines import branch_and_bound
from ..engines.structure import allows_mip, allows_tree_search, binary_only, suits_tree_search
from ..engines.wpm2 import mip, wpm2
from ..options import Options
from ..problem import Problem, Steps
from .turns import Entrant, take_turns

HEAD_START = 0.5  # seconds in which WPM2 is alone on one core
LINEAR_HEAD_START = 5.0  # the same for WPM2 and HiGHS, where the others would first need an encoding
MOST_SEATS = 7  # the largest team


def portfolio(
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


class Shares:
    """Each engine's share of the time, where WPM2 usually has 1."""

    def __init__(self, problem: Problem, bounds: Bounds, alone: bool) -> None:
        self.problem, self.bounds, self.alone = problem, bounds, alone
        self.dense = suits_tree_search(problem)

    def wpm2(self, entrant: Entrant) -> float:
        bounds = self.bounds
        nearly_done = bounds.proof == "wpm2" and 10 * (bounds.upper - bounds.lower) <= bounds.upper
        return 1.0 if not self.dense or entrant.seconds < 0.2 or nearly_done else 0.3

    def tree(self, entrant: Entrant) -> float:
        expected = self.bounds.tree_seconds
        if self.dense:
            return 12.0 if entrant.seconds < 1 or expected < 1000 else 1.0
        if expected < 20 + 4 * entrant.seconds:
            return 6.0
        # A lopsided tree shows no progress until it is nearly done. Packing problems make such trees.
        if self.problem.variables <= 200 or binary_only(self.problem):
            return 1.5 if entrant.seconds < 5 else 0.3
        return 0.5 if entrant.seconds < 0.3 or expected < 300 else 0.02

    def learning(self, entrant: Entrant) -> float:
        competitive = not self.dense and self.problem.size < 20_000
        return 0.6 if entrant.seconds < 0.3 or competitive else 0.2

    def mip(self, entrant: Entrant) -> float:
        leads = self.bounds.proof in (HIGHS, "lp")
        if self.problem.linear:  # HiGHS has the constraints as they are, and the others an encoding
            return 8.0 if leads else 1.0 if entrant.seconds < 0.5 else 3.0
        return 2.0 if leads else 0.6 if entrant.seconds < 0.6 else 0.1

    def improver(self, entrant: Entrant) -> float:
        fruitful = entrant.seconds <= 0.05 + 1.5 * entrant.improved_at
        return (0.15 if fruitful else 0.03) * (1 if self.alone or self.dense else 3)


def _team(
    problem: Problem, bounds: Bounds, options: Options, first: Entrant, whole: bool, alone: bool
) -> list[Entrant]:
    """In order of importance."""
    from ..engines.neighbourhood import neighbourhood_search

    shares, kernels = Shares(problem, bounds, alone), branch_and_bound.in_range(problem)
    wait = (HEAD_START if alone else 0) + 1e-6 * problem.size  # others copy the formula, which takes time
    with_mip = allows_mip(problem) and not options.no_mip
    if alone and with_mip and problem.linear:
        wait += LINEAR_HEAD_START
    team, dense = [first], shares.dense
    if not dense:  # local search is a member of its own
        options = replace(options, bnb={"local_search": False, **(options.bnb or {})})

    def join(
        name: str, engine: Callable[..., Steps[None]], share: Callable[[Entrant], float], after: float = wait
    ) -> None:
        team.append(Entrant(name, partial(engine, problem, bounds, options), share, after))

    if kernels and dense:
        first.share = shares.wpm2
        join("bnb", branch_and_bound.tree_search, shares.tree, 0)
        team.reverse()
    if with_mip:
        join("mip", mip, shares.mip, min(wait, 0.1) if problem.linear else wait + dense)
    if kernels:
        join("bnb_cdcl", branch_and_bound.learning_search, shares.learning)
        join("local", branch_and_bound.local_search, shares.improver)
    if kernels and not dense and allows_tree_search(problem):
        join("bnb", branch_and_bound.tree_search, shares.tree)
    if not dense:
        join("neighbourhood", neighbourhood_search, shares.improver)
    if whole:
        join("parts", _apart, lambda _: 4.0)
    return team


def _apart(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    from .parts import solve_apart, split

    if parts := (yield from split(problem)):
        options = replace(options, no_mip=options.no_mip or len(parts) > 4)  # each would start a process
        bounds.stats["parts"] = len(parts)
        yield from solve_apart(parts, bounds, lambda part, own: portfolio(part, own, options, 0, 1, None, whole=False))
