"""An exact search over LP bounds. HiGHS advises; every bound, fixing and cut is derived again in integers.

The kernels are loaded only when they are used.
"""

from importlib import import_module
from importlib.util import find_spec

from ...errors import UsageError
from ...options import Options
from ...problem import Steps
from ...runtime.task import Task

LARGEST = 1_200_000  # literals of a problem with linear constraints on which the default tries an LP, and
LARGEST_CLAUSAL = 600_000  # of one without; setting up takes about two units of work for each


def highs_available() -> bool:
    """Whether HiGHS is installed. It is not loaded, which takes a tenth of a second and may yet fail."""
    return find_spec("highspy") is not None


def load_highs(options: Options) -> bool:
    """False if it cannot be loaded. That is an error only if the options ask for it by name."""
    try:
        import_module("highspy")
    except (ImportError, OSError) as error:
        for name in {"lp", "mip"} & {options.engine, options.cover_optimizer}:
            raise UsageError(f"{name} needs the package highspy, which cannot be loaded: {error}") from None
        return False
    return True


def lp_search(task: Task) -> Steps[None]:
    """Ends only when the bounds meet, or at once without HiGHS."""
    if load_highs(task.options):
        from .engine import whole_search

        yield from whole_search(task)


def lp_if_it_pays(task: Task) -> Steps[None]:
    """Ends early unless the root's bound is about as good as what the other engines have proved."""
    if task.problem.size <= (LARGEST if task.problem.linear else LARGEST_CLAUSAL) and load_highs(task.options):
        from .engine import search_after_trial

        yield from search_after_trial(task)


def fixed_by_reduced_costs(task: Task) -> Steps[list[int]]:
    """Literals that hold in every model cheaper than the upper bound.

    It raises the lower bound too. If that settles the problem, the bounds meet and the list is empty.
    """
    if not load_highs(task.options):
        return []
    from .engine import root_literals

    return (yield from root_literals(task))
