"""The methods take turns, and those that have lately paid get more of them."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import count
from math import inf

from ...formula.clauses import model_of
from ...problem import Steps
from ...runtime.scheduler import Subsolver
from ...runtime.task import Task
from ..branch_and_bound import local_search
from ..linear.walker import Walker, table_of
from .centre import Centre
from .exchange import exchanges
from .moves import Neighbourhoods

TURN = 15_000  # work of a method that goes on where it stopped
WALK_ALONE = 60_000  # work without a better model; until then the walk descends far faster than anything else
REPAIR_WORK = 30_000  # and one more for each literal
REPAIR_STEPS = 20  # the hard rows weigh this much more, so that the walk mends the hint before it strays from it
WALK_STEPS = 100  # of the shortest fruitless walk
FORGETTING = 0.98  # for each turn, of what a method spent and achieved
CREDIT = 0.2  # successes that a method is granted in advance, which keeps every one in use
WALK_CREDIT = 1.0  # it is one method beside a dozen moves, and wins only after long runs
MOST_SUCCESSES = 4  # that one large gain counts for


@dataclass
class Method:
    attempt: Callable[[], Steps[None]]
    needs_model: bool = True
    credit: float = CREDIT
    work: float = 0
    successes: float = 0

    def debt(self) -> float:
        return self.work / (self.successes + self.credit)


class Rota:
    def __init__(self, task: Task, centre: Centre) -> None:
        self.budget, self.centre = task.budget, centre
        self.methods: list[Method] = []
        self.usual_gain = 0  # a running mean, since gains shrink as the model improves

    def turn(self) -> Steps[None]:
        budget, centre = self.budget, self.centre
        centre.follow_best()
        method = min((method for method in self.methods if centre.model or not method.needs_model), key=Method.debt)
        for other in self.methods:
            other.work *= FORGETTING
            other.successes *= FORGETTING
        start, cost, before = centre.model, centre.cost, budget.work
        with closing(method.attempt()) as steps:
            for _ in steps:
                method.work += budget.work - before
                yield None
                before = budget.work  # other engines have had their turns in between
        method.work += 1 + budget.work - before
        if start and centre.cost < cost:
            method.successes += self._worth(cost - centre.cost)
        yield None

    def _worth(self, gain: int) -> float:
        usual = self.usual_gain or gain
        gain = min(gain, MOST_SUCCESSES * usual)
        self.usual_gain = (4 * usual + gain + 2) // 5
        return float(Fraction(gain, usual))


def neighbourhood_search(task: Task) -> Steps[None]:
    """Large-neighbourhood search. A hint is repaired first."""
    problem, centre = task.problem, Centre(task)
    rota, table = Rota(task, centre), table_of(problem, task.budget)
    yield None
    with ExitStack() as stack:
        if table and (problem.linear or task.hint):
            walker = Walker(table, problem.weights, task.budget, task.options.seed)
            if task.hint:
                yield from _repair(task, walker, centre)
            if problem.linear:
                walks = stack.enter_context(closing(Subsolver(task, _walks(task, walker, centre))))
                yield from _while_it_pays(walks, WALK_ALONE)
                rota.methods.append(Method(partial(walks.run, TURN), needs_model=False, credit=WALK_CREDIT))
        exchange = stack.enter_context(closing(Subsolver(task, exchanges(task, centre))))
        rota.methods.append(Method(partial(exchange.run, TURN), needs_model=False))
        if table and table.count > table.hard:
            neighbourhoods = Neighbourhoods(task, table, centre)
            rota.methods += [Method(partial(neighbourhoods.attempt, move)) for move in neighbourhoods.moves()]
        while not exchange.ended and not task.bounds.closed:
            yield from rota.turn()


def linear_search(task: Task, patience: float = inf) -> Steps[None]:
    """Local search on the linear constraints as they are. It ends after `patience` work without a better model."""
    if not (table := table_of(task.problem, task.budget)):
        yield from local_search(task, patience)
        return
    walker, centre = Walker(table, task.problem.weights, task.budget, task.options.seed), Centre(task)
    with closing(Subsolver(task, _walks(task, walker, centre))) as walks:
        yield from _while_it_pays(walks, patience)


def _while_it_pays(runner: Subsolver, patience: float) -> Steps[None]:
    while not runner.ended and runner.work - runner.improved_at < patience:
        yield from runner.run(min(TURN, patience))


def _repair(task: Task, walker: Walker, centre: Centre) -> Steps[None]:
    problem = task.problem
    walker.start(model_of(task.hint, problem.variables), problem.assumptions, REPAIR_STEPS)
    if model := (yield from walker.first_model(REPAIR_WORK + problem.size)):
        centre.consider(model)
        task.stats["repaired_hints"] += 1


def _walks(task: Task, walker: Walker, centre: Centre) -> Steps[None]:
    """Each walk starts at the centre, and goes on while it finds better models."""
    for steps, hard_steps in _schedule():
        centre.follow_best()
        start = centre.model or model_of(task.hint, task.problem.variables)
        walker.start(start, task.problem.assumptions, hard_steps)
        left = steps
        while left and not walker.ended:
            left -= 1
            if model := walker.step():
                cost = centre.cost
                centre.consider(model)
                if centre.cost < cost:
                    left = steps
            yield None


def _schedule() -> Iterator[tuple[int, int]]:
    """Lengths of 1, 2, 1, 4, 1, 2, 1, 8 and so on. The short walks begin with heavier hard rows, and so stay near."""
    for number in count(1):
        yield WALK_STEPS * (number & -number), (1, 5)[number % 2]
