"""What the statements of an SMT-LIB script mean, in the dialects of Z3 and OptiMathSAT."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from typing import Any

import z3

from ..errors import InputError, quoted
from ..formula.weights import Weight
from .goals import Hard, Soft, Statement, TermGoal, extreme, goals_of, numeral, rational
from .parsing import Parser
from .settings import Refusal
from .stack import OBJECTIVES, STATEMENTS, Stack
from .syntax import Command, Part, attributes_of, weight_of

DEFAULT_ID = "I"  # OptiMathSAT's name for the soft constraints that have none
_NAMED = re.compile(r"\(\s*!.*\s:named\s+(\|[^|]*\||[^\s()|]+)\s*\)", re.DOTALL)
_ATTRIBUTES = {"assert": (), "assert-soft": (":weight", ":id")}
_ATTRIBUTES |= dict.fromkeys(OBJECTIVES, (":id", ":signed", ":lower", ":upper"))


def statements_of(text: str, context: Any) -> list[Statement]:
    try:
        stack = Stack(text)
        statements = _Script(text, stack, context).statements()
        if stack.priority != "lex" and len(goals_of(statements, context)) != 1:
            cause = f"the priority {stack.priority} is not supported in a script, which has one answer; use lex"
            raise InputError(cause, stack.priority_line)
    except InputError as error:
        raise Refusal(error.cause, error.line) from None
    return statements


class _Entry:
    """An assertion, a soft constraint or an objective."""

    def __init__(self, command: Command) -> None:
        self.name, self.line = command.name, command.line
        leading = list(takewhile(lambda part: not part.text.startswith(":"), command.arguments))
        self.operands = leading if self.name in ("minmax", "maxmin") else leading[:1]
        if not self.operands:
            raise InputError(f"{self.name} lacks its term", self.line)
        self.given = attributes_of(command, command.arguments[len(self.operands) :], _ATTRIBUTES[self.name])
        self.label = self.given[":id"].symbol if ":id" in self.given else ""
        self.weight = self._plain_weight()
        keys = (":weight",) if self.weight is None else (":lower", ":upper")
        self.parts = self.operands + [part for key, part in self.given.items() if key in keys]  # for Z3 to parse
        self.terms: dict[Part, Any] = {}

    @property
    def id(self) -> str:
        """As a term names it."""
        return self.label or (DEFAULT_ID if self.name == "assert-soft" else "")

    def _plain_weight(self) -> Weight | None:
        """None for a term that Z3 has to evaluate."""
        text = self.given[":weight"].text if ":weight" in self.given else "1"
        with suppress(InputError):
            return weight_of(text)
        if re.match(r"[-+]?\.?[0-9]", text):
            raise InputError(f"{quoted(text)} is not a weight; write a decimal with a point, or (/ a b)", self.line)
        return None

    def formula(self) -> Any:
        if not z3.is_bool(term := self.terms[self.operands[0]]):
            raise InputError(f"{self.name} takes a Boolean term, not one of the sort {term.sort()}", self.line)
        return term

    def soft(self, group: str) -> Soft:
        if self.weight is not None:
            return Soft(self.formula(), self.weight, group)
        value = z3.simplify(self.terms[self.given[":weight"]])
        if not (z3.is_int_value(value) or z3.is_rational_value(value)):
            raise InputError(f"the weight {quoted(self.given[':weight'].text)} is no constant number", self.line)
        return Soft(self.formula(), rational(value), group)

    def goal(self) -> TermGoal:
        terms = list(self.terms.values())
        for term in terms:
            if not z3.is_arith(term) and not z3.is_bv(term):
                cause = f"{self.name} takes an integer, real or bit-vector term, not one of the sort {term.sort()}"
                raise InputError(cause, self.line)
            if not all(map(z3.is_arith, (term, terms[0]))) and term.sort() != terms[0].sort():
                raise InputError(f"{self.name} cannot compare the sorts {terms[0].sort()} and {term.sort()}", self.line)
        signed = self.given[":signed"].text.lower() if ":signed" in self.given else "false"
        if signed not in ("true", "false") or (signed == "true" and not z3.is_bv(terms[0])):
            raise InputError("':signed' marks a bit-vector term, and takes no value but true or false", self.line)
        maximized = self.name.startswith("max")
        term = extreme([self.terms[part] for part in self.operands], not maximized, signed == "true")
        return TermGoal(term, maximized, self.label, signed == "true")

    def local_bounds(self, goal: TermGoal) -> Iterator[Hard]:
        """OptiMathSAT's manual makes the upper one strict for minimize and maxmin, and otherwise the lower one."""
        for key, part in self.given.items():
            if key in (":lower", ":upper"):
                ordered = (self.terms[part], goal.term) if key == ":lower" else (goal.term, self.terms[part])
                strict = (key == ":upper") == (self.name in ("minimize", "maxmin"))
                yield Hard(goal.below(*ordered) if strict else z3.Not(goal.below(*reversed(ordered))))


