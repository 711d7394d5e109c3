"""The search's side of a certificate: it appends its steps to a draft, which draft.py begins and finishes."""

import contextlib
import os
from collections.abc import Callable


class Writer:
    """A draft that cannot be written is emptied, and the search goes on without it."""

    def __init__(self, path: str, warn: Callable[[str], object]) -> None:
        self.path, self.warn = path, warn
        self._pending = bytearray()
        self._descriptor: int | None = None
        try:
            self._descriptor = os.open(path, os.O_WRONLY | os.O_APPEND)
            with open(path, "rb") as draft:  # a worker that died may have left steps after the header
                os.truncate(self._descriptor, len(draft.readline() + draft.readline()))
        except OSError as error:
            self._give_up(error)

    def lemmas(self, text: bytes) -> None:
        self._pending += text
        if len(self._pending) > 1 << 20:
            self.flush()

    def step(self, name: str, *words: object) -> None:
        self.lemmas(" ".join([name, *map(str, words)]).encode() + b"\n")

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def flush(self) -> None:
        try:
            while self._pending and self._descriptor is not None:
                del self._pending[: os.write(self._descriptor, self._pending)]
        except OSError as error:
            self._give_up(error)
        self._pending.clear()

    def _give_up(self, error: OSError) -> None:
        self.warn(f"no certificate was written: {error.strerror}")
        self.close()
        with contextlib.suppress(OSError):
            os.truncate(self.path, 0)
