"""From the options to the engine that runs."""

from dataclasses import replace
from math import inf

from ..engines import branch_and_bound
from ..engines.lp import lp_search
from ..engines.wpm1 import wpm1
from ..engines.wpm2 import wpm2
from ..options import Options
from ..problem import Steps
from ..runtime.scheduler import Subsolver
from ..runtime.task import Task
from . import policy
from .team import portfolio, seat_of_portfolio

MOST_PATIENCE = 10**9  # of local search without a limit, in its elementary operations
LINEAR_PATIENCE = 500_000  # the same on linear constraints, in work


def check(options: Options) -> None:
    """Raises UsageError for what Options cannot judge on its own."""
    if options.bnb:
        branch_and_bound.techniques(options)


def search(task: Task, seat: int = 0, seats: int = 1) -> Steps[None]:
    """The work of one process among `seats`."""
    engine, problem = task.options.engine, task.problem
    if task.options.certificate:
        from .certified import certified

        return certified(task)
    if engine == "auto":
        return portfolio(task) if seats == 1 else seat_of_portfolio(task, seat, seats)
    if engine == "mip":
        return _mip_then_wpm2(task)
    if engine == "lp":
        return lp_search(task)
    if engine == "wpm1":
        return wpm1(task)
    if engine == "wpm2":
        return wpm2(task)
    if not branch_and_bound.in_range(problem):
        task.warn(branch_and_bound.TOO_HEAVY)
        return wpm2(task)
    if engine == "local":
        limited = task.options.time_limit is not None or task.budget.limited
        if problem.linear:
            from ..engines.neighbourhood import linear_search

            return linear_search(task, inf if limited else LINEAR_PATIENCE)
        patience = inf if limited else min(300 * problem.variables * problem.size, MOST_PATIENCE)
        return branch_and_bound.local_search(task, patience)
    return branch_and_bound.tree_search(task) if engine == "bnb" else branch_and_bound.learning_search(task)


def _mip_then_wpm2(task: Task) -> Steps[None]:
    """WPM2 decides what HiGHS leaves open, and confirms that there is no model."""
    from ..engines.mip import mip
    from ..engines.mip_model import trusted

    exact = replace(task, options=replace(task.options, engine="wpm2", cover_optimizer="cores"))
    highs, finisher = Subsolver(task, mip(task)), Subsolver(task, wpm2(exact))
    try:
        yield from highs.run(inf if trusted(task.problem) else policy.HEAD_START)
        while not finisher.ended:
            yield from highs.run(policy.TURN)
            yield from finisher.run(policy.TURN)
    finally:
        highs.close()
        finisher.close()