class _Script:
    def __init__(self, text: str, stack: Stack, context: Any) -> None:
        self.context, self.tracks = context, stack.tracks
        self.entries: list[_Entry] = []
        parser, declared, defining = Parser(text), set[str](), list[Part]()
        for command in stack.commands:
            if command.name in STATEMENTS:
                self.entries.append(entry := _Entry(command))
                for part in entry.parts:
                    parser.add_term(part)
                continue
            parser.add_declaration(command)
            naming = len(command.arguments) if command.name.startswith("declare-") else 1
            declared.update(*(part.symbols() for part in command.arguments[:naming]))
            defining += command.arguments[naming:]
        # In OptiMathSAT's dialect an id is a term, for the cost of its soft constraints or the value of its objective.
        ids = {entry.id for entry in self.entries if entry.id and not entry.id[0].isdigit()} - declared
        alone = [entry for entry in self.entries if self._minimizes_id(entry, ids)]
        parts = [*defining, *(part for entry in self.entries if entry not in alone for part in entry.parts)]
        inside = {name for part in parts for name in part.symbols() & ids} if ids else set()
        used = inside | {entry.operands[0].symbol for entry in alone}
        terms, needed = parser.parse(stack.logic, sorted(used), context)
        parsed = iter(terms)
        for entry in self.entries:
            entry.terms = {part: next(parsed) for part in entry.parts}
        self.used, self.groups = used if needed else set(), dict[str, list[_Entry]]()
        for entry in self.entries:
            if entry.name == "assert-soft" and entry.id in self.used:
                self.groups.setdefault(entry.id, []).append(entry)
        # To minimize an id is a job for WPM2. Any other use needs the id as a sum.
        self.minimized = [e for e in alone if e.operands[0].symbol in self.groups and e.id not in self.used]
        self.summed = inside | {entry.operands[0].symbol for entry in alone if entry not in self.minimized}

    @staticmethod
    def _minimizes_id(entry: _Entry, ids: set[str]) -> bool:
        return entry.name == "minimize" and entry.operands[0].symbol in ids and set(entry.given) <= {":id"}

    def statements(self) -> list[Statement]:
        statements: list[Statement] = []
        for entry in self.entries:
            if entry.name == "assert":
                statements.append(self._hard(entry))
            elif entry.name == "assert-soft":
                soft = entry.soft(entry.label)
                if not self.groups:  # in OptiMathSAT's dialect, only objectives count
                    statements.append(soft)
            elif entry in self.minimized:
                name = entry.operands[0].symbol
                statements += [member.soft(entry.label or name) for member in self.groups[name]]
            else:
                statements += self._objective(entry, statements)
        return statements + [self._sum(name) for name in self.groups if name in self.summed]

    def _hard(self, entry: _Entry) -> Hard:
        named = _NAMED.fullmatch(entry.operands[0].text) if self.tracks else None
        if named:
            return Hard.tracked(entry.formula(), z3.Bool(named[1].strip("|"), self.context))
        return Hard(entry.formula())

    def _objective(self, entry: _Entry, earlier: list[Statement]) -> list[Statement]:
        goal = entry.goal()
        bounds = list(entry.local_bounds(goal))
        if bounds and not all(isinstance(statement, Hard) for statement in earlier):
            raise InputError(":lower and :upper are supported on the first objective only; use assert", entry.line)
        if entry.id in self.used and entry.id not in self.groups:
            bounds.append(Hard(z3.Real(entry.id, self.context) == goal.number))
        return [*bounds, goal]

    def _sum(self, name: str) -> Hard:
        zero, members = numeral(0, self.context), [entry.soft(name) for entry in self.groups[name]]
        costs = [z3.If(formula, zero, numeral(weight, self.context)) for formula, weight, _ in members]
        return Hard(z3.Real(name, self.context) == z3.Sum(costs))
