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


class News(NamedTuple):
    model: bytes | None  # if it is new to the receiver
    lower: int
    prover: str
    exact: bool
    lessons: list[SharedClause]


class Report(NamedTuple):
    news: News
    work: int
    stats: Counter[str]
    warnings: list[str]
    events: list[Event]
    progress: Progress | None
    finished: bool
    error: InputError | None  # the user's to mend, unlike a worker's other failures


class Parent(Protocol):
    """A worker's end of the line."""

    ended: bool

    def send(self, message: object) -> None: ...

    def receive(self) -> list[Any]: ...


class Correspondent:
    """Knows what the other side has heard of a task."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.model: bytes | None = None
        self.lower = self.lessons = 0
        self.theirs: set[SharedClause] = set()

    def has_news(self) -> bool:
        bounds = self.task.bounds
        return bounds.model is not self.model or bounds.lower > self.lower or len(self.task.shared) > self.lessons

    def news(self) -> News:
        bounds = self.task.bounds
        lessons = [lesson for lesson in self.task.shared[self.lessons :] if lesson not in self.theirs]
        model = None if bounds.model is self.model else bounds.model
        self.model, self.lower, self.lessons = bounds.model, bounds.lower, len(self.task.shared)
        return News(model, bounds.lower, bounds.prover, bounds.exact, lessons)

    def apply(self, news: News) -> None:
        """The model comes first: the bound and the lessons hold only below its cost."""
        bounds = self.task.bounds
        if news.model and bounds.offer(news.model):
            self.model = bounds.model
        bounds.raise_lower(news.lower, news.prover, news.exact)
        self.lower = max(self.lower, news.lower)
        self.task.shared += news.lessons
        self.theirs.update(news.lessons)


class Order(NamedTuple):
    """A task as it travels to a worker."""

    problem: Problem
    options: Options
    cutoff: int
    news: News
    hint: list[int]
    work: int  # that is spent already
    most_work: float
    traced: bool
    seat: int
    seats: int

    @classmethod
    def of(cls, task: Task, news: News, seat: int, seats: int) -> "Order":
        cutoff = task.bounds.upper + (task.bounds.model is not None)  # so that the best model is accepted
        options, budget, traced = task.options.portable(), task.budget, task.on_event is not None
        return cls(task.problem, options, cutoff, news, task.hint, budget.work, budget.most_work, traced, seat, seats)


def serve(parent: Parent, order: Order, engine: Engine, interval: int = REPORT_EVERY) -> None:
    task = Task.of(order.problem, Budget(work=order.most_work), order.options, order.cutoff)
    task.budget.work = order.work
    correspondent, events = Correspondent(task), list[Event]()
    task.hint, task.on_event = order.hint, events.append if order.traced else None
    correspondent.apply(order.news)

    def report(progress: Progress | None, finished: bool, error: InputError | None = None) -> None:
        news = correspondent.news()
        parent.send(Report(news, task.budget.work, task.stats, task.warnings, events, progress, finished, error))
        events.clear()

    def reporting() -> Steps[None]:
        reported = order.work
        with closing(engine(task)) as steps:
            for progress in steps:
                if task.budget.exhausted or task.bounds.closed:
                    return  # the parent would not wait for a second report
                if task.bounds.model is not correspondent.model or task.budget.work - reported > interval:
                    report(progress, finished=False)
                    for news in parent.receive():
                        correspondent.apply(news)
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
