"""wpm2 FILE.smt2: the search runs in a worker, which sends each better result with its model as text."""

from dataclasses import replace
from typing import Any, NamedTuple

import z3

from ..api.theories import Theories, theory_options
from ..errors import EngineError, InputError, UsageError
from ..formula.result import Result, Status
from ..formula.weights import format_weight
from ..options import Options
from ..runtime.budget import Budget
from ..runtime.processes import Channel, megabytes
from ..runtime.supervisor import Supervisor
from ..smt.goals import SoftGoal, rational
from ..smt.priorities import Lex
from ..smt.script import statements_of
from ..smt.search import Search
from ..smt.syntax import definitions
from .report import Report
from .source import label

SENDING_TIME = 0.05  # of the time left, and of a second at most: the worker stops this early, to send its last bound


class Update(NamedTuple):
    result: Result
    model: dict[str, str]  # the command that defines each name
    objectives: list[dict[str, str]]
    last: bool


def solve_smt(text: bytes, path: str, options: Options, budget: Budget, report: Report) -> int:
    theory_options(options)  # for its usage errors
    update, warnings = Update(Result(status=Status.UNKNOWN), {}, [], last=False), []
    with Supervisor(budget) as supervisor:
        worker = supervisor.start(_work, text, options, budget)
        while not update.last and not budget.exhausted:
            supervisor.wait()
            for message in worker.receive():
                update = _unless_error(message, path)
                if not update.last:
                    report.improved(update.result)
            if report.line.due():
                report.progress(update.result, budget.elapsed())
            if worker.ended and not update.last:
                supervisor.end(worker)
                warnings.append(f"the worker {worker.fate()}" if worker.status else "the worker died")
                break
            if options.memory_limit and megabytes(worker.pid) > options.memory_limit:
                warnings.append(f"stopped at the memory limit of {options.memory_limit} MB")
                break
    update.result.warnings.extend(warnings)
    report.line.clear()
    if not report.flags.json:
        for objective in update.objectives:
            print("c objective", objective["id"], objective["value"])
    lines = [f"v {definition}\n" for definition in update.model.values()] or ["v\n"]
    shown = update.result.cost is not None and report.flags.model_format != "none"
    extra = {"objectives": update.objectives} if update.objectives else {}
    return report.finish(update.result, lines, 0, model=update.model if shown else None, **extra)


def _unless_error(message: Update | Exception, path: str) -> Update:
    if isinstance(message, InputError) and not isinstance(message, UsageError):
        raise InputError(message.cause, message.line, message.source or label(path))
    if isinstance(message, Exception):
        raise message
    return message


def _work(parent: Channel, text: bytes, options: Options, budget: Budget) -> None:
    try:
        context = z3.Context()
        check = Lex(statements_of(text.decode(errors="replace"), context), [], context)
        one_soft_goal = len(check.goals) == 1 and isinstance(check.goals[0], SoftGoal)
        if not one_soft_goal and (options.trace or (options.gap, options.target, options.stall_limit) != (None,) * 3):
            needy = "target, stall limit, gap and trace"
            raise UsageError(f"in SMT-LIB, {needy} need soft constraints under one id, and no other objective")
        if options.time_limit is not None:
            seconds = max(0, budget.seconds_left())
            options = replace(options, time_limit=seconds - SENDING_TIME * min(1, seconds))
        check.check(Theories(context, options), lambda search: parent.send(_update(search, last=False)))
        assert check.shown
        update = _update(check.shown, last=True)
        if not check.hard and not check.goals:
            update.result.warnings.append("the script has no assertion and no objective")
        parent.send(update)
    except (InputError, EngineError) as error:
        parent.send(error)


def _update(search: Search, last: bool) -> Update:
    if search.best is None:
        return Update(search.result(), {}, [], last)
    objectives = []
    if len(search.goals) > 1 or not all(isinstance(goal, SoftGoal) for goal in search.goals):
        for place, goal in enumerate(search.goals):
            objectives.append({"id": goal.name or f"#{place + 1}", "value": _text(search.value(place))})
    return Update(search.result(), definitions(search.best.model.sexpr()), objectives, last)


def _text(value: Any) -> str:
    return format_weight(rational(value)) if z3.is_rational_value(value) else str(value)
