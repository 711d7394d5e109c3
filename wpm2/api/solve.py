"""solve(), and the sources that it takes."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..errors import InputError, UsageError, quoted
from ..formats import opened, read, read_stream
from ..formula import Formula, data_of
from ..formula.clauses import as_clause
from ..formula.data import FormulaData, from_pysat
from ..formula.edits import EditLog
from ..formula.pace import unlimited
from ..formula.result import Result, Status, maximized
from ..options import Options
from ..runtime.budget import Budget, LimitReached, Stop
from .enumeration import best_models, ranked
from .run import spending
from .session import Session


def solve(
    formula: Any,
    assumptions: Iterable[int] = (),
    hint: Iterable[int] | None = None,
    on_model: Callable[[Result], object] | None = None,
    stop: Stop | None = None,
    **options: Any,
) -> Result:
    """Solves a Formula, a PySAT WCNF or the file at a path. The options are the command's flags."""
    chosen = Options.of(options)
    check_hooks(on_model, stop)
    assumed, hinted = as_clause(assumptions), [] if hint is None else as_clause(hint)
    protect_input(formula, chosen)
    budget = Budget(chosen.time_limit, chosen.work_limit, stop)
    try:
        data = as_formula(formula, budget)
    except LimitReached:
        cause = "stopped" if budget.stopped else "the time was up"
        return Result(status=Status.UNKNOWN, warnings=[f"{cause} before the file was read"])

    def stated(result: Result) -> Result:
        return maximized(result) if data.maximizes else result

    def search(session: Session, selector: int = 0) -> Result:
        run = session.new_run(chosen, budget, on_model and (lambda result: on_model(stated(result))))
        return session.search(run, assumed, hinted, selector)

    return stated(ranked(models_of(data, search, budget, chosen.models)) if chosen.models else search(Session(data)))


def models_of(
    formula: FormulaData, search: Callable[[Session, int], Result], budget: Budget, count: int
) -> Iterator[Result]:
    """The best ones, of a formula that no Solver holds."""
    session = Session(formula, EditLog())

    def current_session() -> Session:
        nonlocal session
        return (session := session.renewed())

    return best_models(current_session, search, budget, count, range(1, formula.variables + 1))


def check_hooks(on_model: object, stop: object) -> None:
    if on_model is not None and not callable(on_model):
        raise InputError(f"on_model must be a function, not {quoted(on_model)}")
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise InputError(f"stop must be a threading.Event, not {quoted(stop)}")


def protect_input(source: Any, options: Options) -> None:
    if options.certificate and isinstance(source, str | os.PathLike):
        with contextlib.suppress(OSError):  # one of them does not exist
            if os.path.samefile(source, options.certificate):
                raise UsageError("the certificate would overwrite the formula's file")


def as_formula(source: Any, budget: Budget | None = None) -> FormulaData:
    if isinstance(source, Formula):
        return data_of(source)
    if isinstance(source, FormulaData):
        return source
    if isinstance(source, str | os.PathLike):
        return data_of(read(source)) if budget is None else _read_within(os.fspath(source), budget)
    if all(hasattr(source, name) for name in ("hard", "soft", "wght", "nv")):
        return from_pysat(source, spending(budget) if budget else unlimited)
    raise InputError(f"expected a Formula, a PySAT WCNF or a path, not {quoted(source)}")


def _read_within(path: str, budget: Budget) -> FormulaData:
    def check_time(position: int) -> None:
        if position > 1 << 16 and budget.exhausted and budget.seconds_left() <= 0:
            raise LimitReached

    with opened(path) as stream:
        return read_stream(stream, path, check_time)
