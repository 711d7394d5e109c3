"""SMT-LIB with assert-soft. Z3 parses the terms; this only sorts the commands."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from ..errors import InputError, quoted
from ..formula.weights import Weight, parse_weight, simplest

_TOKEN = re.compile(r';[^\n]*|"(?:[^"]|"")*"|\|[^|]*\||[()]|[^\s();"|]+|\S')
_DECLARATIONS = ("declare-", "define-", "set-logic")
_IGNORED = {"set-info", "set-option", "echo", "eval", "exit", "check-sat"}


class Assertion(NamedTuple):
    term: Any
    weight: Weight | None  # None if it is hard
    group: str


class _Command(NamedTuple):
    line: int
    start: int
    end: int
    parts: list[tuple[int, int]]  # where its name and each argument begin and end


def assertions(text: str, context: Any) -> list[Assertion]:
    pieces, kinds, copied, checked = [], list[tuple[Weight | None, str]](), 0, False
    for line, start, end, parts in _commands(text):
        name, *arguments = [text[a:b] for a, b in parts] or [""]
        name, kept = name.lower(), ""
        try:
            if name in ("assert", "assert-soft"):
                if checked or not arguments:
                    raise InputError(
                        f"{name} after check-sat is not supported" if checked else f"{name} lacks its term"
                    )
                kinds.append((None, "") if name == "assert" else _attributes(arguments[1:]))
                kept = f"(assert{text[parts[0][1] : end - 1 if name == 'assert' else parts[1][1]]})"
            elif name.startswith(_DECLARATIONS):
                kept = "" if name == "set-logic" else f"({name}{text[parts[0][1] : end]}"
            elif name not in _IGNORED and not name.startswith("get-"):
                raise InputError(f"the command {quoted(name)} is not supported")
            elif name == "check-sat" and arguments:
                raise InputError("check-sat with assumptions is not supported")
        except InputError as error:
            raise InputError(error.cause, line) from None
        checked |= name == "check-sat"
        pieces.append("\n" * text.count("\n", copied, start) + kept)  # so that Z3 names the right line
        pieces.append("\n" * (text.count("\n", start, end) - kept.count("\n")))
        copied = end
    try:
        terms = z3.parse_smt2_string("".join(pieces), ctx=context)
    except z3.Z3Exception as error:
        message = error.value.decode(errors="replace") if isinstance(error.value, bytes) else str(error.value)
        found = re.search(r'line (\d+) column \d+: ([^\n]*?)(?:"\))?$', message, re.MULTILINE)
        raise InputError(found[2] if found else " ".join(message.split()), int(found[1]) if found else None) from None
    if len(terms) != len(kinds):
        raise InputError("Z3 found assertions in a declaration, which is not supported")
    return [Assertion(terms[i], *kind) for i, kind in enumerate(kinds)]


def definitions(text: str) -> dict[str, str]:
    """The commands of a printed model by the names that they define, each on one line."""
    return {
        text[slice(*parts[1])]: re.sub(r"\n\s*", " ", text[start:end])
        for _, start, end, parts in _commands(text)
        if len(parts) > 1
    }


def _commands(text: str) -> Iterator[_Command]:
    depth = start = part = counted = 0
    line, parts = 1, list[tuple[int, int]]()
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
            parts.append((part, match.end()))
        elif depth == 0:
            yield _Command(line, start, match.end(), parts)
    if depth:
        raise InputError("this command is never closed, so the file may be cut short", line)


def _attributes(words: list[str]) -> tuple[Weight, str]:
    given = dict(zip(map(str.lower, words[::2]), words[1::2], strict=False))
    for key in words[::2]:
        if key.lower() not in (":weight", ":dweight", ":id") or len(words) % 2:
            raise InputError(f"assert-soft takes ':weight NUMBER' and ':id NAME', not {quoted(key)}")
    return weight_of(given.get(":weight") or given.get(":dweight") or "1"), given.get(":id", "").strip("|")


def weight_of(text: str) -> Weight:
    """A decimal, a/b, (/ a b) or (- weight)."""
    if negated := re.fullmatch(r"\(\s*-\s*([^-]*)\)", text):
        return -weight_of(negated[1].strip())
    if ratio := re.fullmatch(r"\(\s*/\s*(\S+)\s+([^\s)]+)\s*\)", text) or re.fullmatch(r"([^/]+)/([^/]+)", text):
        if not (below := parse_weight(ratio[2])):
            raise InputError(f"{quoted(text)} is not a weight")
        return simplest(Fraction(parse_weight(ratio[1])) / below)
    return parse_weight(text)
