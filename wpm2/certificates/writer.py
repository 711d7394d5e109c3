"""The search's side of a certificate: it appends its steps to a draft, which draft.py begins and finishes."""

import contextlib
import os
from collections.abc import Callable, Iterable
from decimal import Decimal

from ..encodings.totalizer import Totalizer


class Writer:
    """A draft that cannot be written is removed, and the search goes on without it."""

    def __init__(self, path: str, warn: Callable[[str], object]) -> None:
        self.path, self.warn = path, warn
        self.proved = 0
        self._pending = bytearray()
        self._nodes: dict[Totalizer, str] = {}
        self._outputs: dict[Totalizer, int] = {}  # how many of a node's are written
        self._descriptor: int | None = None
        try:
            self._descriptor = os.open(path, os.O_WRONLY | os.O_APPEND)
            with open(path, "rb") as draft:  # a worker that died may have left steps after the header
                os.truncate(self._descriptor, len(draft.readline() + draft.readline()))
        except OSError as error:
            self._give_up(error)

    def lemmas(self, text: bytes) -> None:
        self._pending += text
        if len(self._pending) > 1 << 20:
            self._flush()

    def step(self, name: str, *words: object) -> None:
        self.lemmas(" ".join([name, *map(str, words)]).encode() + b"\n")

    def core(self, weight: int, terms: tuple[int, ...], totalizer: Totalizer | None) -> None:
        self.step("core", Decimal(weight), self._name(totalizer) if totalizer else -terms[0], *terms)

    def group(self, weight: int, terms: tuple[int, ...], some: int) -> None:
        self.step("group", Decimal(weight), some, *terms)

    def outputs(self, totalizer: Totalizer) -> None:
        """Defines a totalizer's new variables, in the order in which they were made."""
        for variable, node, count in sorted(self._new_outputs(totalizer), key=lambda output: output[0]):
            splits = range(max(0, count - node.right.size), min(count, node.left.size) + 1)
            self.step("output", self._nodes[node], variable, *splits)

    def bound(self, cost: int) -> None:
        """Call it before the bound is made known: the process may be killed at any time after that."""
        if cost > self.proved:
            self.proved = cost
            self.step("bound", Decimal(cost))  # str() refuses long integers
            self._flush()

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def _name(self, node: Totalizer) -> str:
        if node.size == 1:
            return str(node.outputs[0])
        if node not in self._nodes:
            self.step("node", self._name(node.left), self._name(node.right))
            self._nodes[node] = f"#{len(self._nodes) + 1}"
        return self._nodes[node]

    def _new_outputs(self, node: Totalizer) -> Iterable[tuple[int, Totalizer, int]]:
        written = self._outputs.get(node, 0)
        if node.size == 1 or written == len(node.outputs):
            return []
        self._outputs[node] = len(node.outputs)
        own = [(variable, node, count) for count, variable in enumerate(node.outputs[written:], written + 1)]
        return [*self._new_outputs(node.left), *self._new_outputs(node.right), *own]

    def _flush(self) -> None:
        try:
            while self._pending and self._descriptor is not None:
                del self._pending[: os.write(self._descriptor, self._pending)]
        except OSError as error:
            self._give_up(error)
        self._pending.clear()

    def _give_up(self, error: OSError) -> None:
        self.warn(f"no certificate was written: {error.strerror}")
        self.close()
        with contextlib.suppress(OSError):
            os.remove(self.path)
