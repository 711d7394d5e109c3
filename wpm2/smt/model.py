"""Z3's model without the auxiliary variables of the search and of Z3's optimizer."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import z3

from .syntax import commands_of

FIRST_OWN = 1 << 29  # the search's variables are named by numbers from here on


class Signature:
    """The names that the caller's terms use."""

    def __init__(self, terms: Sequence[Any]) -> None:
        self._terms = terms

    def is_auxiliary(self, name: str) -> bool:
        """Z3 ends a fresh name with ! and a number. The caller may have such names too."""
        stem, mark, number = name.rpartition("!")
        if not mark or not number.isdecimal():
            return False
        return (stem == "k" and int(number) >= FIRST_OWN) or name not in self._names

    @cached_property
    def _names(self) -> set[str]:
        names, seen, waiting = set(), set(), list(self._terms)
        while waiting:
            term = waiting.pop()
            if term.get_id() not in seen:
                seen.add(term.get_id())
                if z3.is_app(term) and term.decl().kind() == z3.Z3_OP_UNINTERPRETED:
                    names.add(term.decl().name())
                waiting += term.children()
        return names


class Model(z3.ModelRef):  # type: ignore[misc]
    """It hides them, because Z3 can neither take a variable out of a model nor give a new one its universes."""

    def __init__(self, model: Any, signature: Signature) -> None:
        super().__init__(model.model, model.ctx)
        self._signature, self._size, self._shown = signature, 0, list[Any]()

    def decls(self) -> list[Any]:
        return list(self._declarations())

    def __len__(self) -> int:
        return len(self._declarations())

    def __getitem__(self, key: Any) -> Any:
        return self._declarations()[key] if isinstance(key, int) else super().__getitem__(key)

    def sexpr(self) -> str:
        text: str = super().sexpr()
        hidden = {d.name() for d in super().decls()} - {d.name() for d in self._declarations()}
        pieces, copied = [], 0
        for command in commands_of(text):
            if command.name == "define-fun" and command.arguments[0].symbol in hidden:
                pieces.append(text[copied : command.start])
                copied = command.end + 1  # with its line break
        return "".join(pieces) + text[copied:]

    def translate(self, target: Any) -> "Model":
        return Model(super().translate(target), self._signature)

    def _declarations(self) -> list[Any]:
        if self._size != (size := super().__len__()):  # evaluation may complete the model
            everything = super().decls()
            hidden = {d.name() for d in everything if self._signature.is_auxiliary(d.name())}
            if any(d.arity() and d.name() in hidden for d in everything):  # an array's value may refer to one
                hidden -= set(re.findall(r"as-array ([^\s()]+)", super().sexpr()))
            self._size, self._shown = size, [d for d in everything if d.name() not in hidden]
        return self._shown
