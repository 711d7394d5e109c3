"""The search's side of a certificate: each engine writes its own proof beside the draft, and draft.py picks one."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Callable
from typing import BinaryIO


class Writer:
    """If a proof cannot be written, the draft is emptied, and the search goes on without it."""

    def __init__(self, draft: str, warn: Callable[[str], object]) -> None:
        self.draft, self.warn = draft, warn
        self._pending = bytearray()
        self._file: BinaryIO | None = None
        try:
            self._file = open(shutil.copyfile(draft, f"{draft}{secrets.token_hex(4)}"), "ab", buffering=0)  # noqa: SIM115
        except OSError as error:
            self._give_up(error)

    def lemmas(self, text: bytes) -> None:
        self._pending += text
        if len(self._pending) > 1 << 20:
            self.flush()

    def step(self, name: str, *words: object) -> None:
        self.lemmas(" ".join([name, *map(str, words)]).encode() + b"\n")

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None

    def flush(self) -> None:
        try:
            while self._pending and self._file:
                del self._pending[: self._file.write(self._pending)]
        except OSError as error:
            self._give_up(error)
        self._pending.clear()

    def _give_up(self, error: OSError) -> None:
        self.warn(f"no certificate was written: {error.strerror}")
        self.close()
        with contextlib.suppress(OSError):
            os.truncate(self.draft, 0)
