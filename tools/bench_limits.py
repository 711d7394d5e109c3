"""Gives each engine extreme shapes at two sizes. Reports the longest stretch in which no limit would be noticed.

A run has a process of its own and is interrupted after some CPU time. All times are CPU seconds, from the call of
solve() to its return. The growth is that of the time to the end, or else to the same work for each element.
"""

import argparse
import multiprocessing
import resource
import signal
import traceback
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from random import Random
from time import process_time
from typing import Any, NamedTuple

import wpm2
from wpm2.formula import data_of
from wpm2.formula.data import Constraint
from wpm2.portfolio import plan
from wpm2.portfolio.features import Features
from wpm2.portfolio.heuristics import heuristics
from wpm2.presolve import Presolve
from wpm2.presolve.components import split
from wpm2.problem import Steps
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task

SETTINGS: dict[str, dict[str, Any]] = {
    **{engine: {"engine": engine} for engine in ("auto", "wpm2", "wpm1", "bnb", "bnb-cdcl", "lp", "mip", "local")},
    "sat": {"oracle": "sat"},
    "shua": {"variant": "shua"},
    "z3-lia": {"variant": "shua", "oracle": "z3-lia"},
    "primal": {},
    "presolve": {},
}
LONG_STRETCH, STEEP_GROWTH = 0.5, 20  # worse than these is marked
HOPELESS = 8  # seconds beyond the interruption, after which a run is killed


