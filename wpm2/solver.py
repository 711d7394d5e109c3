"""solve(): normalize, run the engines, and price what they find on the input."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .bounds import HIGHS, Bounds, Limit, LimitReached
from .errors import EngineError, InputError, quoted
from .formats import opened, read, read_stream
from .formula import Formula, from_pysat
from .normalize import Normalizer
from .options import Options
from .portfolio.plan import check, search
from .problem import Problem, Steps
from .result import Result, Status
from .weights import Weight, simplest

Driver = Callable[[Problem, Bounds, Options], Steps[None]]


def solve(formula: Any, **options: Any) -> Result:
    """Solves a Formula, a PySAT WCNF or the file at a path. The options are the command's flags."""
    chosen = Options.of(options)
    limit = Limit(chosen.time_limit)
    try:
        run = Run(Normalizer(as_formula(formula, limit)), chosen, limit)
    except LimitReached:
        return Result(status=Status.UNKNOWN, warnings=["the time was up before the file was read"])
    run.search(driver_for(chosen))
    return run.result()


def as_formula(source: Any, limit: Limit | None = None) -> Formula:
    if isinstance(source, Formula):
        return source
    if isinstance(source, str | os.PathLike):
        return read(source) if limit is None else _read_within(os.fspath(source), limit)
    if all(hasattr(source, name) for name in ("hard", "soft", "wght", "nv")):
        return from_pysat(source)
    raise InputError(f"expected a Formula, a PySAT WCNF or a path, not {quoted(source)}")


def _read_within(path: str, limit: Limit) -> Formula:
    def check_time(position: int) -> None:
        if position > 1 << 16 and limit.left() <= 0:
            raise LimitReached

    with opened(path) as stream:
        return read_stream(stream, path, check_time)


def driver_for(options: Options, supervised: bool = False) -> Driver:
    if options.scheduler:
        from .portfolio.dask_pool import on_cluster

        return on_cluster
    if supervised or options.jobs > 1 or options.memory_limit:
        from .portfolio.workers import supervise

        return supervise
    return search


class Run:
    """One solve. Its result can be read at any moment, also after an exception."""

    def __init__(
        self,
        normalizer: Normalizer,
        options: Options,
        limit: Limit,
        on_model: Callable[[Result], object] | None = None,
    ) -> None:
        check(options)
        self.normalizer, self.options, self.limit, self.on_model = normalizer, options, limit, on_model
        self.formula = normalizer.formula
        self.bounds: Bounds | None = None
        self.out_of_memory = False
        self._weights: Sequence[Weight] = self.formula._weights
        self._priced: bytes | None = None
        self._best: tuple[Weight, bytes, list[int]] | None = None

    def search(
        self,
        driver: Driver,
        assumptions: Iterable[int] = (),
        weights: Sequence[Weight] = (),
        prepare: Callable[[Problem, Bounds], None] | None = None,
    ) -> None:
        """`weights` stand in for the formula's, and `prepare` may adjust the problem and offer hints."""
        self._weights = weights or self._weights
        self._variables = max([self.formula.variables, *map(abs, assumptions)])
        try:
            problem = self.limit.finish(self.normalizer.problem(assumptions, weights))
        except LimitReached:
            return
        self._unit, self._offset = self.normalizer.unit, self.normalizer.offset
        self.bounds = bounds = Bounds(problem, self.limit, self.normalizer.cutoff())
        try:
            if self.on_model:
                bounds.on_model = self._announce
            if prepare:
                prepare(problem, bounds)
            bounds.run(driver(problem, bounds, self.options))
        except MemoryError:
            bounds.warn("memory ran out")
            self.out_of_memory = True
        finally:
            bounds.on_model = None

    def _announce(self, model: bytes) -> None:
        if self._price(model) and self.on_model:
            self.on_model(self.result())

    def _price(self, model: bytes) -> bool:
        """Checks a model on the input, and says whether it is the best so far."""
        values, self._priced = self.normalizer.numbering.expand(model, self._variables), model
        if fault := self.formula._fault(values):
            raise EngineError(f"an engine's model does not hold: {fault}")
        violated = self.formula._violated(values)
        cost = sum(map(self._weights.__getitem__, violated))
        if better := self._best is None or cost < self._best[0]:
            self._best = cost, values, violated
        return better

    def result(self) -> Result:
        bounds, warnings = self.bounds, self.formula.warnings
        if bounds is None:
            least = sum(weight for weight in self._weights if weight < 0)
            return Result(status=Status.UNKNOWN, lower_bound=simplest(least), warnings=list(warnings))
        if bounds.model and bounds.model is not self._priced:
            self._price(bounds.model)
        lower = simplest(self._offset + self._unit * bounds.lower)
        common: dict[str, Any] = {
            "rests_on_highs": bounds.proof == HIGHS,
            "warnings": warnings + bounds.warnings,
            "stats": {"decisions": 0, **bounds.stats, "proof": bounds.proof, "seconds": self.limit.elapsed()},
        }
        if self._best is None:
            if bounds.closed:
                return Result(status=Status.UNSATISFIABLE, **common)
            return Result(status=Status.UNKNOWN, lower_bound=lower, **common)
        cost, values, violated = self._best
        if cost < lower:
            raise EngineError(f"a model costs less on the input than the bound from {bounds.proof}")
        status = Status.OPTIMUM if cost == lower else Status.FEASIBLE
        return Result(
            status=status, cost=simplest(cost), lower_bound=lower, violated=violated, _values=values, **common
        )
