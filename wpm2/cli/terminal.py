"""Standard error: messages, and on a terminal one live line below them."""

import contextlib
import os
import sys
from time import monotonic

from ..errors import InputError


def _write(text: str) -> None:
    with contextlib.suppress(OSError, AttributeError):  # a lost message must not cost the answer
        sys.stderr.write(text)
        sys.stderr.flush()


def say(message: str) -> None:
    _write(message + "\n")


def complain(error: InputError) -> None:
    place = error.source or "wpm2"
    if error.line:
        place += f":{error.line}"
    say(f"{place}: error: {error.cause}")


def _width() -> int:
    """0 without a terminal. isatty would not do: on Windows it takes the null device for one."""
    try:
        return os.get_terminal_size(2).columns or 80
    except OSError:
        return 0


def _over_the_line(text: str) -> str:
    """Spaces erase the old text, since not every Windows console knows the escape code for that."""
    room = max(0, _width() - 1)
    return "\r" + text[:room].ljust(room)


class LiveLine:
    """With `log`, the line is also written where there is no terminal, once a second."""

    def __init__(self, wanted: bool, log: bool = False) -> None:
        self.live = wanted and _width() > 0 and os.environ.get("TERM") != "dumb"
        self.interval = 0.1  # seconds
        if not self.live:
            self.interval = 1.0 if log else float("inf")
        self.shown, self.last = False, monotonic()

    def due(self) -> bool:
        return monotonic() - self.last >= self.interval

    def show(self, text: str) -> None:
        self.last, self.shown = monotonic(), self.live
        _write(_over_the_line(text) if self.live else text + "\n")

    def clear(self) -> None:
        if self.shown:
            _write(_over_the_line("") + "\r")
            self.shown = False
