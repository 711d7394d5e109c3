"""Large-neighbourhood search: it frees a region of the best model, and solves what is left exactly."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bnb.local.search import TICKS_PER_UNIT
from bnb.local.table import Table

from ...options import Options
from ...problem import Steps
from ...problem.structure import suits_tree_search
from ...problem.table import table_of
from ...runtime.scheduler import Attempts, Bandit, Subsolver
from ...runtime.task import Engine, Task
from ..branch_and_bound import tree_search
from ..lp import highs_available, lp_search
from ..wpm2 import wpm2
from .lagrangian import Lagrangian
from .local import local_search
from .region import Region
from .restriction import Restriction
from .size import Size

FIRST_SIZE, LEAST_SIZE = 100, 8  # variables
FIRST_EFFORT, MOST_EFFORT = 8_000, 1_000_000  # work for one small problem
EFFORT_GROWTH = 1.02  # after each failure: the cheap neighbourhoods are used up first
EFFORT_RELIEF = 1.08  # after each success
FAMILIES = 3  # of long rows, that get a neighbourhood each
SHORTEST_FAMILY = 5
CORE_PER_ROW, CORE_EFFORT = 3, 200_000  # the variables that a core problem has for each hard row, and its work
LARGEST_CORE = 200_000  # variables; it is taken out of the table in one step


class Neighbourhood(NamedTuple):
    """A way to choose a region, and an engine for it."""

    choose: Callable[[int], object]
    engine: Engine
    size: Size


def neighbourhood_search(task: Task) -> Steps[None]:
    """It needs a model to begin with."""
    table = table_of(task.problem, task.budget.charge)
    yield None
    if table and table.count > table.hard and task.bounds.model:
        search = _Search(task, table)
        yield from Bandit({Attempts(task, partial(search.attempt, each)): 1 for each in search.neighbourhoods()}).run()


def core_problems(task: Task) -> Steps[None]:
    """Local search among the variables of low Lagrangian cost. It needs a model to begin with."""
    table = table_of(task.problem, task.budget.charge)
    yield None
    if table and table.count > table.hard and task.bounds.model:
        search = _Search(task, table)
        search.follow_best()
        lagrangian = Lagrangian(search.region.assignment, task.options.seed)
        while lagrangian.step():
            yield from search.charge()
        while True:
            search.follow_best()
            search.region.of_variables(lagrangian.cheapest(CORE_PER_ROW * table.hard)[:LARGEST_CORE])
            task.budget.check()
            yield from search.solve(local_search, CORE_EFFORT)


class _Search:
    def __init__(self, task: Task, table: Table) -> None:
        self.task, self.table, self.region = task, table, Region(table, task.options.seed)
        self.restriction = Restriction(self.region)
        self.options = Options(seed=task.options.seed, cover_optimizer="cores", oracle="cdcl")
        self.effort: float = FIRST_EFFORT
        self.known: bytes | None = None  # the task's best model, when the region last had it

    def neighbourhoods(self) -> list[Neighbourhood]:
        region, task = self.region, self.task
        choices: list[Callable[[int], object]] = [region.along_rows, region.along_obstacles]
        choices += [partial(region.in_windows, windows=windows) for windows in (1, 3)]
        families = region.families(SHORTEST_FAMILY)
        task.budget.charge(self.table.count / 10)
        # A family that reaches few of the variables would always free the same ones.
        wide = [n for n, rows in families.items() if len(rows) > 2 and 4 * n * len(rows) >= self.table.variables]
        choices += [partial(region.of_rows, rows=families[n]) for n in sorted(wide, reverse=True)[:FAMILIES]]
        engines = [wpm2] if task.options.no_mip or not highs_available() else [wpm2, lp_search]
        return [Neighbourhood(choose, engine, Size(FIRST_SIZE, LEAST_SIZE)) for choose in choices for engine in engines]

    def attempt(self, neighbourhood: Neighbourhood) -> Steps[None]:
        self.follow_best()
        neighbourhood.choose(int(neighbourhood.size.wanted))
        cost = self.region.assignment.cost
        subsolver = yield from self.solve(neighbourhood.engine, self.effort)
        neighbourhood.size.adapt(subsolver.task.bounds.closed, self.table.variables)
        if self.region.assignment.cost < cost:
            self.effort = max(FIRST_EFFORT, self.effort / EFFORT_RELIEF)
        elif subsolver.work > self.effort / 4:
            self.effort = min(MOST_EFFORT, self.effort * EFFORT_GROWTH)

    def follow_best(self) -> None:
        task = self.task
        if task.bounds.model and task.bounds.model is not self.known:
            self.known = task.bounds.model
            self.region.move_to(self.known, task.problem.assumptions)

    def charge(self) -> Steps[None]:
        self.task.budget.charge(50 + self.region.assignment.ticks / TICKS_PER_UNIT)
        self.region.assignment.ticks = 0
        yield None

    def solve(self, engine: Engine, effort: float) -> Steps[Subsolver]:
        """An equally good model is welcome too: moving along a plateau is what leads out of it."""
        task, (problem, start) = self.task, self.restriction.problem()
        yield from self.charge()
        cost = problem.cost(start)
        part = task.subtask(problem, cost + 1, replace(self.options, seed=task.stats["neighbourhoods"]))
        if dense := engine is wpm2 and suits_tree_search(problem):  # where max-resolution is far ahead of cores
            engine, part.options = tree_search, Options(bnb={"local_search": False})
        if engine is local_search:
            part.bounds.offer(start)
        with closing(Subsolver(part, engine(part))) as subsolver:
            for _ in subsolver.run(effort):
                yield None  # its progress is not the whole problem's
        better = part.bounds.upper < cost
        task.stats.update(neighbourhoods=1, better_neighbourhoods=int(better))
        task.stats.update(bnb_neighbourhoods=int(dense), better_bnb_neighbourhoods=int(dense and better))
        if part.bounds.model:
            self.restriction.adopt(part.bounds.model)
        if better and task.bounds.offer(self.region.assignment.model()):
            self.known = task.bounds.model
        return subsolver
