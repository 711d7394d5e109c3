"""Who takes part: an engine, a variant, a set of flags, a peer, or any command."""

import shlex
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ..errors import UsageError, quoted
from ..options import ENGINES, VARIANTS

FROM_HERMAX = ("uwrmaxsat", "cashwmaxsat", "wmaxcdcl", "coretrail")
PEERS = ("rc2", "z3", *FROM_HERMAX)


class Contestant(NamedTuple):
    name: str
    kind: str  # "flags", "peer" or "command"
    words: tuple[str, ...]

    @property
    def definition(self) -> str:
        """What tells stored runs apart when a name is used again."""
        return f"{self.kind}: {shlex.join(self.words)}"

    def command(self, path: str) -> list[str]:
        """On the machine that runs it. A command's {} stands for the file, which otherwise comes last."""
        if self.kind == "flags":
            return [*_python("wpm2"), "--jobs", "1", "-v", *self.words, path]
        if self.kind == "peer":
            return [*_python("wpm2.race.peers"), *self.words, path]
        if any("{}" in word for word in self.words):
            return [word.replace("{}", path) for word in self.words]
        return [*self.words, path]


def _python(module: str) -> list[str]:
    """Like python -m, but with this copy of wpm2, which a checkout in the current folder would hide."""
    root = str(Path(__file__).parents[2])
    code = f"import runpy, sys; sys.path[0] = {root!r}; runpy.run_module({module!r}, run_name='__main__')"
    return [sys.executable, "-c", code]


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
    try:
        words = tuple(shlex.split(rest))
    except ValueError as error:
        raise UsageError(f"cannot split {quoted(rest)} into words: {error}") from None
    if not name or not words:
        raise UsageError(f"expected NAME=WORDS, not {quoted(text)}")
    return Contestant(name, kind, words)
