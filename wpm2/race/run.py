"""One contestant on one instance, in its own process group and under limits. Its answer is checked.

The runtime's supervisor does not fit here. Its children are Python functions that talk in pickles, and a
contestant is any program, whose output is timed and whose whole process group must end.
"""

import contextlib
import os
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from threading import Event, Thread
from time import sleep
from typing import IO

from ..errors import InputError
from ..formats import read
from ..formats.evaluation import EXIT_CODES, STATUS_LINES, IncompleteModel, check, read_answer
from ..formula import data_of
from ..formula.data import FormulaData
from ..formula.result import Status
from ..formula.weights import format_weight, parse_weight
from ..runtime.cluster import watching
from .contestants import Contestant
from .limits import OUT_OF_WALL_TIME, SLOWDOWN, Limits
from .program import Program
from .store import Record

GRACE = 2.0  # seconds from the request to stop to the kill, by the race's clock
INTERVAL = 0.01  # seconds between looks at a contestant
FLOOD = 32 << 20  # bytes of output, beyond the room for some models
MOST_POINTS = 200  # of a bound's history


@dataclass
class Transcript:
    output: bytearray = field(default_factory=bytearray)
    errors: bytes = b""  # the end of standard error
    arrivals: list[tuple[float, int]] = field(default_factory=list)  # (seconds, length of the output then)
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    megabytes: int = 0
    exit_code: int = 0
    ending: str = ""  # "timeout", "hung", "flooded", or "crashed" for too much memory, if the race ended it
    out_of_wall_time: bool = False  # in a race that is judged by something else


def race_on_bytes(client_id: str, contestant: Contestant, content: bytes, record: Record) -> Record:
    """For a Dask worker, which need not share our file system."""
    cancelled = Event()
    with tempfile.TemporaryDirectory() as folder, watching(client_id, cancelled.set):
        path = os.path.join(folder, os.path.basename(record.instance))
        with open(path, "wb") as copy:
            copy.write(content)
        return race(contestant, path, record, cancelled.is_set)


def race(contestant: Contestant, path: str, record: Record, cancelled: Callable[[], bool] = lambda: False) -> Record:
    """Fills in a record that names the run and its limits."""
    formula = data_of(read(path))
    command = contestant.command(os.path.abspath(path), record.work_limit)
    run = _watch(command, record.limits, FLOOD + 100 * formula.variables, cancelled)
    record.seconds, record.cpu_seconds = round(run.seconds, 3), round(run.cpu_seconds, 3)
    record.megabytes = run.megabytes
    if run.ending == "flooded":
        record.verdict, record.note = "flooded", "it printed far more than an answer needs"
        return record
    record.upper = _history(run, b"o ", formula)
    record.lower = _history(run, b"c upper bound " if formula.maximizes else b"c lower bound ", formula)
    if contestant.kind == "flags" and (work := re.search(rb"^c work (\d+)", run.output, re.MULTILINE)):
        record.work = int(work[1])
    _judge(record, formula, run)
    if run.out_of_wall_time:
        record.note = "; ".join(filter(None, (OUT_OF_WALL_TIME, record.note)))
    return record


def _judge(record: Record, formula: FormulaData, run: Transcript) -> None:
    """Some solvers say "no model" or "optimum" when they are stopped or fail. Then only a model that holds counts."""
    mishap = run.ending or ("" if run.exit_code in EXIT_CODES.values() else "crashed")
    try:
        answer = read_answer([bytes(run.output)])
    except InputError as error:
        record.verdict, record.note = mishap or "crashed", _account(run, str(error))
        record.cost = _last_cost(formula, run) if mishap else None
        if record.cost is not None and run.ending == "timeout":
            record.verdict = Status.FEASIBLE.value
        return
    try:
        cost = check(formula, answer)
    except InputError as error:
        cut_off = mishap and (isinstance(error, IncompleteModel) or not run.output.endswith(b"\n"))
        no_claim = answer.status is Status.UNKNOWN or (mishap and answer.status is Status.UNSATISFIABLE)
        record.verdict = (mishap or "unknown") if cut_off or no_claim else "wrong"
        record.note = error.cause
        return
    record.verdict, record.cost = answer.status.value, None if cost is None else format_weight(cost)
    if run.ending or (mishap and answer.status is Status.UNSATISFIABLE):
        record.verdict = mishap if cost is None else Status.FEASIBLE.value
        record.note = _account(run, f"after it printed {STATUS_LINES[answer.status]}")


