"""SMT-LIB's assertion stack: which commands of a script are in force at its check-sat."""

import re

from ..errors import InputError, quoted
from .syntax import Command, Part, commands_of

OBJECTIVES = ("minimize", "maximize", "minmax", "maxmin")
STATEMENTS = ("assert", "assert-soft", *OBJECTIVES)
_CHECKS = ("check-sat", "check-sat-assuming", "check-sat-using")
_RETRACTIONS = ("pop", "reset", "reset-assertions")
_IGNORED = ("set-info", "echo", "eval", "simplify", "display", "set-initial-value", "load-objective-model", "set-model")
_PRIORITY = re.compile(r':(?:config\s+"?)?(?:opt[.-])?priority[\s=|"]+([\w-]+)')  # as Z3 writes it, or OptiMathSAT


class Stack:
    def __init__(self, text: str) -> None:
        self._reset()
        self._check: Command | None = None  # the first
        self._retracted = False  # whether anything was taken back after it
        for command in commands_of(text):
            if command.name == "exit":
                break
            self._run(command)

    def _reset(self) -> None:
        self.commands: list[Command] = []  # declarations and statements
        self.logic = ""
        self.priority, self.priority_line = "lex", 0
        self.tracks = False  # whether named assertions appear in cores
        self._global_declarations = False
        self._scopes: list[tuple[int, int]] = []  # the number of commands, and the depth, before each push
        self._depth = 0

    def _run(self, command: Command) -> None:
        name, words = command.name, [argument.text for argument in command.arguments]
        if name in _CHECKS:
            self._note_check(command)
        elif name == "set-option":
            self._set_option(" ".join(words).lower(), command.line)
        elif name == "set-logic":
            self.logic = self.logic or "".join(words[:1]).strip("|").upper()
        elif name in _IGNORED or name.startswith("get-"):
            pass
        elif name not in (*STATEMENTS, *_RETRACTIONS, "push") and not name.startswith(("declare-", "define-")):
            raise InputError(f"the command {quoted(name)} is not supported", command.line)
        elif self._check:
            if name in STATEMENTS:
                raise InputError(f"{name} after check-sat is not supported", command.line)
            self._retracted |= name in _RETRACTIONS
        elif name == "push":
            self._scopes.append((len(self.commands), self._depth))
            self._depth += _levels(command)
        elif name == "pop":
            self._pop(_levels(command), command.line)
        elif name == "reset-assertions":
            self._pop(self._depth, command.line)
            self.commands = _declarations(self.commands)  # as in Z3
        elif name == "reset":
            self._reset()
        else:
            self.commands.append(command)

    def _pop(self, levels: int, line: int) -> None:
        if levels > self._depth:
            raise InputError("pop has no push to match", line)
        depth = self._depth - levels
        while self._depth > depth:
            size, before = self._scopes[-1]
            self.commands[size:] = _declarations(self.commands[size:]) if self._global_declarations else []
            self._depth = max(depth, before)
            if self._depth == before:
                self._scopes.pop()

    def _note_check(self, command: Command) -> None:
        if self._check is None:
            self._check = command
            self.commands += [command._replace(name="assert", arguments=[term]) for term in _assumptions(command)]
        elif self._retracted or [a.text for a in _assumptions(command)] != [a.text for a in _assumptions(self._check)]:
            raise InputError("a second check-sat of another problem is not supported", command.line)

    def _set_option(self, option: str, line: int) -> None:
        if found := _PRIORITY.match(option):
            self.priority, self.priority_line = found[1], line
        self.tracks |= option == ":produce-unsat-cores true"
        self._global_declarations |= option in (":global-declarations true", ":global-decls true")


def _levels(command: Command) -> int:
    count = " ".join(argument.text for argument in command.arguments) or "1"
    if not re.fullmatch(r"[0-9]{1,9}", count):
        raise InputError(f"{command.name} takes a number of levels, not {quoted(count)}", command.line)
    return int(count)


def _declarations(commands: list[Command]) -> list[Command]:
    return [command for command in commands if command.name not in STATEMENTS]


def _assumptions(check: Command) -> list[Part]:
    if check.name == "check-sat-using":  # its argument is a tactic
        return []
    if check.name == "check-sat":
        return check.arguments
    if len(check.arguments) != 1 or not check.arguments[0].text.startswith("("):
        raise InputError("check-sat-assuming takes one list of literals", check.line)
    (literals,) = check.arguments
    return [literals._replace(text=f"(and true {literals.text[1:]}")]
