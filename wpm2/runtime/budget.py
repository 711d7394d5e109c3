"""What a solve may spend. Work drives the search; only the user's deadline reads the clock.

A unit of work takes about a microsecond. It is counted, not measured, so a run can be repeated.
"""

from collections.abc import Iterable, Sequence
from math import inf
from time import monotonic
from typing import Protocol

from ..formula.pace import BATCH, paced
from ..problem.steps import Steps, T

STEP_WORK = 2  # for resuming a generator; it also means that no loop of steps is free


class LimitReached(Exception):
    pass


class Stop(Protocol):
    """An Event of threading or of multiprocessing."""

    def is_set(self) -> bool: ...


class Budget:
    """Limits on work and time, and a request to stop that may come from any thread or a signal handler."""

    def __init__(self, seconds: float | None = None, work: float | None = None, stop: Stop | None = None) -> None:
        self.start = monotonic()
        self.deadline = inf if seconds is None else self.start + seconds
        self.work = 0
        self.elsewhere = 0  # the part of it that is not the running engine's; Subsolver keeps this
        self.most_work = inf if work is None else work
        self.stalls_at = inf  # a second deadline, which each better model puts off
        self.event = stop
        self.stopped = False

    @property
    def own(self) -> int:
        """The work of the engine that is running, without the time slices of the others."""
        return self.work - self.elsewhere

    @property
    def limited(self) -> bool:
        return min(self.deadline, self.stalls_at, self.most_work) < inf

    @property
    def exhausted(self) -> bool:
        if self.event and self.event.is_set():
            self.stop()
        now = monotonic()
        return self.work >= self.most_work or now >= self.deadline or now >= self.stalls_at

    def charge(self, work: float) -> None:
        self.work += int(work)

    def stop(self) -> None:
        self.stopped, self.deadline = True, -inf

    def stall_after(self, seconds: float | None) -> None:
        self.stalls_at = inf if seconds is None else monotonic() + seconds

    def seconds_left(self) -> float:
        return self.deadline - monotonic()

    def elapsed(self) -> float:
        return monotonic() - self.start

    def check(self) -> None:
        """For a loop that is no generator."""
        if self.exhausted:
            raise LimitReached

    def checked(self, items: Sequence[T]) -> Iterable[T]:
        """For one pass over what may be very many items."""
        return items if len(items) <= BATCH else paced(items, lambda _: self.check(), 0)

    def finish(self, steps: Steps[T]) -> T:
        """The result of `steps`, unless a limit comes first."""
        try:
            while not self.exhausted:
                next(steps)
                self.work += STEP_WORK
        except StopIteration as end:
            result: T = end.value
            return result
        finally:
            steps.close()
        raise LimitReached
