"""Totalizers: trees that count true literals, or add up their weights, in unary.

They share no subtrees, as that saves no work.
"""

from collections.abc import Sequence

from ..problem import Steps
from .sink import Sink

INPUTS_PER_STEP = 5000


class Totalizer:
    """Incremental: an output and its clauses exist only once they are asked for."""

    __slots__ = ("inputs", "left", "outputs", "right", "size")

    def __init__(self, literals: Sequence[int]) -> None:
        self.size = len(literals)
        self.outputs = list(literals) if self.size == 1 else []
        self.inputs = literals if self.size > 1 else ()  # until it is split

    def split(self) -> None:
        """Makes `left` and `right`. A large tree would take seconds to make at once."""
        if inputs := self.inputs:
            self.left, self.right = Totalizer(inputs[: self.size // 2]), Totalizer(inputs[self.size // 2 :])
            self.inputs = ()

    def at_least(self, sink: Sink, count: int) -> int:
        """A literal that is true if `count` or more of the inputs are, for 1 <= count <= size."""
        outputs = self.outputs
        if len(outputs) < count:
            self.split()
            left, right, add = self.left, self.right, sink.add_clause
            left.at_least(sink, min(count, left.size))
            right.at_least(sink, min(count, right.size))
            for total in range(len(outputs) + 1, count + 1):
                output = sink.new_variable()
                if total <= left.size:
                    add([-left.outputs[total - 1], output])
                if total <= right.size:
                    add([-right.outputs[total - 1], output])
                for i in range(max(1, total - right.size), min(total - 1, left.size) + 1):
                    add([-left.outputs[i - 1], -right.outputs[total - i - 1], output])
                outputs.append(output)
        return outputs[count - 1]

    def extend(self, sink: Sink, count: int) -> Steps[int]:
        """at_least(), with pauses if the tree is large."""
        if self.size > INPUTS_PER_STEP and len(self.outputs) < count:
            self.split()
            for child in self.left, self.right:
                yield from child.extend(sink, min(count, child.size))
                yield None
        return self.at_least(sink, count)


def weighted_size(weights: Sequence[int], cap: int, most: int) -> int:
    """The clauses that weighted() would need, or some number above `most`."""
    if len(weights) > most // 4:  # each of its nodes takes at least four
        return most + 1
    clauses = 0

    def sums(part: Sequence[int]) -> set[int]:
        nonlocal clauses
        if len(part) == 1:
            return {0, min(part[0], cap)}
        left, right = sums(part[: len(part) // 2]), sums(part[len(part) // 2 :])
        clauses += len(left) * len(right)
        return {min(a + b, cap) for a in left for b in right} if clauses <= most else {0}

    sums(weights)
    return clauses


def weighted(sink: Sink, literals: Sequence[int], weights: Sequence[int], cap: int) -> Steps[dict[int, int]]:
    """The generalized totalizer: the output of the inputs' sum is true. Sums above `cap` count as `cap`."""
    if len(literals) == 1:
        return {min(weights[0], cap): literals[0]}
    half = len(literals) // 2
    left = yield from weighted(sink, literals[:half], weights[:half], cap)
    right = yield from weighted(sink, literals[half:], weights[half:], cap)
    outputs: dict[int, int] = {}
    for a, first in [(0, 0), *left.items()]:
        for b, second in [(0, 0), *right.items()] if a else right.items():
            total = min(a + b, cap)
            if total not in outputs:
                outputs[total] = sink.new_variable()
            sink.add_clause([literal for literal in (-first, -second, outputs[total]) if literal])
        yield None
    return outputs
