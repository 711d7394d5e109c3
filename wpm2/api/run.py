"""One solve: normalize, run the engines, and price what they find on the input."""

import contextlib
import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any

from ..errors import EngineError
from ..formula.pace import Spend
from ..formula.result import Result, Status
from ..formula.weights import Weight, as_weight, simplest
from ..options import Options
from ..portfolio.plan import check, search
from ..problem import Steps
from ..problem.normalize import Normalizer
from ..runtime.bounds import Bounds
from ..runtime.budget import Budget, LimitReached
from ..runtime.state import IncrementalState
from ..runtime.task import Engine, Event, Task
from .levels import Levels
from .tracing import trace_file

WIDEST_GAP = 1e300  # stands in for an infinite one


def spending(budget: Budget) -> Spend:
    """For loops below the runtime, which know nothing of budgets."""

    def spend(work: float) -> None:
        budget.charge(work)
        budget.check()

    return spend


def driver_for(options: Options, supervised: bool = False) -> Engine:
    if supervised or options.jobs > 1 or options.memory_limit or options.scheduler:
        from ..parallel.workers import supervise

        return supervise
    return search


class Run:
    """Its result can be read at any moment and from any thread, also after an exception."""

    def __init__(
        self,
        normalizer: Normalizer,
        options: Options,
        budget: Budget,
        on_model: Callable[[Result], object] | None = None,
    ) -> None:
        check(options)
        self.normalizer, self.options, self.budget, self.on_model = normalizer, options, budget, on_model
        self.formula = normalizer.formula
        self.levels: Levels | None = None
        self.variable_names: Mapping[Hashable, int] | None = None
        self.task: Task | None = None
        self.out_of_memory = False
        self._weights: Sequence[Weight] = self.formula.weights
        self._assumptions: tuple[int, ...] = ()
        self._priced: bytes | None = None
        self._was_better = False  # of `_priced`
        self._best: tuple[Weight, bytes, list[int]] | None = None
        self._pricing = threading.RLock()
        self._callback_error: BaseException | None = None

    def search(
        self,
        driver: Engine,
        assumptions: Sequence[int] = (),
        prepare: Callable[[Task], None] | None = None,
        state: IncrementalState | None = None,
    ) -> None:
        """`prepare` may adjust the problem and offer hints."""
        normalizer, budget = self.normalizer, self.budget
        if self.levels:
            self._weights = self.levels.scaled
        self._assumptions = tuple(assumptions)
        self._variables = max([self.formula.variables, *map(abs, assumptions)])
        try:
            problem = budget.finish(normalizer.problem(assumptions, self._weights, spending(budget)))
        except LimitReached:
            return
        self._unit, self._offset = normalizer.unit, normalizer.offset
        bounds = Bounds(problem, budget, normalizer.cutoff())
        self.task = task = Task(problem, bounds, budget, self.options, state=state or IncrementalState())
        trace = self.options.trace
        if trace is None or callable(trace):
            self._search(task, driver, prepare, trace)
        else:
            with trace_file(trace, task.warn) as write:
                self._search(task, driver, prepare, write)
        if self._callback_error:
            raise self._callback_error

    def _search(
        self,
        task: Task,
        driver: Engine,
        prepare: Callable[[Task], None] | None,
        trace: Callable[[Event], object] | None,
    ) -> None:
        if trace:
            task.on_event = partial(self._report, trace)
        if self.on_model or trace:
            task.bounds.on_model = self._announce
        try:
            if prepare:
                prepare(task)
            if not task.bounds.closed:
                options = self.options
                may_end_early = (options.gap, options.target, options.stall_limit) != (None, None, None)
                task.run(self._until_good_enough(task, driver) if may_end_early else driver(task))
        except MemoryError:
            task.warn("memory ran out")
            self.out_of_memory = True
        except LimitReached:  # from a loop that is no generator
            pass
        finally:
            task.bounds.on_model = task.on_event = None
            self.budget.stall_after(None)

    def _until_good_enough(self, task: Task, driver: Engine) -> Steps[None]:
        bounds, options = task.bounds, self.options
        target = None if options.target is None else self.formula.stated(as_weight(options.target))
        lower = upper = None
        with contextlib.closing(driver(task)) as steps:
            for _ in chain([None], steps):  # a hint may do
                if bounds.upper != upper:
                    self.budget.stall_after(options.stall_limit)
                    if bounds.model and target is not None and self.result().cost <= target:  # type: ignore[operator]
                        return
                moved = (lower, upper) != (bounds.lower, bounds.upper)
                if moved and bounds.model and options.gap is not None and self._within_gap(self.result()):
                    return
                lower, upper = bounds.lower, bounds.upper
                yield None

    def _within_gap(self, result: Result) -> bool:
        """With levels, each of them has to be."""
        assert result.cost is not None and result.lower_bound is not None
        gap = as_weight(min(self.options.gap or 0, WIDEST_GAP))
        pairs = [(cost, result.level_bounds[level]) for level, cost in result.level_costs.items()]
        pairs.append((result.cost, result.lower_bound))
        return all(cost - bound <= gap * max(cost, -cost) for cost, bound in pairs)

    def _report(self, trace: Callable[[Event], object], event: Event) -> None:
        costs = {name: self._cost(event[name]) for name in ("lower", "upper") if event[name] is not None}
        if "bound" in event:
            costs["bound"] = simplest(self._unit * event["bound"])
        self._call_back(trace, event | costs)

    def _announce(self, model: bytes) -> None:
        assert self.task
        better = self._price(model)
        self.task.trace("model")
        if self.on_model and better:
            self._call_back(self.on_model, self.result())

    def _call_back(self, function: Callable[[Any], object], argument: object) -> None:
        """An exception stops the search and is raised after it. On its way up, an engine might take it for its own."""
        if self._callback_error is None:
            try:
                function(argument)
            except BaseException as error:
                self._callback_error = error
                self.budget.stop()

    def _cost(self, of_problem: int) -> Weight:
        return simplest(self._offset + self._unit * of_problem)

    def _price(self, model: bytes) -> bool:
        """Checks a model on the input, and says whether it is better than all before it."""
        with self._pricing:
            if model is not self._priced:
                values = self.normalizer.numbering.expand(model, self._variables)
                if fault := self.formula.fault(values):
                    raise EngineError(f"an engine's model does not hold: {fault}")
                violated = self.formula.violated(values)
                cost = self.formula.price(violated, values, self._weights)
                self._was_better = self._best is None or cost < self._best[0]
                if self._was_better:
                    self._best = cost, values, violated
                self._priced = model
            return self._was_better

    def result(self) -> Result:
        result = self._scaled_result()
        return self.levels.unscaled(result) if self.levels else result

    def _scaled_result(self) -> Result:
        task = self.task
        stats = {"decisions": 0, "work": self.budget.work, "seconds": self.budget.elapsed()}
        if task is None:
            least = self.formula.least_cost(self._weights)
            warnings, assumed = list(self.formula.warnings), self._assumptions
            return Result(
                status=Status.UNKNOWN, lower_bound=least, warnings=warnings, stats=stats, _assumptions=assumed
            )
        bounds = task.bounds
        closed, lower = bounds.closed, self._cost(bounds.lower)  # before the model, which a running search may yet find
        if model := bounds.model:
            self._price(model)
        cost, values, violated = self._best or (None, None, [])
        if cost is None:
            status = Status.UNSATISFIABLE if closed else Status.UNKNOWN
        elif cost < lower:
            raise EngineError(f"a model costs less on the input than the bound from {bounds.prover}")
        else:
            status = Status.OPTIMUM if cost == lower else Status.FEASIBLE
        return Result(
            status=status,
            cost=cost,
            lower_bound=None if status is Status.UNSATISFIABLE else lower,
            violated=violated.copy(),
            rests_on_highs=not bounds.exact,
            warnings=self.formula.warnings + task.warnings,
            stats={**stats, **task.stats, "proof": bounds.prover},
            _values=values,
            _variables=self.variable_names,
            _assumptions=self._assumptions,
        )
