"""wpm2 FILE.smt2: the search runs in a worker, which sends each better result with its model as text."""

from dataclasses import replace

from ..errors import InputError, UsageError
from ..formula.result import Result, Status
from ..options import Options
from ..runtime.budget import Budget
from ..runtime.processes import Channel, Child, megabytes, wait_for
from .report import Report
from .source import label


def solve_smt(text: bytes, path: str, options: Options, limit: Budget, report: Report) -> int:
    theory_blind = options.engine not in ("auto", "wpm2") or options.cover_optimizer in ("bnb", "mip")
    if theory_blind or options.oracle == "sat" or options.scheduler:
        raise UsageError("SMT-LIB needs WPM2 on Z3, with a cover optimizer that sees the theories, on this machine")
    result, model, finished = Result(status=Status.UNKNOWN), dict[str, str](), False
    optimizer = "cores" if options.cover_optimizer == "auto" and not options.variant else options.cover_optimizer
    worker = Child(_work, text, replace(options, engine="wpm2", oracle="z3", cover_optimizer=optimizer, bnb=None))
    try:
        while not worker.ended and limit.seconds_left() > 0:
            wait_for([worker], min(0.05, limit.seconds_left()))
            for message in worker.receive():
                if isinstance(message, InputError):
                    raise InputError(message.cause, message.line, label(path))
                result, model, finished = message
                if not finished:
                    report.improved(result)
            if report.line.due():
                report.progress(result, limit.elapsed())
            if options.memory_limit and megabytes(worker.pid) > options.memory_limit:
                result.warnings.append(f"stopped at the memory limit of {options.memory_limit} MB")
                break
        if worker.ended and not finished and limit.seconds_left() > 0:
            result.warnings.append("the worker died")
    finally:
        worker.end()
    values = model if result.cost is not None else None
    lines = [f"v {definition}\n" for definition in model.values()] or ["v\n"]
    return report.finish(result, lines, model=None if report.flags.model_format == "none" else values)


def _work(parent: Channel, text: bytes, options: Options) -> None:
    from ..smt import Optimize
    from ..smt.script import definitions

    optimize = Optimize()
    optimize._options = options

    def send(finished: bool) -> None:
        result, model = optimize.result, optimize._model
        commands = definitions("" if model is None else model.sexpr())
        if result and optimize.reason_unknown():
            result.warnings.append(optimize.reason_unknown())
        parent.send((result, commands, finished))

    try:
        optimize.from_string(text.decode(errors="replace"))
    except InputError as error:
        parent.send(error)
        return
    optimize.set_on_model(lambda _: send(False))
    optimize.check()
    send(True)
