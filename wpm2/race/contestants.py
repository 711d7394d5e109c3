"""Who takes part: an engine, a variant, a set of flags, a peer, or any command."""

import os
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ..errors import UsageError, quoted
from ..options import ENGINES, VARIANTS

FROM_HERMAX = {name.lower(): f"{name}, from hermax" for name in ("UWrMaxSat", "CASHWMaxSAT", "WMaxCDCL", "CoreTrail")}
PEERS = {"rc2": "RC2, from PySAT", "z3": "Z3's optimizer", **FROM_HERMAX}


class Contestant(NamedTuple):
    name: str
    kind: str  # "flags", "peer" or "command"
    words: tuple[str, ...]

    @property
    def definition(self) -> str:
        """What tells stored runs apart when a name is used again."""
        return f"{self.kind}: {shlex.join(self.words)}"

    @property
    def is_wpm2_engine(self) -> bool:
        """Whether a reader may take it for the wpm2 command, which it is not."""
        return self == built_in("wpm2")

    @property
    def label(self) -> str:
        return "wpm2 engine" if self.is_wpm2_engine else self.name

    @property
    def description(self) -> str:
        if self.kind == "flags":
            return shlex.join(["wpm2", *self.words])
        return PEERS[self.words[0]] if self.kind == "peer" else shlex.join(self.words)

    def command(self, path: str, work_limit: int | None = None) -> list[str]:
        """On the machine that runs it. A command's {} stands for the file, which otherwise comes last."""
        if self.kind == "flags":
            limit = ["--work-limit", str(work_limit)] if work_limit else []
            return [*_python("wpm2"), "--jobs", "1", "-v", *limit, *self.words, path]
        if self.kind == "peer":
            return [*_python("wpm2.race.peers"), *self.words, path]
        if any("{}" in word for word in self.words):
            return [word.replace("{}", path) for word in self.words]
        return [*self.words, path]


def _python(module: str) -> list[str]:
    """Like python -m, but with this copy of wpm2, which a checkout in the current folder would hide."""
    root = str(Path(__file__).parents[2])
    code = f"import runpy, sys; sys.path[0] = {root!r}; runpy.run_module({module!r}, run_name='__main__')"
    return [sys.executable, "-X", "utf8", "-c", code]


def built_in(name: str) -> Contestant:
    if name in ENGINES:
        return Contestant(name, "flags", ("--engine", name))
    kind, _, variant = name.partition(":")
    if kind == "variant" and variant in VARIANTS:
        return Contestant(name, "flags", ("--variant", variant))
    if kind == "published" and variant in VARIANTS:
        return Contestant(name, "flags", ("--variant", variant, "--as-published"))
    if name == "published:wpm1":
        return Contestant(name, "flags", ("--engine", "wpm1", "--as-published"))
    if name.lower() not in PEERS:
        known = ", ".join([*ENGINES, "variant:NAME", "published:NAME", *PEERS])
        raise UsageError(f"unknown contestant {quoted(name)}; choose from {known}, or use --options or --command")
    if name.lower() in FROM_HERMAX and not find_spec("hermax"):
        raise UsageError(f"{name} needs the extra `peers`")
    return Contestant(name, "peer", (name.lower(),))


def defined(text: str, kind: str) -> Contestant:
    name, _, rest = text.partition("=")
    lexer = shlex.shlex(rest, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = lexer.escape.replace(os.sep, "")  # on Windows, a backslash is part of a path
    try:
        words = tuple(lexer)
    except ValueError as error:
        raise UsageError(f"cannot split {quoted(rest)} into words: {error}") from None
    if not name or not words:
        raise UsageError(f"expected NAME=WORDS, not {quoted(text)}")
    return Contestant(name, kind, words)
