"""Estimates many workers: each worker of the default runs alone, and the fastest counts.

It leaves out what workers gain from each other, and what they lose by sharing memory. Reading is not timed.
"""

import argparse
from time import process_time

import wpm2
from wpm2.api.session import Session
from wpm2.api.solve import as_formula
from wpm2.options import Options
from wpm2.portfolio.plan import search
from wpm2.runtime.budget import Budget


def seconds_to_prove(formula: wpm2.Formula, worker_id: int, workers: int, limit: float) -> float | None:
    start, run = process_time(), Session(as_formula(formula)).new_run(Options(), Budget(limit))
    run.search(lambda task: search(task, worker_id, workers))
    return process_time() - start if run.task and run.task.bounds.closed else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--workers", type=int, default=16)
    parser.add_argument("--time-limit", type=float, default=10)
    flags = parser.parse_args()
    first, fastest = [], []
    for path in flags.files:
        formula, times = wpm2.read(path), {}
        for worker_id in range(flags.workers):
            limit = min(times.values(), default=flags.time_limit)
            if (seconds := seconds_to_prove(formula, worker_id, flags.workers, limit)) is not None:
                times[worker_id] = seconds
        print(path, *(f"worker {worker_id}: {seconds:.2f}" for worker_id, seconds in times.items()), flush=True)
        first.append(times.get(0))
        fastest.append(min(times.values(), default=None))
    for name, results in (("the first worker", first), (f"{flags.workers} workers", fastest)):
        par2 = sum(2 * flags.time_limit if seconds is None else seconds for seconds in results) / len(results)
        print(f"{name}: {len(results) - results.count(None)} of {len(results)}, PAR-2 {par2:.2f}")


if __name__ == "__main__":
    main()
