"""A race and a hard max-cut on one and two Dask workers, and from measured cube times a simulated speed-up."""

import argparse
import contextlib
import heapq
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from random import Random
from time import perf_counter

import distributed

import wpm2
from wpm2.formats import wcnf
from wpm2.formula import data_of
from wpm2.formula.data import FormulaData
from wpm2.options import Options
from wpm2.parallel.cubes import Cube, solve_cubes, tasks_of
from wpm2.problem.normalize import Normalizer
from wpm2.runtime.budget import Budget

from .applications import max_cut

LATENCY = 0.02  # seconds that the simulation charges for each task
Task = tuple[float, list["Task"]]  # its seconds, and the tasks that it leaves


@contextlib.contextmanager
def cluster(workers: int) -> Iterator[tuple[str, list[subprocess.Popen]]]:
    """A scheduler and single-threaded workers on the loopback interface."""
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:

        def start(*words: str) -> subprocess.Popen:
            command = [
                sys.executable,
                "-m",
                "dask",
                *words,
                *local,
                "--scheduler-file",
                f"{folder}/scheduler.json",
            ]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=folder))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        started = [
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder) for _ in range(workers)
        ]
        with distributed.Client(scheduler_file=f"{folder}/scheduler.json", timeout=60) as client:
            client.wait_for_workers(workers, timeout=60)
            address = client.scheduler.address
        yield address, started


def measured_tasks(formula: wpm2.Formula) -> Task:
    problem = Budget().finish(Normalizer(data_of(formula)).problem())
    upper = sum(problem.weights) + 1

    def run(cubes: list[Cube]) -> Task:
        nonlocal upper
        start, outcome = perf_counter(), solve_cubes(problem, cubes, upper, Options())
        seconds, upper = perf_counter() - start, problem.cost(outcome.model) if outcome.model else upper
        return seconds, [run(task) for task in tasks_of(outcome.left)]

    return run([Cube([])])


def simulated_seconds(root: Task, workers: int) -> float:
    ready, running, now, order = [root], [], 0.0, count()
    while ready or running:
        while ready and len(running) < workers:
            seconds, left = ready.pop(0)
            heapq.heappush(running, (now + seconds + LATENCY, next(order), left))
        now, _, left = heapq.heappop(running)
        ready += left
    return now


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=("measure", "simulate"))
    parser.add_argument("--nodes", type=int, default=130)
    parser.add_argument("--edges", type=int, default=740)
    flags = parser.parse_args()
    hard = wpm2.Formula(*max_cut(Random(1), flags.nodes, flags.edges))
    for workers in (1, 2) if "measure" in flags.parts else ():
        with cluster(workers) as (address, _), tempfile.TemporaryDirectory() as folder:
            for seed in range(36):
                Path(folder, f"{seed}.wcnf").write_text(
                    "".join(wcnf.lines(FormulaData(*max_cut(Random(seed), 70, 300))))
                )
            race = ["race", folder, "--engines", "wpm2,bnb", "--time-limit", "2", "--out", f"{folder}/out"]
            start = perf_counter()
            subprocess.run(
                [sys.executable, "-m", "wpm2", *race, "--scheduler", address], check=True, capture_output=True
            )
            print(f"{workers} workers: race {perf_counter() - start:.1f} s", end="")
            start, result = perf_counter(), wpm2.solve(hard, scheduler=address)
            print(f", max-cut {perf_counter() - start:.1f} s ({result.status.value} {result.cost})", flush=True)
    if "simulate" in flags.parts:
        tasks = measured_tasks(hard)
        for workers in (1, 2, 16, 256):
            seconds = simulated_seconds(tasks, workers)
            print(f"simulated: {workers} workers {seconds:.1f} s, speed-up {simulated_seconds(tasks, 1) / seconds:.1f}")
