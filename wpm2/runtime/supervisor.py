"""The one owner of child processes."""

import contextlib
import signal
from collections.abc import Callable, Iterator
from typing import Self

from .budget import Budget
from .channel import wait_for
from .processes import Child

PATIENCE = 0.05  # seconds of one wait, after which the caller looks at its limits again


class Supervisor:
    """No child outlives the `with` block, however that ends."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.children: list[Child] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with _signals_deferred():
            for child in self.children:  # all at once, since freeing a large process takes time
                child.kill()
            while self.children:
                self.children.pop().end()

    def start(self, target: Callable[..., object], *arguments: object) -> Child:
        """Runs target(channel, *arguments) in a new process."""
        with _signals_deferred():
            self.children.append(Child(target, *arguments))
        return self.children[-1]

    def wait(self) -> None:
        """Until some child has something to say, but not for long."""
        wait_for(self.children, min(PATIENCE, self.budget.seconds_left()))

    def end(self, child: Child) -> None:
        with _signals_deferred():
            child.end()
            self.children.remove(child)


@contextlib.contextmanager
def _signals_deferred() -> Iterator[None]:
    """A handler that raised between starting a child and noting it would leak the child.

    Blocking a signal is not enough: another thread may take it, and Python still runs the handler here.
    """
    handlers, arrived = {}, list[int]()
    try:
        with contextlib.suppress(ValueError):  # off the main thread, where no handler runs
            for number in signal.valid_signals():
                if callable(handler := signal.getsignal(number)):
                    handlers[number] = handler
                    signal.signal(number, lambda number, _: arrived.append(number))
        yield
    finally:
        with contextlib.suppress(ValueError):
            for number, handler in handlers.items():
                signal.signal(number, handler)
        for pending in arrived:
            signal.raise_signal(pending)
