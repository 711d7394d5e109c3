"""Workers side by side, here or on a cluster. The parent holds the bounds, and passes on what each one finds."""

from collections import Counter
from typing import Any, Protocol

from ..portfolio import policy
from ..problem import Progress, Steps
from ..runtime.task import Task
from .news import Correspondent, Order

MOST_RESTARTS = 3


class Link(Protocol):
    """The parent's end of the line to a worker."""

    ended: bool

    @property
    def busy(self) -> bool:
        """Whether earlier messages are still waiting to go."""

    def post(self, message: object) -> None: ...

    def receive(self) -> list[Any]: ...


class Site(Protocol):
    """Where workers run."""

    def hire(self, order: Order) -> Link: ...

    def wait(self) -> None: ...

    def dismiss(self, link: Any) -> str | None:
        """Clears up after a worker that has ended. If it was lost and another might do better, says how."""


class Worker:
    def __init__(self, site: Site, task: Task, seat: int, seats: int) -> None:
        self.seat, self.correspondent = seat, Correspondent(task)
        self.link = site.hire(Order.of(task, self.correspondent.news(), seat, seats))
        self.stats, self.work, self.finished = Counter[str](), task.budget.work, False
        self.progress: Progress | None = None

    def exchange(self, task: Task) -> None:
        """Only the worker's own work counts, so that a single one runs as it would in this process."""
        for report in self.link.receive():
            if report.error:
                raise report.error
            spent = task.budget.work + report.work - self.work
            if task.on_event:
                for event in report.events:
                    task.on_event(event)
            task.budget.work = spent  # for the event of a new model
            self.correspondent.apply(report.news)
            task.budget.work = spent
            task.stats.update({name: count - self.stats[name] for name, count in report.stats.items()})
            for warning in report.warnings:
                task.warn(warning)
            self.stats, self.work, self.finished = report.stats, report.work, report.finished
            self.progress = report.progress or self.progress
        if not self.link.busy and self.correspondent.has_news():
            self.link.post(self.correspondent.news())


def crew(task: Task, site: Site, seats: int) -> Steps[None]:
    budget, workers = task.budget, list[Worker]()
    vacant, restarts, started = list(range(seats)), 0, budget.work
    while workers or vacant:
        while vacant and (not workers or budget.work - started > policy.CREW_AFTER):
            try:
                workers.append(Worker(site, task, vacant.pop(0), seats))
            except OSError as error:
                task.warn(f"a worker could not be started: {error.strerror}")
        site.wait()
        for worker in workers[:]:
            worker.exchange(task)
            if worker.link.ended and not task.bounds.closed:
                workers.remove(worker)
                loss = site.dismiss(worker.link)
                if loss and not worker.finished and not budget.exhausted:
                    task.warn(loss)
                    if (restarts := restarts + 1) <= MOST_RESTARTS:
                        vacant.append(worker.seat)
        yield next((worker.progress for worker in workers if worker.progress), None)
