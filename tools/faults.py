"""Stops runs at random moments, by SIGTERM, Ctrl-C or a killed worker, and checks what they print."""

import argparse
import contextlib
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random

import wpm2
from wpm2.formats import wcnf
from wpm2.formats.evaluation import check, read_answer
from wpm2.formula import data_of
from wpm2.formula.data import FormulaData

from .applications import max_cut


def in_group(group: int) -> list[int]:
    """The live processes of a process group."""
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, own_group = stat.read_text().rpartition(")")[2].split()[:3]
            if int(own_group) == group and state != "Z":
                members.append(int(stat.parent.name))
    return members


def stopped_run(path: str, optimum: int, fault: str, delay: float, flags: list[str], early: bool = True) -> wpm2.Status:
    """The delay counts from the first worker if `early`, and otherwise from the first model."""
    command = [sys.executable, "-m", "wpm2", path, *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as run:
        while len(in_group(run.pid)) < 2 and run.poll() is None:
            time.sleep(0.005)
        if not early:
            select.select([run.stdout], [], [])
        time.sleep(delay)
        with contextlib.suppress(ProcessLookupError, ValueError):
            if fault == "worker":
                os.kill(max(set(in_group(run.pid)) - {run.pid}), signal.SIGKILL)
                time.sleep(delay / 2)
            if fault == "ctrl-c":  # a terminal signals the whole group
                os.killpg(run.pid, signal.SIGINT)
        if fault != "ctrl-c":
            run.terminate()
        output, errors = run.communicate(timeout=60)
    assert b"Traceback" not in errors, errors
    answer = read_answer([output])
    cost = check(data_of(wpm2.read(path)), answer)
    bounds = [int(line.split()[-1]) for line in output.splitlines() if line.startswith(b"c lower bound")]
    assert max(bounds, default=0) <= optimum and answer.status is not wpm2.Status.UNSATISFIABLE
    assert answer.status is not wpm2.Status.OPTIMUM or cost == optimum
    deadline = time.monotonic() + 10
    while in_group(run.pid):
        assert time.monotonic() < deadline, "a process was left behind"
        time.sleep(0.01)
    return answer.status


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=200)
    rng, outcomes = Random(1), Counter[str]()
    formula = FormulaData(*max_cut(rng, nodes=70, edges=450))
    with tempfile.NamedTemporaryFile("w", suffix=".wcnf") as file:
        file.writelines(wcnf.lines(formula))
        file.flush()
        optimum = wpm2.solve(formula, engine="bnb").cost
        for _ in range(parser.parse_args().runs):
            engine = rng.choice(("auto", "auto", "wpm2", "bnb", "bnb-cdcl", "mip"))
            fault = rng.choice(("sigterm", "ctrl-c", "worker"))
            status = stopped_run(file.name, optimum, fault, rng.uniform(0, 0.5), ["--engine", engine])
            outcomes[f"{fault}: {status.value}"] += 1
    print(*(f"{count:4} {outcome}" for outcome, count in sorted(outcomes.items())), sep="\n")
