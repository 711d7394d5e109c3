"""One contestant on one instance, in its own process group and under limits. Its answer is checked.

The runtime's supervisor does not fit here. Its children are Python functions that talk in pickles, and a
contestant is any program, whose output is timed and whose whole process group must end.
"""

import contextlib
import os
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event
from time import monotonic

from ..errors import InputError
from ..formats import read
from ..formats.evaluation import EXIT_CODES, STATUS_LINES, IncompleteModel, check, read_answer
from ..formula import data_of
from ..formula.data import FormulaData
from ..formula.result import Status
from ..formula.weights import format_weight, parse_weight
from ..runtime.cluster import watching
from .contestants import Contestant
from .store import Record

GRACE = 2.0  # seconds from SIGTERM to SIGKILL
FLOOD = 32 << 20  # bytes of output, beyond the room for some models
MOST_POINTS = 200  # of a bound's history

# Sets the limits, asks to die with the race, and becomes the contestant.
_LAUNCHER = """
import ctypes, os, resource, signal, sys
memory, seconds = int(sys.argv[1]) << 20, int(sys.argv[2])
for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
    try: resource.setrlimit(kind, (most, most))
    except (ValueError, OSError): pass
if sys.platform == "linux": ctypes.CDLL(None).prctl(1, 9, 0, 0, 0)
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
try: os.execvp(sys.argv[3], sys.argv[3:])
except OSError as error: sys.exit(f"cannot run {sys.argv[3]}: {error.strerror}")
"""


@dataclass
class Transcript:
    output: bytearray = field(default_factory=bytearray)
    errors: bytes = b""  # the end of standard error
    arrivals: list[tuple[float, int]] = field(default_factory=list)  # (seconds, length of the output then)
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    megabytes: int = 0
    exit_code: int = 0
    ending: str = ""  # "timeout", "hung" or "flooded", if the race ended it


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
    command = contestant.command(os.path.abspath(path))
    run = _watch(command, record.time_limit, record.memory_limit, FLOOD + 100 * formula.variables, cancelled)
    record.seconds, record.cpu_seconds = round(run.seconds, 3), round(run.cpu_seconds, 3)
    record.megabytes = run.megabytes
    if run.ending == "flooded":
        record.verdict, record.note = "flooded", "it printed far more than an answer needs"
        return record
    record.upper = _history(run, b"o ", formula)
    record.lower = _history(run, b"c upper bound " if formula.maximizes else b"c lower bound ", formula)
    _judge(record, formula, run)
    return record


def _judge(record: Record, formula: FormulaData, run: Transcript) -> None:
    """Some solvers say "no model" or "optimum" when they are stopped or fail. Then only a model that holds counts."""
    mishap = run.ending or ("" if run.exit_code in EXIT_CODES.values() else "crashed")
    try:
        answer = read_answer([bytes(run.output)])
    except InputError as error:
        record.verdict, record.note = mishap or "crashed", _account(run, str(error))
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


def _account(run: Transcript, otherwise: str) -> str:
    if run.ending:
        return "it ignored SIGTERM, and was killed" if run.ending == "hung" else ""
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


def _watch(command: list[str], seconds: float, megabytes: int, most: int, cancelled: Callable[[], bool]) -> Transcript:
    run, started = Transcript(), monotonic()
    cpu_limit = int((seconds + GRACE + 1) * (os.cpu_count() or 1)) + 1  # in case the race itself is killed
    launch = [sys.executable, "-I", "-S", "-c", _LAUNCHER, str(megabytes), str(cpu_limit), *command]
    pipe, environment = subprocess.PIPE, {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(
        launch, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, start_new_session=True, env=environment
    ) as child:
        assert child.stdout and child.stderr
        out, poll, printed = child.stdout.fileno(), select.poll(), 0
        poll.register(out, select.POLLIN)
        poll.register(child.stderr.fileno(), select.POLLIN)
        try:
            while not cancelled():
                exited = os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
                ready = poll.poll(0 if exited else 5)
                run.seconds = monotonic() - started
                for descriptor, _ in ready:
                    printed += len(data := os.read(descriptor, 1 << 16))
                    if not data:
                        poll.unregister(descriptor)
                    elif descriptor == out:
                        run.output += data
                        run.arrivals.append((run.seconds, len(run.output)))
                    else:
                        run.errors = (run.errors + data)[-1000:]
                if printed > most or run.seconds > seconds + GRACE:
                    run.ending = "flooded" if printed > most else "hung"
                    break
                if exited and not ready:
                    break
                if run.seconds > seconds and not run.ending:
                    run.ending = "timeout"
                    os.killpg(child.pid, signal.SIGTERM)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            _, status, usage = os.wait4(child.pid, 0)
            run.exit_code = child.returncode = os.waitstatus_to_exitcode(status)
    run.cpu_seconds = usage.ru_utime + usage.ru_stime
    run.megabytes = usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    return run
