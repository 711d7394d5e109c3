"""A linear constraint as a reduced decision diagram: full propagation, where it stays small."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from math import inf

from ..problem import Steps
from ..runtime.budget import Budget
from .sink import Sink

FALSE, TRUE = -1, -2
NODE_WORK = 6
NODES_PER_STEP = 2000
Node = tuple[int, int, int]  # an input's place; the node if it is false, and if it is true
Span = tuple[float, float, int]  # the rooms from..to that lead to one node


def diagram(weights: Sequence[int], k: int, most: int, budget: Budget) -> Steps[list[Node] | None]:
    """Nodes for "the sum is at most k", the root last, or None if there are more than `most`."""
    if len(weights) > most:
        return None
    rest = [*accumulate(reversed(weights), initial=0)][::-1]
    spans: list[list[Span]] = [[(-inf, -1, FALSE), (total, inf, TRUE)] for total in rest]
    nodes: list[Node] = []

    def find(level: int, room: int) -> Span | None:
        span = spans[level][bisect_right(spans[level], (room, inf, inf)) - 1]
        return span if room <= span[1] else None

    stack = [(0, k)]
    while stack:
        level, room = stack[-1]
        weight = weights[level]
        if not (low := find(level + 1, room)):
            stack.append((level + 1, room))
        elif not (high := find(level + 1, room - weight)):
            stack.append((level + 1, room - weight))
        elif (most := most - 1) < 0:
            return None
        else:
            stack.pop()
            budget.work += NODE_WORK
            if most % NODES_PER_STEP == 0:
                yield None
            if low[2] != high[2]:
                nodes.append((level, low[2], high[2]))
            start = low[0] if high[2] == FALSE else max(low[0], high[0] + weight)
            end = low[1] if high[2] == TRUE else min(low[1], high[1] + weight)
            span = (start, end, low[2] if low[2] == high[2] else len(nodes) - 1)
            spans[level].insert(bisect_right(spans[level], span), span)
    return nodes


def encode(sink: Sink, literals: Sequence[int], nodes: Sequence[Node]) -> int:
    """A literal that implies the diagram's constraint."""
    names: list[int] = []
    for level, low, high in nodes:
        names.append(name := sink.new_variable())
        if low != TRUE:
            sink.add_clause([-name, names[low]])
        sink.add_clause([-name, -literals[level], *([] if high == FALSE else [names[high]])])
    return names[-1]
