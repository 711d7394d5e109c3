"""An exact search over LP bounds. HiGHS advises; every bound, fixing and cut is derived again in integers."""

from ...problem import Steps
from ...runtime.task import Task

LARGEST = 1_200_000  # literals of a problem with linear constraints on which the default tries an LP, and
LARGEST_CLAUSAL = 400_000  # of one without
ROOT_WORK = 1_500_000  # of that LP
CLOSE = 0.8  # of the known lower bound, which the LP must reach


def lp_search(task: Task) -> Steps[None]:
    from .engine import finish, start

    yield from finish(task, (yield from start(task)))


def lp_if_it_pays(task: Task) -> Steps[None]:
    """Ends early unless the root's bound is about as good as what the other engines have proved."""
    problem, bounds = task.problem, task.bounds
    if problem.size > (LARGEST if problem.linear else LARGEST_CLAUSAL):
        return
    from .engine import finish, start

    search = yield from start(task)
    if search and not (yield from search.solve_root(ROOT_WORK)):
        search = None
    if search and not problem.linear:
        bound = search.program.least + search.root_bound * search.program.unit
        if not search.root_bound or 100 * bound < int(100 * CLOSE) * bounds.lower:
            return
    yield from finish(task, search)


def fixed_by_reduced_costs(task: Task) -> Steps[list[int]]:
    """Literals that hold in every model cheaper than the upper bound. It also raises the lower bound."""
    from .engine import root_literals

    return root_literals(task)
