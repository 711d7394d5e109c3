"""Local search as an engine. It takes the other engines' models, and gives them its own."""

from math import inf

from bnb.local.search import REPAIR, TICKS_PER_UNIT, LocalSearch
from bnb.local.table import Table

from ...encodings import clausal
from ...formula.clauses import model_of
from ...problem import Steps
from ...problem.table import rounded, table_of
from ...runtime.task import Task

STEP_TICKS = 5_000 * TICKS_PER_UNIT
# On its own and without a limit, it ends after this much work without a better model, for each variable and literal,
PATIENCE, MOST_PATIENCE = 3, 10_000_000  # but no more than this.


def local_search(task: Task) -> Steps[None]:
    """Beside other engines."""
    if table := table_of(task.problem, task.budget.charge):
        yield from _walk(task, table, inf)


def local_search_alone(task: Task) -> Steps[None]:
    problem, limited = task.problem, task.options.time_limit is not None or task.budget.limited
    table = table_of(problem, task.budget.charge)
    if table := table or table_of((yield from clausal(problem, task.budget)), task.budget.charge):
        yield from _walk(task, table, inf if limited else min(PATIENCE * table.variables * table.size, MOST_PATIENCE))


def _walk(task: Task, table: Table, patience: float) -> Steps[None]:
    problem, bounds, budget = task.problem, task.bounds, task.budget
    budget.check()  # building the table was a step of its own
    search = LocalSearch(table, task.options.seed, problem.assumptions)
    assignment, weights = search.assignment, rounded(problem.weights)
    if task.hint:
        search.start(model_of(task.hint, problem.variables), REPAIR)
    incumbent, upper = None, sum(weights) + 1  # in the table's weights
    charged, improved_at = 0, budget.own
    while not search.ended and budget.own - improved_at <= patience:
        if bounds.model and bounds.model is not incumbent:
            incumbent, upper = bounds.model, bounds.upper
            if weights is not problem.weights:
                upper = sum(weights[index] for index in problem.soft.falsified(incumbent))
        if model := search.step(STEP_TICKS, incumbent, upper):
            bounds.offer(model)
            upper, improved_at = assignment.found, budget.own
        budget.charge(1 + (assignment.ticks - charged) / TICKS_PER_UNIT)
        charged = assignment.ticks
        yield None
