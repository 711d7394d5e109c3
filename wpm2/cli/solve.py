"""wpm2 FILE."""

import argparse
import os
from functools import partial

from .. import __version__
from ..api.enumeration import ranked
from ..api.run import driver_for
from ..api.session import Session
from ..api.solve import models_of, protect_input
from ..errors import UsageError
from ..formats import read_text, sniffed
from ..formats.evaluation import model_line
from ..formula.data import FormulaData
from ..formula.result import Result, Status, values_of
from ..options import Options
from ..portfolio.plan import check
from ..problem import Steps
from ..runtime.budget import Budget, LimitReached
from ..runtime.task import Task
from .cores import cores
from .flags import Parser, add_solving_flags, options_of
from .report import Report
from .source import reading, warn
from .watchdog import Watchdog

EPILOG = """other commands:
  wpm2 verify FILE OUTPUT   check any solver's answer
  wpm2 convert IN OUT       write a formula in another format
  wpm2 race PATH...         run solvers head to head

exit codes: 30 optimum, 20 unsatisfiable, 10 a model without proof, 0 nothing found,
1 bad input, 2 bad usage"""


def parser() -> argparse.ArgumentParser:
    flags = Parser(prog="wpm2", description="An exact solver for weighted partial MaxSAT.", epilog=EPILOG)
    flags.add_argument("file", metavar="FILE", help="WCNF, CNF, OPB, WBO or SMT-LIB; - for standard input")
    add_solving_flags(flags)
    flags.set_defaults(jobs=cores())
    flags.add_argument("--model-format", choices=("bits", "literals", "none"), help="the style of the v line")
    flags.add_argument("--json", action="store_true", help="print one JSON object instead")
    volume = flags.add_mutually_exclusive_group()
    volume.add_argument("-q", "--quiet", action="store_true", help="no progress, and only the last o line")
    volume.add_argument("-v", "--verbose", action="store_true", help="statistics, and progress in logs too")
    flags.add_argument("--version", action="version", version=f"wpm2 {__version__}")
    return flags


def main(arguments: list[str]) -> int:
    flags = parser().parse_args(arguments)
    check(options := options_of(flags))
    protect_input(flags.file, options)
    budget, report = Budget(options.time_limit, options.work_limit), Report(flags)
    with Watchdog(budget, options.memory_limit) as watchdog:
        try:
            with watchdog.breaking_in():  # a read can block
                content = _read(flags.file, report)
        except LimitReached:
            warnings = ["stopped before the file was read", *watchdog.warnings]
            return report.finish(Result(status=Status.UNKNOWN, warnings=warnings), ())
        finally:
            report.line.clear()
        if isinstance(content, bytes):
            from .solve_smt import solve_smt

            if options.certificate:
                raise UsageError("an SMT-LIB script cannot be certified")
            watchdog.stand_down()
            return solve_smt(content, flags.file, options, budget, report)
        warn(flags.file, content.warnings)
        report.maximizes = content.maximizes
        names = {"names": content.names} if content.names else {}
        search = partial(_search, options, budget, report, watchdog)
        if options.models:
            result = ranked(report.listed(models_of(content, search, budget, options.models), content))
        else:
            result = search(Session(content))
    result.warnings.extend(watchdog.warnings)
    lines = model_line(content, values_of(result), flags.model_format)
    return report.finish(result, lines, len(content.warnings), **names)


def _read(path: str, report: Report) -> FormulaData | bytes:
    """A formula, or the text of an SMT-LIB script."""

    def progress(position: int) -> None:
        if report.line.due():
            report.line.show(f"reading: {position >> 20} MB" + (f" of {size >> 20}" if size else ""))

    with reading(path) as stream:
        size = os.fstat(stream.fileno()).st_size
        kind, chunks = sniffed(stream, path, progress)
        return b"".join(chunks) if kind == "smt2" else read_text(kind, chunks)


def _search(
    options: Options, budget: Budget, report: Report, watchdog: Watchdog, session: Session, selector: int = 0
) -> Result:
    run = session.new_run(options, budget, None if options.models else report.improved)

    def watched(task: Task) -> Steps[None]:
        if not run.options.scheduler:
            watchdog.stand_down()  # the workers' supervisor watches from here on
        bounds, steps, shown = task.bounds, driver_for(run.options, supervised=True)(task), 0
        try:
            for _ in steps:
                if report.flags.verbose and bounds.lower > shown:
                    shown = bounds.lower
                    report.raised(run.result())
                if report.line.due():
                    report.progress(run.result(), run.budget.elapsed())
                yield None
        finally:
            steps.close()
            report.line.clear()

    return session.search(run, selector=selector, driver=watched)
