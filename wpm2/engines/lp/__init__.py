"""An exact search over LP bounds."""

from ...errors import UsageError
from ...problem import Steps
from ...runtime.task import Task


def lp_search(task: Task) -> Steps[None]:
    raise UsageError("the engine lp is not built yet")
