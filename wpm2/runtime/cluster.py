"""The connection to a Dask scheduler."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from threading import Event, Thread
from typing import Any

from ..errors import InputError, UsageError

WATCH_SECONDS = 0.2  # between two questions to the scheduler


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise UsageError("a scheduler needs Dask; install wpm2 with the extra `cluster`") from None
    if address.startswith("inproc:"):
        raise UsageError("no other process can reach this scheduler; start its cluster with processes=True")
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # what matters is reported in one line instead
    try:
        try:
            client = distributed.Client(address, timeout=5, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a scheduler at {address}: {error}") from None
        with client:
            yield client
    finally:
        logger.setLevel(level)


@contextlib.contextmanager
def watching(client_id: str, stop: Callable[[], object]) -> Iterator[None]:
    """For a task: calls `stop` once its client has gone. A client may be killed, and Dask stops no running task."""
    import distributed

    client, done = distributed.get_client(), Event()

    def watch() -> None:
        with contextlib.suppress(Exception):  # without a scheduler the task is of no use either
            while not done.wait(WATCH_SECONDS):
                actions = {event.get("action") for _, event in client.get_events(client_id)}
                if not actions or "remove-client" in actions:  # Dask forgets a client after a while
                    break
        if not done.is_set():
            stop()

    Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def was_lost(error: BaseException | None) -> bool:
    """Whether a task failed for want of a worker, and not of its own accord."""
    import distributed

    return isinstance(error, distributed.KilledWorker)
