"""SMT-LIB text as commands and their arguments. The terms inside are left to Z3."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError, quoted
from ..formula.weights import Weight, parse_weight, simplest

_TOKEN = re.compile(r';[^\n]*|"(?:[^"]|"")*"|\|[^|]*\||[()]|[^\s();"|]+|\S')
_SYNONYMS = {":dweight": ":weight", ":local-lb": ":lower", ":local-ub": ":upper"}


class Part(NamedTuple):
    """A word, or a list in parentheses."""

    text: str
    start: int

    @property
    def symbol(self) -> str:
        return self.text.strip("|")

    def symbols(self) -> set[str]:
        return {token.strip("|") for token in _TOKEN.findall(self.text)}


class Command(NamedTuple):
    name: str  # in lower case
    arguments: list[Part]
    line: int
    start: int
    end: int


def commands_of(text: str) -> Iterator[Command]:
    depth = start = part = counted = 0
    line, parts = 1, list[Part]()
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == ";" or token == "\x1a":
            continue
        if depth == 0:
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            if token != "(":
                raise InputError(f"expected a command in parentheses, not {quoted(token)}", line)
            start, parts = match.start(), []
        if depth == 1:
            part = match.start()
        depth += (token == "(") - (token == ")")
        if depth == 1 and token != "(":
            parts.append(Part(text[part : match.end()], part))
        elif depth == 0:
            yield Command(parts[0].text.lower() if parts else "", parts[1:], line, start, match.end())
    if depth:
        raise InputError("this command is never closed, so the file may be cut short", line)


def definitions(text: str) -> dict[str, str]:
    """The commands of a printed model by the names that they define, each on one line."""
    return {
        command.arguments[0].text: re.sub(r"\n\s*", " ", text[command.start : command.end])
        for command in commands_of(text)
        if command.name.startswith(("define-", "declare-"))
    }


def attributes_of(command: Command, parts: Sequence[Part], known: Sequence[str]) -> dict[str, Part]:
    """Each keyword with its value. :signed alone means :signed true."""
    given: dict[str, Part] = {}
    waiting = list(reversed(parts))
    while waiting:
        word = waiting.pop()
        key = _SYNONYMS.get(word.text.lower(), word.text.lower())
        if key not in known:
            expected = " or ".join(known) or "nothing"
            raise InputError(f"{command.name} takes {expected} after its term, not {quoted(word.text)}", command.line)
        if key in given:
            raise InputError(f"{key} is given twice", command.line)
        if waiting and not waiting[-1].text.startswith(":"):
            given[key] = waiting.pop()
        elif key == ":signed":
            given[key] = word._replace(text="true")
        else:
            raise InputError(f"{key} lacks its value", command.line)
    return given


def weight_of(text: str) -> Weight:
    """A decimal, a/b, (/ a b) or (- weight)."""
    if negated := re.fullmatch(r"\(\s*-\s*([^-]*)\)", text):
        return -weight_of(negated[1].strip())
    if ratio := re.fullmatch(r"\(\s*/\s*(\S+)\s+([^\s)]+)\s*\)", text) or re.fullmatch(r"([^/]+)/([^/]+)", text):
        if not (below := parse_weight(ratio[2])):
            raise InputError(f"{quoted(text)} is not a weight")
        return simplest(Fraction(parse_weight(ratio[1])) / below)
    return parse_weight(text)
