"""One solve: normalize, run the engines, and price what they find on the input."""

import contextlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ..errors import EngineError, InputError
from ..formula.result import Result, Status
from ..formula.weights import Weight, as_weight, format_weight, simplest
from ..options import Options
from ..portfolio.plan import check, search
from ..problem import Steps
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget, LimitReached
from ..runtime.task import Engine, Event, Task


def driver_for(options: Options, supervised: bool = False) -> Engine:
    if options.scheduler:
        from ..portfolio.dask_pool import on_cluster

        return on_cluster
    if supervised or options.jobs > 1 or options.memory_limit:
        from ..portfolio.workers import supervise

        return supervise
    return search


class Run:
    """Its result can be read at any moment, also after an exception."""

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
        self.task: Task | None = None
        self.out_of_memory = False
        self._weights: Sequence[Weight] = self.formula.weights
        self._priced: bytes | None = None
        self._best: tuple[Weight, bytes, list[int]] | None = None

    def search(
        self,
        driver: Engine,
        assumptions: Iterable[int] = (),
        weights: Sequence[Weight] = (),
        prepare: Callable[[Task], None] | None = None,
    ) -> None:
        """`weights` stand in for the formula's, and `prepare` may adjust the problem and offer hints."""
        self._weights = weights or self._weights
        self._variables = max([self.formula.variables, *map(abs, assumptions)])
        try:
            problem = self.budget.finish(self.normalizer.problem(assumptions, weights))
        except LimitReached:
            return
        self._unit, self._offset = self.normalizer.unit, self.normalizer.offset
        self.task = task = Task.of(problem, self.budget, self.options, self.normalizer.cutoff())
        try:
            with self._tracing(task):
                if self.on_model or task.on_event:
                    task.bounds.on_model = self._announce
                if prepare:
                    prepare(task)
                task.run(driver(task) if self.options.gap is None else self._until_gap(task, driver))
        except MemoryError:
            task.warn("memory ran out")
            self.out_of_memory = True
        finally:
            task.bounds.on_model = None

    def _until_gap(self, task: Task, driver: Engine) -> Steps[None]:
        bounds, gap = task.bounds, as_weight(min(self.options.gap or 0, 1e300))
        with contextlib.closing(driver(task)) as steps:
            for _ in steps:
                cost = self._cost(bounds.upper)
                if bounds.model and cost - self._cost(bounds.lower) <= gap * max(cost, -cost):
                    return
                yield None

    @contextlib.contextmanager
    def _tracing(self, task: Task) -> Iterator[None]:
        target = self.options.trace
        if target is None or callable(target):
            task.on_event = target and (lambda event: target(self._in_users_terms(event)))
            yield
            return
        try:
            file = open(target, "w", buffering=1)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot write the trace: {error.strerror}", source=str(target)) from None

        def write(event: Event) -> None:
            try:
                print(json.dumps(self._in_users_terms(event), default=format_weight), file=file)
            except OSError as error:  # it must not cost the answer
                task.warn(f"the trace is incomplete: {error.strerror}")

        task.on_event = write
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                file.close()

    def _in_users_terms(self, event: Event) -> Event:
        costs = {name: self._cost(event[name]) for name in ("lower", "upper") if event[name] is not None}
        if "bound" in event:
            costs["bound"] = simplest(self._unit * event["bound"])
        return event | costs

    def _cost(self, of_problem: int) -> Weight:
        return simplest(self._offset + self._unit * of_problem)

    def _announce(self, model: bytes) -> None:
        assert self.task
        self.task.trace("model")
        if self.on_model and self._price(model):
            self.on_model(self.result())

    def _price(self, model: bytes) -> bool:
        """Checks a model on the input, and says whether it is the best so far."""
        values = self.normalizer.numbering.expand(model, self._variables)
        if fault := self.formula.fault(values):
            raise EngineError(f"an engine's model does not hold: {fault}")
        violated = self.formula.violated(values)
        cost = sum(map(self._weights.__getitem__, violated))
        if better := self._best is None or cost < self._best[0]:
            self._best = cost, values, violated
        self._priced = model
        return better

    def result(self) -> Result:
        task, warnings = self.task, self.formula.warnings
        spent = {"decisions": 0, "work": self.budget.work, "seconds": self.budget.elapsed()}
        if task is None:
            least = sum(weight for weight in self._weights if weight < 0)
            return Result(status=Status.UNKNOWN, lower_bound=simplest(least), warnings=list(warnings), stats=spent)
        bounds = task.bounds
        if bounds.model and bounds.model is not self._priced:
            self._price(bounds.model)
        lower = self._cost(bounds.lower)
        common: dict[str, Any] = {
            "rests_on_highs": not bounds.exact,
            "warnings": warnings + task.warnings,
            "stats": {**spent, **task.stats, "proof": bounds.prover},
        }
        if self._best is None:
            if bounds.closed:
                return Result(status=Status.UNSATISFIABLE, **common)
            return Result(status=Status.UNKNOWN, lower_bound=lower, **common)
        cost, values, violated = self._best
        if cost < lower:
            raise EngineError(f"a model costs less on the input than the bound from {bounds.prover}")
        status = Status.OPTIMUM if cost == lower else Status.FEASIBLE
        return Result(
            status=status, cost=simplest(cost), lower_bound=lower, violated=violated, _values=values, **common
        )
