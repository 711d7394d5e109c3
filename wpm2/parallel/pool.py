"""A pool of workers, here or on a cluster. The parent holds the bounds, and passes on what each one finds."""

from collections import Counter
from typing import Any, Protocol

from ..problem import Progress, Steps
from ..runtime.task import Task
from .messages import Job, SyncState

MOST_RESTARTS = 3
MORE_WORKERS_AFTER = 100_000  # work; most easy problems are over before a second worker would help


class WorkerChannel(Protocol):
    """The parent's end of the channel to a worker."""

    ended: bool

    @property
    def busy(self) -> bool:
        """Whether earlier messages are still waiting to go."""

    def post(self, message: object) -> None: ...

    def receive(self) -> list[Any]: ...


class Backend(Protocol):
    """Where workers run."""

    def spawn(self, job: Job) -> WorkerChannel: ...

    def wait(self) -> None: ...

    def reap(self, channel: Any) -> str | None:
        """Clears up after a worker that has ended. If it was lost and another might do better, says how."""


class Worker:
    def __init__(self, backend: Backend, task: Task, worker_id: int, workers: int) -> None:
        self.worker_id, self.sync = worker_id, SyncState(task)
        self.channel = backend.spawn(Job.of(task, self.sync.export(), worker_id, workers))
        self.stats, self.work, self.finished = Counter[str](), task.budget.work, False
        self.progress: Progress | None = None

    def exchange(self, task: Task) -> None:
        """Only the worker's own work counts, so that a single one runs as it would in this process."""
        for report in self.channel.receive():
            if report.error:
                raise report.error
            spent = task.budget.work + report.work - self.work
            if task.on_event:
                for event in report.events:
                    task.on_event(event)
            task.budget.work = spent  # for the event of a new model
            self.sync.apply(report.update)
            task.budget.work = spent
            task.stats.update({name: count - self.stats[name] for name, count in report.stats.items()})
            for warning in report.warnings:
                task.warn(warning)
            self.stats, self.work, self.finished = report.stats, report.work, report.finished
            self.progress = report.progress or self.progress
            if report.finished and task.bounds.closed:
                task.state.winner = report.winner
        if not self.channel.busy and self.sync.has_update():
            self.channel.post(self.sync.export())


def run_pool(task: Task, backend: Backend, size: int) -> Steps[None]:
    budget, workers = task.budget, list[Worker]()
    idle, restarts, started = list(range(size)), 0, budget.work
    while workers or idle:
        while idle and (not workers or budget.work - started > MORE_WORKERS_AFTER):
            try:
                workers.append(Worker(backend, task, idle.pop(0), size))
            except OSError as error:
                task.warn(f"a worker could not be started: {error.strerror}")
        backend.wait()
        for worker in workers[:]:
            worker.exchange(task)
            if worker.channel.ended and not task.bounds.closed:
                workers.remove(worker)
                loss = backend.reap(worker.channel)
                if loss and not worker.finished and not budget.exhausted:
                    task.warn(loss)
                    if (restarts := restarts + 1) <= MOST_RESTARTS:
                        idle.append(worker.worker_id)
        yield next((worker.progress for worker in workers if worker.progress), None)
