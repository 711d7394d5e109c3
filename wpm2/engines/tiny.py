"""A first try at the tiny problems of a kept Solver, by iterative deepening (IDA*)."""

from dataclasses import dataclass

from ..formula.edits import Edit
from ..runtime.task import Task
from .deepening import IterativeDeepening, suits

TICKS_PER_UNIT = 300
ALLOWANCE = 500  # work for each solve; about what WPM2 takes for the easiest
MOST_SAVED = 20_000  # of unused allowances, for the solve that has to prove a higher bound
MOST_FAILURES = 3  # it does not propagate or learn, so after these it leaves the problem to the other engines


@dataclass
class DeepeningState:
    kernel: IterativeDeepening | None = None
    made_at: int = -1  # the kernel's moment in the log
    saved: float = 0
    failures: int = 0


def iterative_deepening(task: Task) -> None:
    problem, bounds, log = task.problem, task.bounds, task.state.log
    if not (kept := task.state.engines.get("deepening")):
        kept = task.state.engines["deepening"] = DeepeningState()
    if kept.failures >= MOST_FAILURES or problem.linear or problem.assumptions:
        return
    if log.has(Edit.OBJECTIVE, kept.made_at):
        kept.kernel, kept.made_at = IterativeDeepening(problem) if suits(problem) else None, log.now
    if not (kernel := kept.kernel) or not kernel.follow(problem.hard):
        return
    kept.saved = min(kept.saved + ALLOWANCE, MOST_SAVED)
    model = kernel.run(int(kept.saved * TICKS_PER_UNIT), problem.variables)
    work, kernel.ticks = kernel.ticks / TICKS_PER_UNIT, 0
    task.budget.charge(work + 1)
    kept.saved -= work
    if model:
        bounds.keep(model, problem.cost(model))  # a second pass over the clauses would take a sixth of the solve
    elif not kernel.refuted:
        kept.failures += 1
    bounds.raise_lower(kernel.lower, "deepening")
