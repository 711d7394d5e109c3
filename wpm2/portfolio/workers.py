"""Engines in worker processes. The parent holds the bounds, and passes on what each worker finds."""

import os
import resource
import signal
from collections import Counter
from contextlib import closing
from math import inf

from ..problem import Progress, Steps
from ..problem.structure import suits_tree_search
from ..runtime.processes import Child, megabytes
from ..runtime.supervisor import Supervisor
from ..runtime.task import Task
from .news import Correspondent, Order, serve

CREW_AFTER = 100_000  # work; most easy problems are over before a second worker would help
MOST_RESTARTS = 3
SHARE_TREE_AFTER = 1_500_000  # work of each worker, in which the other engines can show that they are faster
TREE_IN_SIGHT = 60_000_000
MEMORY_INTERVAL = 0.05  # seconds


def supervise(task: Task) -> Steps[None]:
    limit, measured = task.options.memory_limit, -inf
    with closing(_team_then_tree(task)) as steps:
        for _ in steps:
            if limit and task.budget.elapsed() - measured > MEMORY_INTERVAL and not task.bounds.closed:
                if megabytes(os.getpid()) > limit:
                    task.warn(f"stopped at the memory limit of {limit} MB")
                    return
                measured = task.budget.elapsed()
            yield None


def _team_then_tree(task: Task) -> Steps[None]:
    options, started = task.options, task.budget.work
    # On other formulas the guess at the tree's size is too poor to give up the rest of the team for it.
    may_share = options.engine == "auto" and options.jobs > 1 and suits_tree_search(task.problem)
    with closing(_team(task)) as team:
        for tree in team:
            yield None
            due = may_share and task.budget.work - started > SHARE_TREE_AFTER * options.jobs
            if due and tree and tree.frontier and tree.expected < TREE_IN_SIGHT:
                frontier = tree.frontier
                break
        else:
            return
    from .local_pool import share_tree

    yield from share_tree(task, frontier)


class Worker:
    def __init__(self, supervisor: Supervisor, task: Task, seat: int, seats: int) -> None:
        self.seat, self.correspondent = seat, Correspondent(task)
        self.child: Child = supervisor.start(serve, Order.of(task, self.correspondent.news(), seat, seats))
        self.stats, self.work, self.finished = Counter[str](), task.budget.work, False
        self.progress: Progress | None = None

    def exchange(self, task: Task) -> None:
        """Only the worker's own work counts, so that a single one runs as it would in this process."""
        for report in self.child.receive():
            spent = task.budget.work + report.work - self.work
            if task.on_event:
                for event in report.events:
                    task.on_event(event)
            self.correspondent.apply(report.news)
            task.budget.work = spent
            task.stats.update({name: count - self.stats[name] for name, count in report.stats.items()})
            for warning in report.warnings:
                task.warn(warning)
            self.stats, self.work, self.finished = report.stats, report.work, report.finished
            self.progress = report.progress
        if not self.child.unsent and self.correspondent.has_news():
            self.child.post(self.correspondent.news())


def _team(task: Task) -> Steps[None]:
    budget = task.budget
    seats = task.options.jobs if task.options.engine == "auto" else 1
    workers: list[Worker] = []
    vacant, restarts, started = list(range(seats)), 0, budget.work
    with Supervisor(budget) as supervisor:
        while workers or vacant:
            while vacant and (not workers or budget.work - started > CREW_AFTER):
                try:
                    workers.append(Worker(supervisor, task, vacant.pop(0), seats))
                except OSError as error:
                    task.warn(f"a worker could not be started: {error.strerror}")
            supervisor.wait()
            for worker in workers[:]:
                worker.exchange(task)
                if worker.child.ended and not task.bounds.closed:
                    workers.remove(worker)
                    supervisor.end(worker.child)
                    if _worth_replacing(worker, task) and (restarts := restarts + 1) <= MOST_RESTARTS:
                        vacant.append(worker.seat)
            yield next((worker.progress for worker in workers if worker.progress), None)


def _worth_replacing(worker: Worker, task: Task) -> bool:
    status = worker.child.status
    if not status or task.budget.exhausted or worker.finished:
        return False
    if 0 <= resource.getrlimit(resource.RLIMIT_CPU)[0] <= worker.child.cpu_seconds + 0.5:
        task.warn("a worker reached the system's limit on CPU time")
        return False
    cause = signal.strsignal(-status) if status < 0 else f"exit code {status}"
    task.warn(f"a worker died ({cause})")
    return True
