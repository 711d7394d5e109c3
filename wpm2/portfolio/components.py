"""Independent components of a problem, solved apart: their search trees then add up instead of multiplying."""

from ..presolve.components import Component, joined, split
from ..problem import Steps
from ..runtime.scheduler import Scheduler, Subsolver
from ..runtime.task import Engine, Task
from .plan import portfolio


def solve_components(task: Task) -> Steps[None]:
    """It ends at once unless the problem falls apart."""
    if components := (yield from split(task.problem, task.budget)):
        task.stats["parts"] = len(components)
        yield from solve_apart(task, components, lambda part: portfolio(part, without="components"))


def solve_apart(task: Task, components: list[Component], engine: Engine) -> Steps[None]:
    bounds, subtasks = task.bounds, [task.subtask(problem) for problem, _ in components]
    each = [own.bounds for own in subtasks]

    def add_up(subsolver: Subsolver) -> None:
        own, exact = subsolver.task.bounds, all(other.exact for other in each)
        if own.closed and not own.model:
            bounds.close(own.prover, exact)
        if all(other.model for other in each) and sum(other.upper for other in each) < bounds.upper:
            bounds.offer(joined(components, [other.model or b"" for other in each], task.problem.variables))
        bounds.raise_lower(sum(other.lower for other in each), own.prover, exact)

    for _ in Scheduler(Subsolver(own, engine(own)) for own in subtasks).run(add_up):
        yield None  # a component's progress is not the whole problem's
