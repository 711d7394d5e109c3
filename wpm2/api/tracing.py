"""Where the events of `trace` go."""

import contextlib
import json
import os
from collections.abc import Callable, Iterator

from ..errors import InputError
from ..formula.weights import format_weight
from ..runtime.task import Event


@contextlib.contextmanager
def trace_file(path: str | os.PathLike[str], warn: Callable[[str], None]) -> Iterator[Callable[[Event], None]]:
    """A function that writes an event as a line of JSON. A full disk must not cost the answer."""
    try:
        file = open(path, "w", buffering=1, encoding="utf-8", newline="")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot write the trace: {error.strerror}", source=str(path)) from None

    def write(event: Event) -> None:
        try:
            print(json.dumps(event, default=format_weight), file=file)
        except OSError as error:
            warn(f"the trace is incomplete: {error.strerror}")

    try:
        yield write
    finally:
        with contextlib.suppress(OSError):
            file.close()
