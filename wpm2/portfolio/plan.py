"""From the options to the engine that runs."""

from dataclasses import replace
from functools import partial
from math import inf

from ..bounds import Bounds
from ..covers.memory import Memory
from ..engines import branch_and_bound
from ..engines.wpm1 import wpm1
from ..engines.wpm2 import mip, wpm2
from ..options import Options
from ..problem import Problem, Steps
from .team import portfolio
from .turns import Entrant, take_turns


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
        return portfolio(problem, bounds, options, seat, seats, memory)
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
