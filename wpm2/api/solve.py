"""solve(), and the sources that it takes."""

import contextlib
import os
from typing import Any

from ..errors import InputError, UsageError, quoted
from ..formats import opened, read, read_stream
from ..formula import Formula, data_of
from ..formula.data import FormulaData, from_pysat
from ..formula.pace import unlimited
from ..formula.result import Result, Status, maximized
from ..options import Options
from ..runtime.budget import Budget, LimitReached
from .run import spending
from .session import Session


def solve(formula: Any, **options: Any) -> Result:
    """Solves a Formula, a PySAT WCNF or the file at a path. The options are the command's flags."""
    chosen = Options.of(options)
    protect_input(formula, chosen)
    budget = Budget(chosen.time_limit, chosen.work_limit)
    try:
        session = Session(as_formula(formula, budget))
    except LimitReached:
        return Result(status=Status.UNKNOWN, warnings=["the time was up before the file was read"])
    result = session.search(session.new_run(chosen, budget))
    return maximized(result) if session.formula.maximizes else result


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
        if position > 1 << 16 and budget.seconds_left() <= 0:
            raise LimitReached

    with opened(path) as stream:
        return read_stream(stream, path, check_time)
