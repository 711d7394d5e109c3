"""What a worker and its parent tell each other, and the worker's side of that."""

from collections import Counter
from contextlib import closing
from typing import Any, NamedTuple, Protocol

from ..errors import InputError
from ..options import Options
from ..problem import Problem, Progress, Steps
from ..runtime.budget import Budget
from ..runtime.task import Engine, Event, SharedClause, Task

REPORT_EVERY = 20_000  # work


class Update(NamedTuple):
    model: bytes | None  # if it is new to the receiver
    lower: int
    prover: str
    exact: bool
    clauses: list[SharedClause]


class Report(NamedTuple):
    update: Update
    work: int
    stats: Counter[str]
    warnings: list[str]
    events: list[Event]
    progress: Progress | None
    winner: str
    finished: bool
    error: InputError | None  # the user's to mend, unlike a worker's other failures


class ParentChannel(Protocol):
    """A worker's end of the channel."""

    ended: bool

    def send(self, message: object) -> None: ...

    def receive(self) -> list[Any]: ...


class SyncState:
    """What the other side of a channel knows of a task."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.model: bytes | None = None
        self.lower = self.exported = 0
        self.imported: set[SharedClause] = set()

    def has_update(self) -> bool:
        bounds = self.task.bounds
        return bounds.model is not self.model or bounds.lower > self.lower or len(self.task.shared) > self.exported

    def export(self) -> Update:
        bounds = self.task.bounds
        clauses = [clause for clause in self.task.shared[self.exported :] if clause not in self.imported]
        model = None if bounds.model is self.model else bounds.model
        self.model, self.lower, self.exported = bounds.model, bounds.lower, len(self.task.shared)
        return Update(model, bounds.lower, bounds.prover, bounds.exact, clauses)

    def apply(self, update: Update) -> None:
        """The model comes first: the bound and the clauses hold only below its cost."""
        bounds = self.task.bounds
        if update.model and bounds.offer(update.model):
            self.model = bounds.model
        bounds.raise_lower(update.lower, update.prover, update.exact)
        self.lower = max(self.lower, update.lower)
        self.task.shared += update.clauses
        self.imported.update(update.clauses)


class Job(NamedTuple):
    """A task as it travels to a worker."""

    problem: Problem
    options: Options
    cutoff: int
    update: Update
    hint: list[int]
    winner: str  # of the last solve
    exports: bool
    work: int  # that is spent already
    most_work: float
    traced: bool
    worker_id: int
    workers: int

    @classmethod
    def of(cls, task: Task, update: Update, worker_id: int, workers: int) -> "Job":
        cutoff = task.bounds.upper + (task.bounds.model is not None)  # so that the best model is accepted
        options, budget, traced = task.options.portable(), task.budget, task.on_event is not None
        known = update, task.hint, task.state.winner, task.exports
        return cls(task.problem, options, cutoff, *known, budget.work, budget.most_work, traced, worker_id, workers)


def serve(parent: ParentChannel, job: Job, engine: Engine, interval: int = REPORT_EVERY) -> None:
    task = Task.of(job.problem, Budget(work=job.most_work), job.options, job.cutoff)
    task.budget.work, task.state.winner, task.exports = job.work, job.winner, job.exports
    sync, events = SyncState(task), list[Event]()
    task.hint, task.on_event = job.hint, events.append if job.traced else None
    sync.apply(job.update)

    def report(progress: Progress | None, finished: bool, error: InputError | None = None) -> None:
        update, work, winner = sync.export(), task.budget.work, task.state.winner
        parent.send(Report(update, work, task.stats, task.warnings, events, progress, winner, finished, error))
        events.clear()

    def reporting() -> Steps[None]:
        reported = job.work
        with closing(engine(task)) as steps:
            for progress in steps:
                if task.budget.exhausted or task.bounds.closed:
                    return  # the parent would not wait for a second report
                if task.bounds.model is not sync.model or task.budget.work - reported > interval:
                    report(progress, finished=False)
                    for update in parent.receive():
                        sync.apply(update)
                    reported = task.budget.work
                if parent.ended:
                    return
                yield None

    try:
        task.run(reporting())
    except InputError as error:
        report(None, finished=True, error=error)
    except MemoryError:
        task.warn("a worker ran out of memory")
    except Exception as error:  # the parent has the best model, and no use for a traceback
        task.warn(f"a worker failed: {type(error).__name__}: {error}")
    report(None, finished=True)
