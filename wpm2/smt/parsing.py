"""Z3 parses a script's declarations and terms. They stay on their lines, so that its errors name the right one."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import z3

from ..errors import InputError
from .settings import message_of
from .syntax import Command, Part


class Parser:
    def __init__(self, text: str) -> None:
        self._text, self._pieces = text, list[str]()
        self._position = self._owed = 0  # in the text, and the line breaks up to there that no piece has yet
        self._count = 0

    def add_declaration(self, command: Command) -> None:
        name_onwards = self._text[command.start : command.end]
        self._add(command.start, re.sub(re.escape(command.name), command.name, name_onwards, count=1, flags=re.I))

    def add_term(self, term: Part) -> None:
        # An equation carries a term of any sort, and keeps Z3 from making a named one conditional.
        self._add(term.start, f"(assert (let ((term {term.text})) (= term term)))")
        self._count += 1

    def _add(self, start: int, piece: str) -> None:
        breaks = self._owed + self._text.count("\n", self._position, start)
        self._pieces.append("\n" * breaks + piece)
        self._position, self._owed = start, min(breaks, 0) - piece.count("\n")

    def parse(self, logic: str, ids: Iterable[str], context: Any) -> tuple[list[Any], bool]:
        """The terms, and whether they need the ids to be declared, as reals.

        The logic says what numerals and names mean. A script that goes beyond its logic is read without it.
        """
        plain, declared = "".join(self._pieces), "".join(f"(declare-const |{name}| Real)" for name in ids)
        logics = [f"(set-logic {logic})", ""] if _is_logic(logic, context) else [""]
        starts = [(first, second) for second in dict.fromkeys(["", declared]) for first in logics]
        chosen = _first_readable(["".join(start) for start in starts], plain) if len(starts) > 1 else 0
        formulas = _parsed("".join(starts[chosen]) + plain, context)
        if len(formulas) != self._count:
            raise InputError("Z3 found assertions in a declaration, which is not supported")
        return [formula.arg(0) for formula in formulas], bool(starts[chosen][1])


def _first_readable(starts: Sequence[str], rest: str) -> int:
    errors = []
    for place, start in enumerate(starts):
        try:
            _parsed(start + rest, z3.Context())  # a trial leaves its recursive definitions in the context
        except InputError as error:
            errors.append(error)
        else:
            return place
    raise max(reversed(errors), key=lambda error: error.line or 0)  # of the reading that got furthest


def _parsed(text: str, context: Any) -> Any:
    reader = z3.Optimize(ctx=context)  # parse_smt2_string would reserve the names of all theories
    try:
        reader.from_string(text)
    except z3.Z3Exception as error:
        raise _located(message_of(error)) from None
    return reader.assertions()


def _is_logic(name: str, context: Any) -> bool:
    """Z3 would print a warning about any other name."""
    try:
        return bool(name) and z3.SolverFor(name, ctx=context) is not None
    except z3.Z3Exception:
        return False


def _located(message: str) -> InputError:
    found = re.search(r'line (\d+) column \d+: ([^\n]*?)(?:"\))?$', message, re.MULTILINE)
    return InputError(found[2], int(found[1])) if found else InputError(" ".join(message.split()))
