"""Freeing a region of the model, and solving what is left exactly."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ...options import Options
from ...problem import Steps
from ...runtime.scheduler import Subsolver
from ...runtime.task import Engine, Task
from ..linear.table import Table
from ..linear.walker import TICKS_PER_UNIT
from ..lp import lp_search
from ..wpm2 import wpm2
from .centre import Centre
from .region import Region
from .restriction import Restriction

FIRST_SIZE, LEAST_SIZE = 100, 8  # variables
FIRST_EFFORT, MOST_EFFORT = 8_000, 1_000_000  # work for one small problem
EFFORT_GROWTH = 1.02  # after each failure: the cheap moves are used up first
EFFORT_RELIEF = 1.08  # after each success
SIZE_FACTOR = 1.08  # after each try; the first tries take larger steps
FAMILIES = 3  # of long rows, that get a move each
SHORTEST_FAMILY = 5


@dataclass
class Move:
    """A way to choose a region, and an engine for it. The size settles where half of the problems get solved."""

    choose: Callable[[int], object]
    engine: Engine
    size: float = FIRST_SIZE
    tries: int = 0

    def adapt(self, solved: bool, variables: int) -> None:
        self.tries += 1
        factor = SIZE_FACTOR + 1 / self.tries
        self.size = min(variables, max(LEAST_SIZE, self.size * factor if solved else self.size / factor))


class Neighbourhoods:
    def __init__(self, task: Task, table: Table, centre: Centre) -> None:
        self.task, self.table, self.centre = task, table, centre
        self.region = Region(table, task.problem.assumptions, task.options.seed)
        self.restriction = Restriction(self.region, task.problem.weights)
        self.options = Options(seed=task.options.seed, cover_optimizer="cores", oracle="cdcl")
        self.effort: float = FIRST_EFFORT
        self._centred: bytes | None = None

    def moves(self) -> list[Move]:
        region, task = self.region, self.task
        choices: list[Callable[[int], object]] = [region.along_rows, region.along_obstacles]
        choices += [partial(region.in_windows, windows=windows) for windows in (1, 3)]
        families = region.families(SHORTEST_FAMILY)
        task.budget.charge(self.table.count / 10)
        # A family that reaches few of the variables would always free the same ones.
        wide = [n for n, rows in families.items() if len(rows) > 2 and 4 * n * len(rows) >= self.table.variables]
        choices += [partial(region.of_rows, rows=families[n]) for n in sorted(wide, reverse=True)[:FAMILIES]]
        engines: list[Engine] = [wpm2] if task.options.no_mip else [wpm2, lp_search]
        return [Move(choose, engine) for choose in choices for engine in engines] + [Move(self._softs_only, wpm2)]

    def _softs_only(self, size: int) -> None:
        self.region.along_rows(size)
        self.region.with_all_unpriced()

    def attempt(self, move: Move) -> Steps[None]:
        task, region, centre = self.task, self.region, self.centre
        assert centre.model
        if centre.model is not self._centred:
            region.centre(centre.model)
            self._centred = centre.model
        move.choose(int(move.size))
        problem, start = self.restriction.problem()
        task.budget.charge(50 + region.ticks / TICKS_PER_UNIT)
        region.ticks = 0
        yield None
        cost = problem.cost(start)
        # An equally good model is welcome too: moving along a plateau is what leads out of it.
        part = task.subtask(problem, cost + 1, self.options)
        runner = Subsolver(part, move.engine(part))
        try:
            for _ in runner.run(self.effort):
                yield None  # its progress is not the whole problem's
        finally:
            runner.close()
        move.adapt(part.bounds.closed, self.table.variables)
        task.stats["neighbourhoods"] += 1
        if part.bounds.upper < cost:
            task.stats["better_neighbourhoods"] += 1
            self.effort = max(FIRST_EFFORT, self.effort / EFFORT_RELIEF)
        elif runner.work > self.effort / 4:
            self.effort = min(MOST_EFFORT, self.effort * EFFORT_GROWTH)
        if part.bounds.model and part.bounds.model != start:
            centre.consider(self.restriction.extended(part.bounds.model))
