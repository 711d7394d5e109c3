"""Solver: add, assume, reweight, solve and enumerate, in any order."""

import contextlib
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Self

from ..covers.memory import Memory
from ..errors import InputError, quoted
from ..formula.clauses import as_clause, model_of
from ..formula.data import FormulaData
from ..formula.result import Result, Status
from ..options import Options
from ..oracles import new_oracle
from ..portfolio.plan import check, search
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget, LimitReached
from ..runtime.task import Task
from .explanation import explain
from .levels import Levels
from .modelling import Model, whole_number
from .run import Run, driver_for
from .solve import as_formula


class Solver(Model):
    """Keeps its cores and learnt clauses between solves. Only interrupt() may be called during one."""

    def __init__(self, formula: Any = None, **options: Any) -> None:
        self._options = Options.of(options)
        check(self._options)
        super().__init__(FormulaData() if formula is None else as_formula(formula).copy())
        self.result: Result | None = None  # of the latest solve; kept current while it runs
        self._assumptions: list[int] = []
        self._memory: Memory | None = None
        self._last_model: bytes | None = None
        self._forget()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Frees the oracle. `result` stays readable."""
        self._closed = True
        self._forget()

    def interrupt(self) -> None:
        """Makes the solve that is under way return its best result. May be called from any thread."""
        if limit := self._limit:
            limit.stop()

    def solve(
        self,
        assumptions: Iterable[int] = (),
        *,
        time_limit: float | None = None,
        on_model: Callable[[Result], object] | None = None,
        hint: Iterable[int] | None = None,
    ) -> Result:
        """The assumptions hold for this solve only. `on_model` gets each better result."""
        if on_model is not None and not callable(on_model):
            raise InputError(f"on_model must be a function, not {quoted(on_model)}")
        hinted = [] if hint is None else as_clause(hint)
        return self._solve(as_clause(assumptions), self._new_limit(time_limit), on_model, hinted)

    def enumerate(
        self,
        limit: int | None = None,
        over: Iterable[int] | None = None,
        *,
        assumptions: Iterable[int] = (),
        time_limit: float | None = None,
    ) -> Iterator[Result]:
        """The best models that differ on the variables `over`, cheapest first.

        If the time is up or the solver is interrupted, the last result is the one that is no OPTIMUM.
        """
        self._check_idle()
        if limit is not None and whole_number(limit, "limit") < 0:
            raise InputError(f"limit must be at least 0, not {limit}")
        shown = range(1, self._formula.variables + 1) if over is None else map(abs, as_clause(over))
        return self._enumerate(limit, sorted(set(shown)), as_clause(assumptions), self._new_limit(time_limit))

    def explain(self, assumptions: Iterable[int] | None = None) -> list[Hashable]:
        """A minimal conflicting set of names and assumptions (by default the last solve's), or [] if none."""
        assumed = self._assumptions if assumptions is None else as_clause(assumptions)
        with self._busy(limit := Budget()):
            try:
                return limit.finish(explain(self._formula, self._clause_names, self._constraint_names, assumed))
            except LimitReached:
                raise InterruptedError("explain() was interrupted") from None

    def _enumerate(self, most: int | None, over: list[int], assumptions: list[int], limit: Budget) -> Iterator[Result]:
        self._formula.declared = max([self._formula.declared, *over])
        seen: list[list[int]] = []
        normalizer, guard, blocked = None, 0, 0
        try:
            while most is None or len(seen) < most:
                self._check_idle()
                if normalizer is not self._normalizer:  # at first, or if an exception discarded it
                    normalizer, guard, blocked = self._normalizer, self._normalizer.numbering.fresh(), 0
                for variable in over:
                    normalizer.numbering.literal(variable)
                for projection in seen[blocked:]:
                    normalizer.require(({-normalizer.numbering.literal(lit): 1 for lit in projection}, 1), guard)
                blocked = len(seen)
                result = self._solve(assumptions, limit, guard=guard)
                if result.status is Status.UNSATISFIABLE:
                    return
                yield result
                if result.status is not Status.OPTIMUM:
                    return
                seen.append([v if result.value(v) else -v for v in over])
        finally:
            if normalizer and not self._limit:
                normalizer.require(({-guard: 1}, 1))

    def _solve(
        self,
        assumptions: list[int],
        limit: Budget,
        on_model: Callable[[Result], object] | None = None,
        hint: Iterable[int] = (),
        guard: int = 0,
    ) -> Result:
        weights, numbering = self._formula.weights, self._normalizer.numbering
        levels = Levels(weights, [self._levels.get(i, 0) for i in range(len(weights))]) if self._levels else None

        def publish(result: Result) -> Result:
            if levels:
                result = levels.unscaled(result)
            elif result.cost is not None:
                result.level_costs[0] = result.cost
            self.result = result
            return result

        def improved(result: Result) -> None:
            published = publish(result)
            if on_model:
                on_model(published)

        def prepare(task: Task) -> None:
            problem, bounds = task.problem, task.bounds
            if guard:
                problem.assumptions.append(guard)
            task.hint = dense_hint
            if self._last_model:
                bounds.offer(self._last_model.ljust(problem.variables + 1, b"\0"))
            if task.hint:
                bounds.offer(model_of(task.hint, problem.variables))

        with self._busy(limit):
            self._assumptions, self.result = assumptions, None
            dense_hint = list(map(numbering.literal, hint))  # before the oracle numbers variables of its own
            driver = driver_for(self._options)
            if driver is search and self._options.engine in ("auto", "wpm2") and not self._options.variant:
                self._memory = self._memory or Memory(new_oracle(None, self._options))
                driver = partial(search, memory=self._memory)
            run = Run(self._normalizer, self._options, limit, improved)
            try:
                run.search(driver, assumptions, levels.scaled if levels else (), prepare)
            except BaseException:  # it may have struck between two steps that belong together
                self._forget()
                publish(run.result())
                raise
            self._last_model = (run.task and run.task.bounds.model) or self._last_model
            while self._memory and len(numbering) < self._memory.oracle.variables:
                numbering.fresh()  # so that later variables do not meet the oracle's own
            if run.out_of_memory:
                self._forget()
            return publish(run.result())

    def _new_limit(self, seconds: float | None) -> Budget:
        options = self._options if seconds is None else replace(self._options, time_limit=seconds)
        return Budget(options.time_limit, options.work_limit)

    def _forget(self) -> None:
        self._normalizer = Normalizer(self._formula)
        self._memory = self._last_model = None

    @contextlib.contextmanager
    def _busy(self, limit: Budget) -> Iterator[None]:
        self._check_idle()
        self._limit = limit
        try:
            yield None
        finally:
            self._limit = None
