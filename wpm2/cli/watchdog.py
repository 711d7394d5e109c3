"""Signals, the deadline and the memory limit, for the command's own process."""

import contextlib
import os
import signal
from collections.abc import Iterator
from typing import Self

from ..runtime.budget import Budget, LimitReached
from ..runtime.processes import megabytes

FIRST_LOOK = 0.2  # seconds; even with no time at all a small file is read, so that its errors are reported
INTERVAL = 0.05  # seconds between looks


class Watchdog:
    """Stops the budget at a signal or a limit. The signals stay caught afterwards, so that the answer is printed."""

    def __init__(self, budget: Budget, memory_limit: int | None) -> None:
        self.budget, self.memory_limit = budget, memory_limit
        self.warnings: list[str] = []
        self._raises = self._looking = False

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGXCPU, signal.SIGALRM):
            signal.signal(number, self._stop)
        if self.memory_limit or self.budget.limited:
            self._looking = True
            signal.signal(signal.SIGALRM, self._look)
            signal.setitimer(signal.ITIMER_REAL, FIRST_LOOK)
        return self

    def __exit__(self, *exception: object) -> None:
        self.stand_down()

    def stand_down(self) -> None:
        """From now on it heeds signals only."""
        if self._looking:
            signal.signal(signal.SIGALRM, signal.SIG_IGN)  # drops a look that is just due
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, self._stop)
            self._looking = False

    @contextlib.contextmanager
    def breaking_in(self) -> Iterator[None]:
        """Meanwhile a stop raises LimitReached, wherever the program is."""
        try:
            self._raises = True
            if self.budget.stopped:
                raise LimitReached
            yield
        finally:
            self._raises = False

    def _look(self, *_: object) -> None:
        if self.budget.seconds_left() <= 0:
            self._stop()
        elif self.memory_limit and megabytes(os.getpid()) > self.memory_limit:
            self.warnings.append(f"stopped at the memory limit of {self.memory_limit} MB")
            self._stop()
        else:
            signal.setitimer(signal.ITIMER_REAL, INTERVAL)

    def _stop(self, *_: object) -> None:
        self.budget.stop()
        if self._raises:
            self._raises = False
            raise LimitReached
