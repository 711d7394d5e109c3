"""The command, in tests that need Linux's signals, devices, terminals and resource limits."""

import os
import pty
import re
import resource
import signal
import subprocess
import sys
import time

import pytest

import wpm2
from tests.oracle import CASES, ROOT, command
from tools.faults import in_group, stopped_run

OLD = CASES / "old-format.wcnf"
HIGHEST = "h -99999999 0\n1 100000000 0\n"

# A child starts with the peak memory of the process that forks it, so a small one stands in between.
MEASURE = """import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_maxrss >> 10, file=sys.stderr)"""


def test_a_closed_pipe_and_a_full_disk():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as closed, open("/dev/full", "w") as full:
        for target, cause in ((closed, "Broken pipe"), (full, "No space left")):
            run = command(OLD, stdout=target)
            assert run.returncode == 1 and cause in run.stderr and run.stderr.count("\n") == 1


def test_the_time_limit_also_ends_a_read_that_blocks():
    reader, writer = os.pipe()
    run = command("-", "--time-limit", 0.3, stdin=reader)
    os.close(reader), os.close(writer)
    assert (run.returncode, run.stdout) == (0, "s UNKNOWN\n")


@pytest.mark.parametrize("fault", ["sigterm", "ctrl-c", "worker"])
def test_a_stopped_run_prints_a_model_that_holds(fault, hard):
    best_known = wpm2.solve(hard, engine="local", work_limit=100_000).cost
    assert stopped_run(str(hard), best_known, fault, 0.5, ["--jobs", "2"], early=False) is wpm2.Status.FEASIBLE


def started(*arguments, processes):
    run = subprocess.Popen(
        [sys.executable, "-m", "wpm2", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    assert run.stdout.readline().startswith("o ")
    while len(in_group(run.pid)) < processes:
        time.sleep(0.01)
    return run


def test_no_worker_outlives_a_killed_parent(hard):
    with started(hard, "--engine", "mip", "--time-limit", 60, processes=3) as run:
        run.kill()
    for _ in range(1000):
        if not in_group(run.pid):
            break
        time.sleep(0.01)
    assert not in_group(run.pid)


def test_a_worker_that_crashes_is_replaced(hard):
    with started(hard, "--jobs", 1, "--engine", "bnb", "--time-limit", 60, processes=2) as run:
        (worker,) = set(in_group(run.pid)) - {run.pid}
        os.kill(worker, signal.SIGSEGV)
        while not set(in_group(run.pid)) - {run.pid, worker}:
            time.sleep(0.01)
        run.terminate()
        output, errors = run.communicate()
    assert run.returncode == 10 and "s SATISFIABLE" in output and "a worker died" in errors


def test_a_terminal_shows_both_bounds(hard):
    screen, terminal = pty.openpty()
    words, shown = [sys.executable, "-m", "wpm2", hard, "--time-limit", "60"], b""
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as run:
        os.close(terminal)  # so that reading fails if the run ends first
        while not re.search(rb"best cost \d", shown):
            shown += os.read(screen, 1 << 16)
        run.terminate()
        output, _ = run.communicate()
    os.close(screen)
    assert run.returncode == 10 and b"lower bound" in shown and b"\x1b" not in output


def test_a_conversion_that_fails_leaves_the_old_file(tmp_path):
    (target := tmp_path / "old.wcnf").write_text("precious")
    small_disk = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))  # noqa: E731
    uncached = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}  # Python would leave its cache cut off at the limit
    run = command("convert", ROOT / "instances" / "roster.wcnf", target, preexec_fn=small_disk, env=uncached)
    assert run.returncode == 1 and target.read_text() == "precious" and os.listdir(tmp_path) == ["old.wcnf"]


def measured(*arguments):
    """The exit code, the peak in MB, both ends of the output, and the messages."""
    words = [sys.executable, "-c", MEASURE, sys.executable, "-m", "wpm2", *map(str, arguments)]
    cap = lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))  # noqa: E731
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=cap) as run:
        start = end = run.stdout.read(1000)
        while piece := run.stdout.read(1 << 20):
            end = end[-1000:] + piece
        *messages, code, peak = run.stderr.read().decode().split()
    return int(code), int(peak), start.decode(), end.decode(), " ".join(messages)


@pytest.mark.parametrize(("flags", "ending"), [([], "0001\n"), (["--json"], ", -99999999, 100000000]}\n")])
def test_the_highest_variable_needs_little_memory(flags, ending, tmp_path):
    (path := tmp_path / "sparse.wcnf").write_text(HIGHEST)
    code, peak, start, end, _ = measured(path, "--memory-limit", 100, *flags)
    assert code == 30 and peak < 100 and "optimum" in start.lower() and end.endswith(ending)


def test_the_memory_limit_holds_while_a_file_is_read(tmp_path):
    (path := tmp_path / "large.opb").write_text("+1000 x1 +2000 x2 +3000 x3 >= 3000 ;\n" * 500_000)
    code, peak, start, _, messages = measured(path, "--memory-limit", 40)
    least = measured("--version")[1]  # an emulator alone takes more than the limit
    assert (code, start) == (0, "s UNKNOWN\n") and peak < max(40, least) + 30 and "memory limit of 40 MB" in messages


def test_a_conversion_to_a_full_disk():
    run = command("convert", OLD, "/dev/full")
    assert (run.returncode, run.stdout) == (1, "") and "No space left" in run.stderr and run.stderr.count("\n") == 1