def star(n: int, rng: Random) -> wpm2.Formula:
    return wpm2.Formula([[-1, -v] for v in range(2, n + 1)], [(n // 2, [1]), *((1, [v]) for v in range(2, n + 1))])


def clause(n: int, rng: Random) -> wpm2.Formula:
    return wpm2.Formula([range(1, n + 1)], [(rng.randint(501, 1000), [-v]) for v in range(1, n + 1)])


def row(n: int, rng: Random) -> wpm2.Formula:
    formula = wpm2.Formula(soft=[(rng.randint(1, 1000), [v]) for v in range(1, n + 1)])
    terms = tuple((rng.randint(1, 10**6), (v,)) for v in range(1, n + 1))
    data_of(formula).add_constraint(Constraint(terms, "<=", sum(size for size, _ in terms) // 2))
    return formula


def exactly_one(n: int, rng: Random) -> wpm2.Formula:
    formula = wpm2.Formula(soft=[(v, [v]) for v in range(1, n + 1)])
    data_of(formula).add_constraint(Constraint(tuple((1, (v,)) for v in range(1, n + 1)), "=", 1))
    return formula


def equal_weights(n: int, rng: Random) -> wpm2.Formula:
    return wpm2.Formula([[-v, -v - 1] for v in range(1, n, 2)], [(1, [v]) for v in range(1, n + 1)])


def distinct_weights(n: int, rng: Random) -> wpm2.Formula:
    weights = rng.sample(range(1, 10 * n), n)
    return wpm2.Formula([[-v, -v - 1] for v in range(1, n, 2)], [(w, [v]) for v, w in enumerate(weights, 1)])


def chain(n: int, rng: Random) -> wpm2.Formula:
    soft = [(rng.randint(1, 9), [rng.choice((v, -v))]) for v in range(1, n + 1)]
    return wpm2.Formula([[-v, v + 1] for v in range(1, n)], soft)


SHAPES: dict[str, Callable[[int, Random], wpm2.Formula]] = {
    shape.__name__: shape for shape in (star, clause, row, exactly_one, equal_weights, distinct_weights, chain)
}


def primal(task: Task, *_: int) -> Steps[None]:
    yield from heuristics(task, Features.of(task.problem, task.options), seed=0)


def presolve(task: Task, *_: int) -> Steps[None]:
    yield from Presolve().apply(task.problem, task.budget)
    yield from split(task.problem, task.budget)


LATE_PARTS = {"primal": primal, "presolve": presolve}  # of the default, which a short run would not reach


class Outcome(NamedTuple):
    ended: bool  # of its own accord
    seconds: float
    timeline: list[tuple[int, float]]  # work, and seconds, at each look
    stretch: float
    place: str  # where the longest stretch spent most of its time


class Looks:
    """Stands in for Budget.exhausted, through which every limit is noticed."""

    def __init__(self, seconds: float, has_child: bool) -> None:
        self.has_child = has_child  # whose CPU time is not seen here
        self.start = self.last = process_time()
        self.seconds, self.interrupted = seconds, False
        self.timeline = [(0, 0.0)]
        self.longest, self.samples = (0.0, ""), Counter[str]()
        self.sampled = self.start

    def sample(self, _: int, frame: Any) -> None:
        """A signal waits for the end of a native call, so a sample counts for the time since the last one."""
        places = [f"{f.f_globals.get('__name__')}:{line}" for f, line in traceback.walk_stack(frame)]
        own = [place for place in places if place.startswith(("wpm2.", "bnb."))]
        self.samples[" < ".join(own[:2])] += round(1000 * (process_time() - self.sampled))
        self.sampled = process_time()

    def look(self, budget: Budget | None) -> bool:
        now = process_time()
        if now - self.last > self.longest[0]:
            self.longest = now - self.last, max(self.samples, key=self.samples.__getitem__, default="")
        self.last = now
        self.samples.clear()
        if budget and not self.interrupted:
            self.timeline.append((budget.work, now - self.start))
            self.interrupted = (budget.elapsed() if self.has_child else now - self.start) > self.seconds
        return self.interrupted


formula: wpm2.Formula  # which the forked processes inherit


def measure(setting: str, seconds: float) -> Outcome:
    resource.setrlimit(resource.RLIMIT_CPU, (most := int(seconds + HOPELESS), most))
    looks = Looks(seconds, has_child=setting == "mip")
    Budget.exhausted = property(looks.look)  # type: ignore[assignment, method-assign]
    plan.portfolio = LATE_PARTS.get(setting, plan.portfolio)  # type: ignore[assignment]
    signal.signal(signal.SIGPROF, looks.sample)
    signal.setitimer(signal.ITIMER_PROF, 0.01, 0.01)
    wpm2.solve(formula, **SETTINGS[setting])
    signal.setitimer(signal.ITIMER_PROF, 0)
    looks.look(None)
    return Outcome(not looks.interrupted, process_time() - looks.start, looks.timeline, *looks.longest)


def in_a_process(setting: str, seconds: float) -> Outcome:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        try:
            return pool.submit(measure, setting, seconds).result()
        except BrokenProcessPool:
            return Outcome(False, seconds + HOPELESS, [(0, 0.0)], HOPELESS, "killed")


def growth(small: Outcome, large: Outcome) -> float:
    """If only the small run has ended, the true figure may be higher."""
    if small.ended and (large.ended or large.seconds > STEEP_GROWTH * small.seconds):
        return large.seconds / small.seconds
    work = min(small.timeline[-1][0], large.timeline[-1][0] // 10)
    first = next(seconds for done, seconds in small.timeline if done >= work)
    second = next(seconds for done, seconds in large.timeline if done >= 10 * work)
    return second / first if first else 0.0


def main() -> None:
    global formula
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--engines", nargs="+", choices=SETTINGS, default=list(SETTINGS))
    parser.add_argument("--size", type=int, default=100_000, help="N; the other size is 10 N")
    parser.add_argument("--seconds", type=float, default=2, help="before the larger run is interrupted")
    flags = parser.parse_args()
    print(f"{'':27}{'stretch at N':>13}{'at 10 N':>9}{'growth':>8}")
    for shape in flags.shapes:
        runs = []
        for size, seconds in ((flags.size, flags.seconds / 3), (10 * flags.size, flags.seconds)):
            formula = SHAPES[shape](size, Random(1))
            runs.append([in_a_process(setting, seconds) for setting in flags.engines])
        for setting, small, large in zip(flags.engines, *runs, strict=True):
            worst, ratio = max(small, large, key=lambda run: run.stretch), growth(small, large)
            marks = [worst.place] * (worst.stretch > LONG_STRETCH) + ["steep"] * (ratio > STEEP_GROWTH)
            print(f"{shape:18}{setting:9}{small.stretch:13.2f}{large.stretch:9.2f}{ratio:8.0f}", *marks, flush=True)


if __name__ == "__main__":
    main()
