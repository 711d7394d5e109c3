"""Engines in worker processes on this machine, where they can be stopped whatever they are doing."""

import os
from contextlib import closing
from math import inf

from ..portfolio.plan import search
from ..problem import Steps
from ..problem.structure import suits_tree_search
from ..runtime.processes import Channel, Child, megabytes
from ..runtime.supervisor import Supervisor
from ..runtime.task import Task
from .messages import Job, serve
from .pool import run_pool

MEMORY_INTERVAL = 0.05  # seconds
MEMORY_PAUSE = 4  # times as long as a measurement took, which is long on a system with many processes
SHARE_TREE_AFTER = 1_500_000  # work of each worker, in which the other engines can show that they are faster
TREE_WORTH_SHARING = 60_000_000  # for a larger tree the estimate is too poor to give up the other engines


def supervise(task: Task) -> Steps[None]:
    limit, due = task.options.memory_limit, -inf
    with closing(_pool_then_cubes(task)) as steps:
        for _ in steps:
            if limit and (now := task.budget.elapsed()) > due and not task.bounds.closed:
                if megabytes(os.getpid()) > limit:
                    task.warn(f"stopped at the memory limit of {limit} MB")
                    return
                due = now + max(MEMORY_INTERVAL, MEMORY_PAUSE * (task.budget.elapsed() - now))
            yield None


def _pool_then_cubes(task: Task) -> Steps[None]:
    options, started = task.options, task.budget.work
    workers = options.jobs if options.engine == "auto" and not options.scheduler else 1
    # On other formulas the guess at the tree's size is too poor to give up the other engines for it.
    may_share = workers > 1 and suits_tree_search(task.problem)
    with Supervisor(task.budget) as supervisor:
        for tree in run_pool(task, LocalBackend(supervisor, task), workers):
            yield None
            due = may_share and task.budget.work - started > SHARE_TREE_AFTER * workers
            if due and tree and tree.frontier and tree.expected < TREE_WORTH_SHARING:
                frontier = tree.frontier
                break
        else:
            return
    from .local_cubes import share_tree

    yield from share_tree(task, frontier)


class LocalBackend:
    def __init__(self, supervisor: Supervisor, task: Task) -> None:
        self.supervisor, self.task = supervisor, task

    def spawn(self, job: Job) -> Child:
        return self.supervisor.start(_work, job)

    def wait(self) -> None:
        self.supervisor.wait()

    def reap(self, child: Child) -> str | None:
        self.supervisor.end(child)
        if not child.status:
            return None
        if child.at_cpu_limit:
            self.task.warn("a worker reached the system's limit on CPU time")
            return None
        return f"a worker {child.fate()}"


def _work(parent: Channel, job: Job) -> None:
    if job.options.scheduler:  # Dask's client waits for a frozen scheduler for ever, so it too is a worker
        from .cluster import on_cluster

        serve(parent, job, on_cluster)
    else:
        serve(parent, job, lambda task: search(task, job.worker_id, job.workers))
