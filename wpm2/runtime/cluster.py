"""The connection to a Dask scheduler."""

import contextlib
import logging
from collections.abc import Iterator
from typing import Any

from ..errors import InputError, UsageError


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise UsageError("a scheduler needs Dask; install wpm2 with the extra `cluster`") from None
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


def was_lost(error: BaseException | None) -> bool:
    """Whether a task failed for want of a worker, and not of its own accord."""
    import distributed

    return isinstance(error, distributed.KilledWorker)
