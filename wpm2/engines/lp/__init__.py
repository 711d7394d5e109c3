"""An exact search over LP bounds. HiGHS advises; every bound, fixing and cut is derived again in integers.

The kernels are loaded only when they are used.
"""

from ...problem import Steps
from ...runtime.task import Task

LARGEST = 1_200_000  # literals of a problem with linear constraints on which the default tries an LP, and
LARGEST_CLAUSAL = 600_000  # of one without; setting up takes about two units of work for each


def lp_search(task: Task) -> Steps[None]:
    """Ends only when the bounds meet."""
    from .engine import whole_search

    return whole_search(task)


def lp_if_it_pays(task: Task) -> Steps[None]:
    """Ends early unless the root's bound is about as good as what the other engines have proved."""
    if task.problem.size <= (LARGEST if task.problem.linear else LARGEST_CLAUSAL):
        from .engine import search_after_trial

        yield from search_after_trial(task)


def fixed_by_reduced_costs(task: Task) -> Steps[list[int]]:
    """Literals that hold in every model cheaper than the upper bound.

    It raises the lower bound too. If that settles the problem, the bounds meet and the list is empty.
    """
    from .engine import root_literals

    return root_literals(task)
