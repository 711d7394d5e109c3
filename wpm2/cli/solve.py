"""wpm2 FILE."""

import argparse
import os
import signal
from collections.abc import Iterator
from typing import IO

from .. import __version__
from ..api.run import Run, driver_for
from ..formats import read_text, sniffed
from ..formats.evaluation import model_line
from ..formula.result import Result, Status
from ..options import Options
from ..portfolio.plan import check
from ..problem import Steps
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget, LimitReached
from ..runtime.processes import megabytes
from ..runtime.task import Task
from .flags import Parser, add_solving_flags, cores, options_of
from .report import Report
from .source import reading, warn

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
    limit, report = Budget(options.time_limit, options.work_limit), Report(flags)
    try:
        _on_signals(limit, abort=True)  # a read can block, so a signal has to break into it
        with reading(flags.file) as stream:
            kind, chunks = _chunks(stream, flags.file, options, report)
            text = b"".join(chunks) if kind == "smt2" else None
            formula = read_text(kind, chunks) if text is None else None
        _on_signals(limit, abort=False)
    except LimitReached as cause:
        _on_signals(limit, abort=False)
        warning = f"stopped before the file was read{f' ({cause})' if str(cause) else ''}"
        return report.finish(Result(status=Status.UNKNOWN, warnings=[warning]), ())
    finally:
        report.line.clear()
    if formula is None:
        from .solve_smt import solve_smt

        return solve_smt(text or b"", flags.file, options, limit, report)
    warn(flags.file, formula.warnings)
    run = Run(Normalizer(formula), options, limit, report.improved)

    def watched(task: Task) -> Steps[None]:
        bounds, steps, shown = task.bounds, driver_for(options, supervised=True)(task), 0
        try:
            for _ in steps:
                if flags.verbose and bounds.lower > shown:
                    shown = bounds.lower
                    report.raised(run.result())
                if report.line.due():
                    report.progress(run.result(), limit.elapsed())
                yield None
        finally:
            steps.close()
            report.line.clear()

    run.search(watched)
    result = run.result()
    names = {"names": formula.names} if formula.names else {}
    lines = model_line(formula, result._values or b"", flags.model_format)
    return report.finish(result, lines, len(formula.warnings), **names)


def _on_signals(limit: Budget, abort: bool) -> None:
    def stop(*_: object) -> None:
        first = limit.deadline > 0
        limit.stop()
        if abort and first:
            raise LimitReached

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGXCPU):
        signal.signal(number, stop)
    # Even with no time at all, a small file is read, so that its errors are reported.
    signal.setitimer(signal.ITIMER_REAL, max(0.2, limit.seconds_left()) if abort and limit.seconds_left() < 1e8 else 0)


def _chunks(stream: IO[bytes], path: str, options: Options, report: Report) -> tuple[str, Iterator[bytes]]:
    size, chunks_read = os.fstat(stream.fileno()).st_size, 0

    def progress(position: int) -> None:
        nonlocal chunks_read
        chunks_read += 1
        if report.line.due():
            report.line.show(f"reading: {position >> 20} MB" + (f" of {size >> 20}" if size else ""))
        if options.memory_limit and chunks_read % 16 == 0 and megabytes(os.getpid()) > options.memory_limit:
            raise LimitReached(f"at the memory limit of {options.memory_limit} MB")

    return sniffed(stream, path, progress)
