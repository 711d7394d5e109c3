"""The files that a command is given."""

import contextlib
import sys
from collections.abc import Iterator
from typing import IO

from ..errors import InputError
from ..formats import opened, read_stream
from ..formula.data import FormulaData
from .terminal import say


def label(path: str) -> str:
    return "<stdin>" if path == "-" else path


@contextlib.contextmanager
def reading(path: str) -> Iterator[IO[bytes]]:
    """A file or standard input. Errors raised meanwhile are blamed on it."""
    try:
        if path == "-" and sys.stdin is None:
            raise InputError("standard input is closed")
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else opened(path) as stream:
            yield stream
    except InputError as error:
        raise InputError(error.cause, error.line, label(path)) from None
    except OSError as error:
        raise InputError(error.strerror or str(error), source=label(path)) from None


def warn(path: str, warnings: list[str]) -> None:
    for warning in warnings:
        say(f"{label(path)}: warning: {warning}")


def formula_at(path: str) -> FormulaData:
    with reading(path) as stream:
        formula = read_stream(stream, path)
    warn(path, formula.warnings)
    return formula
