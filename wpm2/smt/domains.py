"""Bounds for Z3's integers, within which an optimal model lies."""

from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import Any

from ..flattening.sums import Sum
from .linear import Node, Unsupported

MOST_PASSES = 8  # of propagation, each in both directions; the bounds only have to be finite, not tight
LARGEST = 1 << 56  # a larger sum would be encoded bit by bit, which Z3 beats


class Domains:
    """Raises Unsupported if it finds no such bounds. `costs` are the terms that are minimized."""

    def __init__(self, nodes: Sequence[Node], hard: list[int], costs: list[Sum], pace: Callable[[], object]) -> None:
        self.nodes, self.pace = nodes, pace
        self.ranges: list[list[Any]] = [[-inf, inf] if node[0] == "integer" else [0, 1] for node in nodes]
        self.integers = [place for place, node in enumerate(nodes) if node[0] == "integer"]
        self._evaluate_functions()
        facts = list(self._facts(hard))
        for _ in range(MOST_PASSES):
            gains = sum(map(self._tighten, (*facts, *reversed(facts))))
            if not gains or not self._open():
                break
        self._evaluate_functions()
        if unbounded := self._open():
            self._close(unbounded, costs)
        for total in (*costs, *self._compared()):
            if self._size(total) > LARGEST:
                raise Unsupported

    def _facts(self, hard: list[int]) -> Iterator[Sum]:
        """Sums that are at least 0 in every model."""
        waiting, seen = hard.copy(), set(hard)
        for literal in waiting:
            kind, first, *_ = self.nodes[abs(literal)]
            if kind == ">=":
                yield first if literal > 0 else -first - 1
            elif kind == "==" and literal > 0:
                yield from (first, -first)
            elif kind == "and" and literal > 0:
                waiting += (new := [part for part in first if part not in seen])
                seen.update(new)

    def _tighten(self, fact: Sum) -> bool:
        """Whether an integer gained a bound that it lacked."""
        self.pace()
        ends = {node: self.ranges[node][factor > 0] for node, factor in fact.terms.items()}
        endless, gained = [node for node, end in ends.items() if abs(end) == inf], False
        most = fact.constant + sum(fact.terms[node] * end for node, end in ends.items() if abs(end) != inf)
        for node in [] if len(endless) > 1 else endless or ends:
            if self.nodes[node][0] == "integer":
                factor, (low, high) = fact.terms[node], self.ranges[node]
                rest = most if endless else most - factor * ends[node]
                gained |= low == -inf if factor > 0 else high == inf
                if factor > 0:  # without a model, any bounds will do
                    self.ranges[node][0] = min(high, max(low, -(rest // factor)))
                else:
                    self.ranges[node][1] = max(low, min(high, rest // -factor))
        return gained

    def _open(self) -> set[int]:
        return {node for node in self.integers if inf in map(abs, self.ranges[node])}

    def _evaluate_functions(self) -> None:
        """A range only has to be wide enough."""
        for place, (kind, *parts) in enumerate(self.nodes):
            if kind in ("if", "quotient", "remainder"):
                self.pace()
                size = max(self._size(part) for part in parts if isinstance(part, Sum))
                self.ranges[place] = [-size, size] if kind != "remainder" or size == inf else [0, parts[1]]

    def _size(self, total: Sum, without: Sequence[int] = ()) -> Any:
        sizes = [(abs(f), max(map(abs, self.ranges[node]))) for node, f in total.terms.items() if node not in without]
        return (
            inf if any(size == inf for _, size in sizes) else abs(total.constant) + sum(f * size for f, size in sizes)
        )

    def _compared(self) -> Iterator[Sum]:
        for kind, *parts in self.nodes:
            self.pace()
            yield from parts[0] if kind == "distinct" else (part for part in parts if isinstance(part, Sum))

    def _close(self, unbounded: set[int], costs: list[Sum]) -> None:
        """If unbounded integers are only compared with each other, wide gaps between their values can be narrowed.

        That changes no atom. It moves integers towards 0, which raises no cost unless one rewards going far.
        """
        for cost in costs:
            if any(abs(self.ranges[node][factor < 0]) == inf for node, factor in cost.terms.items()):
                raise Unsupported
        if any(
            kind == "distinct" and any(map(unbounded.intersection, (p.terms for p in parts[0])))
            for kind, *parts in self.nodes
        ):
            raise Unsupported
        gap = 0
        for total in self._compared():
            far = [node for node in total.terms if node in unbounded]
            if len(far) > 2 or (len(far) == 2 and total.terms[far[0]] != -total.terms[far[1]]):
                raise Unsupported
            if far:
                gap = max(gap, self._size(total, far) + 1)
        if gap == inf or any(inf in self.ranges[p] for p, node in enumerate(self.nodes) if node[0] != "integer"):
            raise Unsupported
        known = [abs(end) for node in unbounded for end in self.ranges[node] if abs(end) != inf]
        reach = max([gap, *known]) + len(unbounded) * gap
        for node in unbounded:
            low, high = self.ranges[node]
            self.ranges[node] = [max(low, -reach), min(high, reach)]
