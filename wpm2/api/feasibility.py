"""Whether the constraints of some selectors have a model, at the strength of a solve, and many times over."""

from collections.abc import Callable, Collection
from contextlib import closing

from bnb.local.search import PARTIAL, TICKS_PER_UNIT
from bnb.local.weighting import Weighting

from ..engines.farkas import Farkas
from ..engines.lp import lp_search
from ..errors import EngineError
from ..options import Options
from ..oracles import sat_oracle
from ..portfolio.plan import search
from ..problem import Problem, Steps
from ..problem.table import table_of
from ..runtime.budget import Budget
from ..runtime.scheduler import TIME_SLICE, Scheduler, Subsolver
from ..runtime.task import Task

FIRST_SLICE = 2_000  # work; it doubles, since most questions are easy for one of the methods
LP_WAIT, PORTFOLIO_WAIT = 100_000, 300_000  # work, in which the cheaper methods may answer a question alone
WINNER_SHARE = 1.5  # against 1 for the others, so that it goes first


class Feasibility:
    """The oracle is kept while the problem grows."""

    def __init__(self) -> None:
        self.oracle = sat_oracle()
        self._last_model = b""

    def follow(self, problem: Problem, selectors: Collection[int], budget: Budget, options: Options) -> None:
        """Before the questions about one state of the problem."""
        self.problem, self.selectors, self.budget = problem, selectors, budget
        self.options = Options(seed=options.seed, no_mip=options.no_mip)
        # Each method, with the work that a question has to take before it starts. A winner no longer waits.
        self._methods: dict[str, tuple[Callable[[Task], Steps[None]], float]] = {}
        if problem.linear:
            self._methods = {"local": (self._by_local_search, 0), "farkas": (self._by_farkas, 0)}
        self._methods["oracle"] = self._by_oracle, 0
        if problem.linear and not options.no_mip:  # for conflicts that need cuts or branching
            self._methods["lp"] = self._by_lp, LP_WAIT + problem.size
        self._methods["portfolio"] = self._by_portfolio, PORTFOLIO_WAIT + 10 * problem.size
        self._winner = "oracle"  # of the last question. The first goes to the oracle, whose cores are the smallest
        self._local_search: Weighting | None = None
        self._farkas: Farkas | None = None
        self._maybe_on = set(selectors)  # the selectors whose saved phase in the oracle may be true

    def core(self, on: list[int]) -> Steps[list[int] | None]:
        """Literals among `on` that cannot all be true, or None if there is a model."""
        budget, start = self.budget, self.budget.work
        budget.charge(20 + len(on) / 20)
        self._on = self._core = on
        task = Task.of(self.problem.assuming(on), budget, self.options)

        def share(subsolver: Subsolver) -> float:
            if subsolver.name == self._winner:
                return WINNER_SHARE
            return budget.work - start >= self._methods[subsolver.name][1]

        def after_slice(subsolver: Subsolver) -> None:
            scheduler.time_slice = min(max(FIRST_SLICE, (budget.work - start) / 4), TIME_SLICE)

        with closing(Subsolver(task, self._methods[self._winner][0](task), self._winner)) as first:
            yield from first.run(FIRST_SLICE)  # most questions are over before a scheduler could be set up
            if not task.bounds.closed:
                others = [name for name in self._methods if name != first.name]
                subsolvers = [first, *(Subsolver(task, self._methods[name][0](task), name) for name in others)]
                scheduler = Scheduler(subsolvers, share, FIRST_SLICE)
                with closing(scheduler.run(after_slice)) as steps:
                    while not task.bounds.closed:
                        yield next(steps)
                self._winner = next(each.name for each in subsolvers if each.improved_at or each.lower.gain_since(0))
        self._last_model = task.bounds.model or self._last_model
        return None if task.bounds.model else self._core

    def _by_oracle(self, task: Task) -> Steps[None]:
        """The other selectors are left free, which costs less than assuming that they are false."""
        oracle = self.oracle
        yield from oracle.load(self.problem, self.budget, final=False)
        if off := self._maybe_on.difference(self._on):
            oracle.prefer([-selector for selector in off])
        self._maybe_on = set(self._on)
        if (yield from oracle.solve(self._on)):
            if not self.problem.assuming(self._on).admits(model := oracle.model()):
                raise EngineError("the oracle's model does not hold")
            task.bounds.keep(model, 0)
        else:
            self._core = oracle.core()
            task.bounds.close("oracle")

    def _by_local_search(self, task: Task) -> Steps[None]:
        """The model of the last question usually breaks only the one constraint that this one adds."""
        if table := table_of(self.problem, self.budget.charge):
            search = self._local_search = self._local_search or Weighting(table, self.options.seed)
            search.start(self._last_model, self._with_others_off(task).problem.assumptions, PARTIAL[0])
            while True:
                search.run(FIRST_SLICE * TICKS_PER_UNIT // 2)
                self.budget.charge(1 + search.assignment.ticks / TICKS_PER_UNIT)
                search.assignment.ticks = 0
                if search.assignment.found >= 0:
                    task.bounds.offer(search.assignment.model())
                yield None

    def _by_farkas(self, task: Task) -> Steps[None]:
        if table := table_of(self.problem, self.budget.charge):
            farkas = self._farkas = self._farkas or Farkas(table)
            farkas.start(self._with_others_off(task).problem.assumptions)
            while not farkas.solved:
                if (core := farkas.run()) is not None:
                    self._core = core
                    task.bounds.close("farkas")
                self.budget.charge(1 + farkas.ticks / TICKS_PER_UNIT)
                farkas.ticks = 0
                yield None

    def _by_lp(self, task: Task) -> Steps[None]:
        yield from lp_search(self._with_others_off(task))

    def _by_portfolio(self, task: Task) -> Steps[None]:
        yield from search(self._with_others_off(task))

    def _with_others_off(self, task: Task) -> Task:
        """It takes time for each selector, so it waits for the first method that needs it."""
        assumptions = task.problem.assumptions
        if len(assumptions) == len(self._on):
            self.budget.charge(len(self.selectors) / 10)
            on = set(self._on)
            assumptions += [-selector for selector in self.selectors if selector not in on]
        return task
