"""A certificate's file. It outlives the search, which may be killed in the middle of a line."""

import contextlib
import mmap
import os
import secrets
from decimal import Decimal

from ..errors import InputError
from ..formula.data import FormulaData
from .checker.reading import TITLE, VERSION, fingerprint

BOUND = b"\nbound "


class Draft:
    """It lies beside the certificate, and takes that name once it is complete."""

    def __init__(self, target: str, formula: FormulaData) -> None:
        self.target = os.path.realpath(target)
        self.path = os.path.join(os.path.dirname(self.target), f"wpm2-{secrets.token_hex(8)}.part")
        self.header = f"{TITLE} {VERSION}\nformula {fingerprint(formula)}\n".encode()
        if os.path.exists(target) and not os.path.isfile(target):
            raise InputError("a certificate must be a regular file, not a folder, a pipe or a device", source=target)

    def begin(self) -> None:
        with open(self.path, "xb") as file:
            file.write(self.header)

    def abandoned(self) -> bool:
        """Whether its writer has given up, and said why."""
        return not os.path.getsize(self.path)

    def cut(self) -> int:
        """Drops all that follows the last whole bound, and returns that bound."""
        with open(self.path, "r+b") as file:
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
                start = text.rfind(BOUND, 0, text.rfind(b"\n"))
                end = len(self.header) if start < 0 else text.find(b"\n", start + 1) + 1
                bound = 0 if start < 0 else int(Decimal(text[start + len(BOUND) : end].decode()))
            file.truncate(end)
        return bound

    def publish(self) -> None:
        with open(self.path, "ab") as file:
            file.write(b"end\n")
            file.flush()
            os.fsync(file.fileno())
        os.replace(self.path, self.target)

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            os.remove(self.path)
