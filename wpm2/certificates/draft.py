"""A certificate's file. It outlives the search, which may be killed in the middle of a line."""

import contextlib
import glob
import mmap
import os
import secrets
from decimal import Decimal

from ..errors import InputError
from ..formula.data import FormulaData
from .checker.reading import TITLE, VERSIONS, fingerprint

BOUND = b"\nbound "


class Draft:
    """It lies beside the certificate, and has only the header. The best of the engines' copies takes the name."""

    def __init__(self, target: str) -> None:
        self.target = os.path.realpath(target)
        self.path = os.path.join(os.path.dirname(self.target), f"wpm2-{secrets.token_hex(8)}.part")
        self._best = self.path
        if os.path.exists(target) and not os.path.isfile(target):
            raise InputError("a certificate must be a regular file, not a folder, a pipe or a device", source=target)

    def begin(self, formula: FormulaData) -> None:
        self.header = f"{TITLE} {VERSIONS[-1]}\nformula {fingerprint(formula)}\n".encode()
        with open(self.path, "xb") as file:
            file.write(self.header)

    def abandoned(self) -> bool:
        """Whether a writer has given up, and said why."""
        return not os.path.getsize(self.path)

    def cut(self) -> int:
        """Picks the proof with the highest bound, and returns that bound."""
        bound, _, self._best = max((self._cut(path), -os.path.getsize(path), path) for path in self._copies())
        return bound

    def _copies(self) -> list[str]:
        return glob.glob(glob.escape(self.path) + "*")

    def _cut(self, path: str) -> int:
        """Drops all that follows the last whole bound. A worker may have been killed even in the header."""
        if os.path.getsize(path) < len(self.header):
            return -1
        with open(path, "r+b") as file:
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
                start = text.rfind(BOUND, 0, text.rfind(b"\n"))
                end = len(self.header) if start < 0 else text.find(b"\n", start + 1) + 1
                bound = 0 if start < 0 else int(Decimal(text[start + len(BOUND) : end].decode()))
            file.truncate(end)
        return bound

    def publish(self) -> None:
        with open(self._best, "ab") as file:
            file.write(b"end\n")
            file.flush()
            os.fsync(file.fileno())
        os.replace(self._best, self.target)

    def discard(self) -> None:
        for path in self._copies():
            with contextlib.suppress(OSError):
                os.remove(path)
