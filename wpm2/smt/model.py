"""Z3's model without the search's own variables."""

import re
from typing import Any

import z3

FIRST_OWN = 1 << 29  # the search's variables are named by numbers from here on


class Model(z3.ModelRef):  # type: ignore[misc]
    """It hides them, because Z3 can neither take a variable out of a model nor give a new one its universes."""

    def __init__(self, model: Any) -> None:
        super().__init__(model.model, model.ctx)
        self._size, self._shown = 0, list[Any]()

    def decls(self) -> list[Any]:
        return list(self._declarations())

    def __len__(self) -> int:
        return len(self._declarations())

    def __getitem__(self, key: Any) -> Any:
        return self._declarations()[key] if isinstance(key, int) else super().__getitem__(key)

    def sexpr(self) -> str:
        def shown(definition: re.Match[str]) -> str:
            return "" if _is_own(definition[1]) else definition[0]

        return re.sub(r"^\(define-fun (k!\d+) \(\) \w+\n.*\n?", shown, super().sexpr(), flags=re.MULTILINE)

    def translate(self, target: Any) -> "Model":
        return Model(super().translate(target))

    def _declarations(self) -> list[Any]:
        if self._size != (size := super().__len__()):  # evaluation may complete the model
            self._size, self._shown = size, [d for d in super().decls() if not _is_own(d.name())]
        return self._shown


def _is_own(name: str) -> bool:
    number = re.fullmatch(r"k!(\d{9,10})", name)
    return number is not None and int(number[1]) >= FIRST_OWN
