"""Engines in worker processes on this machine, where they can be stopped whatever they are doing."""

import os
import resource
import signal
from contextlib import closing
from math import inf

from ..portfolio import policy
from ..portfolio.plan import search
from ..problem import Steps
from ..problem.structure import suits_tree_search
from ..runtime.processes import Channel, Child, megabytes
from ..runtime.supervisor import Supervisor
from ..runtime.task import Task
from .crew import crew
from .news import Order, serve

MEMORY_INTERVAL = 0.05  # seconds


def supervise(task: Task) -> Steps[None]:
    limit, measured = task.options.memory_limit, -inf
    with closing(_crew_then_tree(task)) as steps:
        for _ in steps:
            if limit and task.budget.elapsed() - measured > MEMORY_INTERVAL and not task.bounds.closed:
                if megabytes(os.getpid()) > limit:
                    task.warn(f"stopped at the memory limit of {limit} MB")
                    return
                measured = task.budget.elapsed()
            yield None


def _crew_then_tree(task: Task) -> Steps[None]:
    options, started = task.options, task.budget.work
    seats = options.jobs if options.engine == "auto" and not options.scheduler else 1
    # On other formulas the guess at the tree's size is too poor to give up the rest of the team for it.
    may_share = seats > 1 and suits_tree_search(task.problem)
    with Supervisor(task.budget) as supervisor:
        for tree in crew(task, Machine(supervisor, task), seats):
            yield None
            due = may_share and task.budget.work - started > policy.SHARE_TREE_AFTER * seats
            if due and tree and tree.frontier and tree.expected < policy.TREE_WORTH_SHARING:
                frontier = tree.frontier
                break
        else:
            return
    from .local_pool import share_tree

    yield from share_tree(task, frontier)


class Machine:
    def __init__(self, supervisor: Supervisor, task: Task) -> None:
        self.supervisor, self.task = supervisor, task

    def hire(self, order: Order) -> Child:
        return self.supervisor.start(_work, order)

    def wait(self) -> None:
        self.supervisor.wait()

    def dismiss(self, child: Child) -> str | None:
        self.supervisor.end(child)
        if not child.status:
            return None
        if 0 <= resource.getrlimit(resource.RLIMIT_CPU)[0] <= child.cpu_seconds + 0.5:
            self.task.warn("a worker reached the system's limit on CPU time")
            return None
        cause = signal.strsignal(-child.status) if child.status < 0 else f"exit code {child.status}"
        return f"a worker died ({cause})"


def _work(parent: Channel, order: Order) -> None:
    if order.options.scheduler:  # Dask's client waits for a frozen scheduler for ever, so it too is a worker
        from .dask_pool import on_cluster

        serve(parent, order, on_cluster)
    else:
        serve(parent, order, lambda task: search(task, order.seat, order.seats))
