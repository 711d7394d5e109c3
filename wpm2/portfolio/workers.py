"""Engines in worker processes. The parent holds the bounds, and passes on what each worker finds."""

import os
import resource
import signal
from collections import Counter
from contextlib import closing
from time import monotonic
from typing import NamedTuple

from ..bounds import Bounds, Limit
from ..engines.structure import suits_tree_search
from ..options import Options
from ..problem import Problem, Steps
from ..processes import Channel, Child, megabytes, wait_for
from .plan import search
from .team import MOST_SEATS

CREW_AFTER = 0.2  # seconds; most easy problems are over before a second worker would help
REPORT_EVERY = 0.02
MOST_RESTARTS = 3
SHARE_TREE_AFTER = 1.5  # seconds in which the other engines can show that they are faster
TREE_IN_SIGHT = 60  # seconds on one core


class News(NamedTuple):
    model: bytes | None  # if it is new to the receiver
    lower: int
    proof: str
    stats: Counter[str] | None = None
    warnings: list[str] | None = None
    tree: tuple[float, list[list[int]]] | None = None  # its expected seconds and its frontier


def news_of(bounds: Bounds, known: bytes | None) -> News:
    return News(None if bounds.model is known else bounds.model, bounds.lower, bounds.proof)


def apply(news: News, bounds: Bounds) -> bool:
    """Says whether the news had a better model."""
    better = bool(news.model and bounds.offer(news.model))
    bounds.raise_lower(news.lower, news.proof)
    for warning in news.warnings or ():
        bounds.warn(warning)
    return better


class Worker(Child):
    def __init__(self, problem: Problem, bounds: Bounds, options: Options, seat: int, seats: int) -> None:
        super().__init__(_work, problem, bounds.upper + bool(bounds.model), news_of(bounds, None), options, seat, seats)
        self.seat, self.model, self.lower, self.stats = seat, bounds.model, bounds.lower, Counter[str]()

    def exchange(self, bounds: Bounds) -> None:
        for news in self.receive():
            if apply(news, bounds):
                self.model = bounds.model
            if news.tree:
                bounds.tree_seconds, bounds.frontier = news.tree
            bounds.stats.update({name: count - self.stats[name] for name, count in news.stats.items()})
            self.stats, self.lower = news.stats, max(self.lower, news.lower)
        if not self.unsent and (bounds.model is not self.model or bounds.lower > self.lower):
            self.post(news_of(bounds, self.model))
            self.model, self.lower = bounds.model, bounds.lower


def supervise(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    measured = 0.0
    with closing(_team_then_tree(problem, bounds, options)) as steps:
        for _ in steps:
            if options.memory_limit and monotonic() - measured > 0.05 and not bounds.closed:
                if megabytes(os.getpid()) > options.memory_limit:
                    bounds.warn(f"stopped at the memory limit of {options.memory_limit} MB")
                    return
                measured = monotonic()
            yield


def _team_then_tree(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    started = monotonic()
    # On other formulas the guess at the tree's size is too poor to give up the rest of the team for it.
    may_share = options.engine == "auto" and options.jobs > 1 and suits_tree_search(problem)
    with closing(_team(problem, bounds, options)) as team:
        for _ in team:
            yield
            if may_share and monotonic() - started > SHARE_TREE_AFTER and bounds.tree_seconds < TREE_IN_SIGHT:
                break
        else:
            return
    from .local_pool import share_tree

    yield from share_tree(problem, bounds, options)


def _team(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    seats = min(options.jobs, MOST_SEATS) if options.engine == "auto" else 1
    workers: list[Worker] = []
    vacant, restarts, started = list(range(seats)), 0, monotonic()
    try:
        while workers or vacant:
            if vacant and (not workers or monotonic() - started > CREW_AFTER):
                try:
                    workers.append(Worker(problem, bounds, options, vacant.pop(0), seats))
                except OSError as error:
                    bounds.warn(f"a worker could not be started: {error.strerror}")
            wait_for(workers, min(0.05, bounds.limit.left()))
            for worker in workers[:]:
                worker.exchange(bounds)
                if worker.ended and not bounds.closed:
                    workers.remove(worker)
                    worker.end()
                    if _worth_replacing(worker, bounds) and (restarts := restarts + 1) <= MOST_RESTARTS:
                        vacant.append(worker.seat)
            yield
    finally:
        for worker in workers:
            worker.signal(signal.SIGKILL)
        for worker in workers:
            worker.end()


def _worth_replacing(worker: Worker, bounds: Bounds) -> bool:
    if not worker.status or bounds.limit.left() <= 0 or worker.stats["finished_workers"]:
        return False
    if 0 <= resource.getrlimit(resource.RLIMIT_CPU)[0] <= worker.cpu_seconds + 0.5:
        bounds.warn("a worker reached the system's limit on CPU time")
        return False
    cause = signal.strsignal(-worker.status) if worker.status < 0 else f"exit code {worker.status}"
    bounds.warn(f"a worker died ({cause})")
    return True


def _work(parent: Channel, problem: Problem, cutoff: int, first: News, options: Options, seat: int, seats: int) -> None:
    bounds = Bounds(problem, Limit(), cutoff)
    apply(first, bounds)
    known, reported = bounds.model, 0.0

    def report() -> None:
        tree = (bounds.tree_seconds, bounds.frontier) if bounds.frontier != [[]] else None
        parent.send(news_of(bounds, known)._replace(stats=bounds.stats, warnings=bounds.warnings, tree=tree))

    engine = search(problem, bounds, options, seat, seats)
    try:
        for _ in engine:
            if bounds.closed or parent.ended:
                break
            if bounds.model is not known or monotonic() - reported > REPORT_EVERY:
                report()
                for news in parent.receive():
                    apply(news, bounds)
                known, reported = bounds.model, monotonic()
    except MemoryError:
        bounds.warn("a worker ran out of memory")
    except Exception as error:  # the parent has the best model, and no use for a traceback
        bounds.warn(f"a worker failed: {type(error).__name__}: {error}")
    engine.close()
    bounds.stats["finished_workers"] = 1
    report()