def _last_cost(formula: FormulaData, run: Transcript) -> str | None:
    """Of the last whole model of a run that never came to its s line. The last o line may be of a later model."""
    with contextlib.suppress(InputError):
        answer = read_answer([bytes(run.output[: run.output.rfind(b"\n") + 1]), b"s UNKNOWN\n"])
        if (cost := check(formula, answer._replace(cost=None))) is not None:
            return format_weight(cost)
    return None


def _account(run: Transcript, otherwise: str) -> str:
    if run.ending:
        causes = {"hung": "it ignored the request to stop, and was killed", "crashed": "it went over the memory limit"}
        return causes.get(run.ending, "")
    complaint = run.errors.decode(errors="replace").strip().rpartition("\n")[2][:200]
    return f"exit code {run.exit_code}: {complaint or otherwise}"


def _history(run: Transcript, prefix: bytes, formula: FormulaData) -> list[tuple[float, str]]:
    """Of the lines that arrived together, the last one counts."""
    points, start, searched = [], 0, 0
    for seconds, arrived in run.arrivals:
        end = run.output.rfind(b"\n", searched, arrived) + 1 or start
        values = [line[len(prefix) :] for line in run.output[start:end].splitlines() if line.startswith(prefix)]
        if values:
            with contextlib.suppress(InputError, UnicodeError):
                cost = formula.stated(parse_weight(values[-1].decode().strip()))
                points.append((round(seconds, 3), format_weight(cost)))
        start, searched = end, arrived
    stride = len(points) // MOST_POINTS + 1
    return points[(len(points) - 1) % stride :: stride]  # ends with the last point


def _watch(command: list[str], limits: Limits, most: int, cancelled: Callable[[], bool]) -> Transcript:
    run, program = Transcript(), Program(command, limits.memory_limit)

    def clock() -> float:
        return program.seconds if limits.by_wall_time else program.cpu_seconds

    def listen(pipe: IO[bytes]) -> None:
        with pipe:
            while sum(printed.values()) <= most and (data := pipe.read(1 << 16)):
                printed[pipe] += len(data)
                if pipe is program.popen.stdout:
                    run.output += data
                    run.arrivals.append((clock(), len(run.output)))
                else:
                    run.errors = (run.errors + data)[-1000:]

    with program:
        printed = dict.fromkeys(filter(None, (program.popen.stdout, program.popen.stderr)), 0)
        listeners = [Thread(target=listen, args=[pipe], daemon=True) for pipe in printed]  # Windows cannot poll pipes
        for listener in listeners:
            listener.start()
        deadline, cpu_deadline = limits.time_limit, limits.cpu_limit or inf
        while not cancelled() and not program.has_exited() and sum(printed.values()) <= most:
            program.measure()
            if program.megabytes > limits.memory_limit:  # only Linux refuses the memory itself
                run.ending = "crashed"
                break
            if program.seconds > deadline or program.cpu_seconds > cpu_deadline:
                if run.ending:
                    run.ending = "hung"
                    break
                run.ending = "timeout"
                run.out_of_wall_time = not limits.by_wall_time and program.cpu_seconds <= cpu_deadline
                program.ask_to_stop()
                deadline = program.seconds + GRACE * (1 if limits.by_wall_time else SLOWDOWN)
                cpu_deadline = inf if limits.by_wall_time else program.cpu_seconds + GRACE
            sleep(INTERVAL)
        run.seconds = program.seconds
    for listener in listeners:
        listener.join(GRACE)  # a process that has escaped may hold the pipe open
    if sum(printed.values()) > most:
        run.ending = "flooded"
    run.exit_code, run.cpu_seconds, run.megabytes = program.popen.returncode, program.cpu_seconds, program.megabytes
    return run
