"""Signals, the deadline and the memory limit, for the command's own process."""

import _thread
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Self

from ..runtime.budget import Budget, LimitReached
from ..runtime.processes import STOP_SIGNALS, megabytes

FIRST_LOOK = 0.2  # seconds; even with no time at all a small file is read, so that its errors are reported
INTERVAL = 0.05  # seconds between looks

if sys.platform == "win32":
    ALARM = signal.SIGTERM  # which no other process can send there
    _timers: list[threading.Timer] = []

    def _alarm(seconds: float) -> None:
        """0 cancels it. Unlike a real signal, it does not end a read that blocks."""
        while _timers:
            (timer := _timers.pop()).cancel()
            timer.join()
        if seconds:
            _timers.append(timer := threading.Timer(seconds, _thread.interrupt_main, [ALARM]))
            timer.start()

else:
    ALARM = signal.SIGALRM

    def _alarm(seconds: float) -> None:
        signal.setitimer(signal.ITIMER_REAL, seconds)


class Watchdog:
    """Stops the budget at a signal or a limit. The signals stay caught afterwards, so that the answer is printed."""

    def __init__(self, budget: Budget, memory_limit: int | None) -> None:
        self.budget, self.memory_limit = budget, memory_limit
        self.warnings: list[str] = []
        self._raises = self._looking = False

    def __enter__(self) -> Self:
        for number in (*STOP_SIGNALS, ALARM):
            signal.signal(number, self._stop)
        if self.memory_limit or self.budget.limited:
            self._looking = True
            signal.signal(ALARM, self._look)
            _alarm(FIRST_LOOK)
        return self

    def __exit__(self, *exception: object) -> None:
        self.stand_down()

    def stand_down(self) -> None:
        """From now on it heeds signals only."""
        if self._looking:
            self._looking = False  # drops a look that is just due
            _alarm(0)
            signal.signal(ALARM, self._stop)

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
        if not self._looking:
            return
        if self.budget.seconds_left() <= 0:
            self._stop()
        elif self.memory_limit and megabytes(os.getpid()) > self.memory_limit:
            self.warnings.append(f"stopped at the memory limit of {self.memory_limit} MB")
            self._stop()
        else:
            _alarm(INTERVAL)

    def _stop(self, *_: object) -> None:
        self.budget.stop()
        if self._raises:
            self._raises = False
            raise LimitReached
