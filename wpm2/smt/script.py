"""SMT-LIB with assert-soft, minimize and maximize. Z3 parses the terms; this only sorts the commands."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import zip_longest
from typing import Any, NamedTuple

import z3

from ..errors import InputError, quoted
from ..formula.weights import Weight, parse_weight, simplest
from .goals import Hard, Soft, Statement, TermGoal
from .settings import Refusal, message_of

_TOKEN = re.compile(r';[^\n]*|"(?:[^"]|"")*"|\|[^|]*\||[()]|[^\s();"|]+|\S')
_NAMED = re.compile(r"\(\s*!.*\s:named\s+(\|[^|]*\||[^\s()|]+)\s*\)", re.DOTALL)
_IGNORED = {"set-info", "set-option", "echo", "eval", "check-sat", "set-logic"}

Reading = Callable[[Any], Statement]  # makes a statement of the term that Z3 has parsed


class _Command(NamedTuple):
    line: int
    start: int
    end: int
    parts: list[tuple[int, int]]  # where its name and each argument begin and end


def statements_of(text: str, context: Any) -> list[Statement]:
    try:
        script = _Script(text)
        formulas = script.parse(context)
    except InputError as error:
        raise Refusal(error.cause, error.line) from None
    if len(formulas) != len(script.readings):
        raise Refusal("Z3 found assertions in a declaration, which is not supported")
    return [reading(formulas[place].arg(0)) for place, reading in enumerate(script.readings)]


class _Script:
    """The script as declarations and plain assertions, each on its own line still, so that Z3 names the right one."""

    def __init__(self, text: str) -> None:
        self.text, self.logic, self.checked = text, "", False
        self.tracks = False  # whether named assertions appear in cores
        self.readings: list[Reading] = []  # one for each assertion
        pieces, copied = [], 0
        for command in _commands(text):
            name, *arguments = [text[start:end] for start, end in command.parts] or [""]
            if name.lower() == "exit":
                break
            try:
                kept = self._rewritten(command, name.lower(), arguments)
            except InputError as error:
                raise InputError(error.cause, command.line) from None
            pieces.append("\n" * text.count("\n", copied, command.start) + kept)
            pieces.append("\n" * (text.count("\n", command.start, command.end) - kept.count("\n")))
            copied = command.end
        self.plain = "".join(pieces)

    def parse(self, context: Any) -> Any:
        """The logic says what numerals and names mean. A script that goes beyond its logic is read without it."""
        if not _is_logic(self.logic, context):
            return _parsed(self.plain, context)
        within = f"(set-logic {self.logic}){self.plain}"
        try:
            _parsed(within, z3.Context())  # a trial leaves its recursive definitions in the context
        except InputError as first:
            try:
                return _parsed(self.plain, context)
            except InputError as second:
                raise max(second, first, key=lambda error: error.line or 0) from None  # of the reading that got further
        return _parsed(within, context)

    def _rewritten(self, command: _Command, name: str, arguments: list[str]) -> str:
        if name in ("assert", "assert-soft", "minimize", "maximize"):
            return self._statement(command, name, arguments)
        if name.startswith(("declare-", "define-")):
            return f"({name}{self.text[command.parts[0][1] : command.end]}"
        if name not in _IGNORED and not name.startswith("get-"):
            raise InputError(f"the command {quoted(name)} is not supported")
        if name == "set-logic" and arguments:
            self.logic = self.logic or arguments[0].strip("|").upper()
        elif name == "set-option":
            _check_priority(" ".join(arguments))
            self.tracks |= arguments == [":produce-unsat-cores", "true"]
        elif name == "check-sat":
            if arguments:
                raise InputError("check-sat with assumptions is not supported")
            self.checked = True
        return ""

    def _statement(self, command: _Command, name: str, arguments: list[str]) -> str:
        if self.checked:
            raise InputError(f"{name} after check-sat is not supported")
        if not arguments:
            raise InputError(f"{name} lacks its term")
        line = command.line
        if name == "assert":
            if len(arguments) > 1:
                raise InputError(f"assert takes one term, but {quoted(arguments[1])} follows it")
            named = _NAMED.fullmatch(arguments[0]) if self.tracks else None
            self.readings.append(lambda term: _hard(_formula(term, name, line), named and named[1].strip("|")))
        elif name == "assert-soft":
            given = _attributes(name, arguments[1:], (":weight", ":dweight", ":id"))
            weight = weight_of(given.get(":weight", "1"))
            self.readings.append(lambda term: Soft(_formula(term, name, line), weight, given.get(":id", "")))
        else:
            label = _attributes(name, arguments[1:], (":id",)).get(":id", "")
            self.readings.append(lambda term: _goal(term, name, label, line))
        # An equation carries a term of any sort, and keeps Z3 from making a named one conditional.
        return f"(assert (let ((term {self.text[command.parts[0][1] : command.parts[1][1]]})) (= term term)))"


def _parsed(text: str, context: Any) -> Any:
    reader = z3.Optimize(ctx=context)  # parse_smt2_string would reserve the names of all theories
    try:
        reader.from_string(text)
    except z3.Z3Exception as error:
        raise _located(message_of(error)) from None
    return reader.assertions()


def _formula(term: Any, command: str, line: int) -> Any:
    if not z3.is_bool(term):
        raise Refusal(f"{command} takes a Boolean term, not one of the sort {term.sort()}", line)
    return term


def _hard(formula: Any, name: str | None) -> Hard:
    return Hard.tracked(formula, z3.Bool(name, formula.ctx)) if name else Hard(formula)


def _goal(term: Any, command: str, label: str, line: int) -> TermGoal:
    if not z3.is_arith(term) and not z3.is_bv(term):
        raise Refusal(f"{command} takes an integer, real or bit-vector term, not one of the sort {term.sort()}", line)
    return TermGoal(term, command == "maximize", label)


def _check_priority(option: str) -> None:
    """As Z3 writes it, or OptiMathSAT."""
    found = re.match(r':(?:config\s+"?)?(?:opt\.)?priority[\s=|"]+([\w-]+)', option.lower())
    if found and found[1] != "lex":
        raise InputError(f"the priority {found[1]} is not supported in a script, which has one answer; use lex")


def _is_logic(name: str, context: Any) -> bool:
    """Z3 would print a warning about any other name."""
    try:
        return bool(name) and z3.SolverFor(name, ctx=context) is not None
    except z3.Z3Exception:
        return False


def _located(message: str) -> InputError:
    found = re.search(r'line (\d+) column \d+: ([^\n]*?)(?:"\))?$', message, re.MULTILINE)
    return InputError(found[2], int(found[1])) if found else InputError(" ".join(message.split()))


def definitions(text: str) -> dict[str, str]:
    """The commands of a printed model by the names that they define, each on one line."""
    return {
        text[slice(*parts[1])]: re.sub(r"\n\s*", " ", text[start:end])
        for _, start, end, parts in _commands(text)
        if text.startswith(("(define-", "(declare-"), start)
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


def _attributes(command: str, words: list[str], known: tuple[str, ...]) -> dict[str, str]:
    given: dict[str, str] = {}
    for key, value in zip_longest(map(str.lower, words[::2]), words[1::2]):
        if key not in known:
            raise InputError(f"{command} takes one term, and then {' or '.join(known)}, not {quoted(key)}")
        if value is None or value.startswith(":"):
            raise InputError(f"{key} lacks its value")
        key = key.replace(":dweight", ":weight")
        if key in given:
            raise InputError(f"{key} is given twice")
        given[key] = value.strip("|")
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
