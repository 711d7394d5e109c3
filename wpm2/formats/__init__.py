"""Reading formulas. The content decides the format; a file's name settles only what it cannot."""

import io
import os
import re
from collections.abc import Iterator
from itertools import chain
from typing import IO

from ..errors import InputError, quoted
from ..formula import Formula, formula_of
from ..formula.data import FormulaData
from ..formula.pace import Spend, unlimited
from . import foreign, wcnf
from .streams import COMPRESSED, Progress, text_chunks

FORMATS = (".wcnf", ".cnf", ".opb", ".wbo")

_OPB_START = rb"""(?ix)
      [*\[@"~] | (?:min|max|soft|preserved) \s* :
    | (?: (?: [-+\d \t.*~] | (?<=[\d.]) e (?=[-+]?\d) )*+  (?! [hpw]\s | c ) [a-z_"]    # a word that WCNF lacks,
        | [-+]? [1-9]\d* [ \t*]* c                          # or a c where no comment can be,
      ) [^\n]* (?: [<>=;] | \Z )                            # and a relation, unless the line is too long to see it
"""


def read(path: str | os.PathLike[str]) -> Formula:
    """Reads a WCNF, CNF, OPB or WBO file, compressed or not."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {quoted(path)}")
    name = os.fspath(path)
    with opened(name) as stream:
        return formula_of(read_stream(stream, name))


def parse(text: str | bytes) -> Formula:
    """Reads a formula from a string."""
    if not isinstance(text, str | bytes):
        raise InputError(f"expected text, not {quoted(text)}")
    content = text.encode(errors="replace") if isinstance(text, str) else text
    return formula_of(read_stream(io.BytesIO(content), None))


def opened(path: str) -> IO[bytes]:
    if os.path.isdir(path):
        raise InputError("this is a folder, not a file", source=path)
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error), source=path) from None


def extension(path: str | None) -> str:
    """The ending that names the format, without the one that names the compression."""
    stem, ending = os.path.splitext((path or "").lower())
    return os.path.splitext(stem)[1] if ending in COMPRESSED else ending


def sniffed(stream: IO[bytes], name: str | None, progress: Progress) -> tuple[str, Iterator[bytes]]:
    """A stream's format (wcnf, opb or smt2) and its text."""
    chunks = text_chunks(stream, progress)
    head = [next(chunks)]
    while not head[-1].strip() and len(head) < 16:
        head.append(next(chunks, b""))
    start = b"".join(head).lstrip()
    if start[:1] in (b"(", b";"):
        kind = "smt2"
    elif re.match(rb"(?i)p\s+p?w?cnf", start):
        kind = "wcnf"
    elif other := foreign.format_of(start, extension(name)):
        raise InputError(f"this is {other}, which wpm2 does not read; it reads WCNF, CNF, OPB, WBO and SMT-LIB")
    elif re.match(_OPB_START, start):
        kind = "opb"
    else:
        kind = {".opb": "opb", ".wbo": "opb", ".smt2": "smt2"}.get(extension(name), "wcnf")
    return kind, chain(head, chunks)


def read_stream(stream: IO[bytes], name: str | None, progress: Progress = lambda _: None) -> FormulaData:
    """Every loop over the input calls `progress`, also after the last byte."""
    position = 0

    def advance(count: int) -> None:
        nonlocal position
        progress(position := count)

    try:
        return read_text(*sniffed(stream, name, advance), lambda _: progress(position))
    except InputError as error:
        raise InputError(error.cause, error.line, name) from None
    except OSError as error:
        raise InputError(error.strerror or str(error), source=name) from None


def read_text(kind: str, chunks: Iterator[bytes], spend: Spend = unlimited) -> FormulaData:
    """Reading counts as no work: `spend` is called with 0, as a chance to stop."""
    if kind == "smt2":
        raise InputError("this is SMT-LIB, which only `wpm2 FILE` and wpm2.smt.Optimize can read")
    if kind == "opb":
        from . import opb

        return opb.Reader(spend).read(chunks)
    return wcnf.Reader(spend).read(chunks)
