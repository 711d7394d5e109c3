"""Adder networks: a weighted sum in binary. They propagate little, but are small for any weights."""

from collections import deque
from collections.abc import Sequence
from itertools import combinations, product
from math import prod

from ..problem import Steps
from .sink import Sink


def binary_sum(sink: Sink, literals: Sequence[int], weights: Sequence[int]) -> Steps[list[int]]:
    """The bits of the sum, lowest first; 0 stands for a bit that is always false."""
    bits: list[int] = []
    carries: list[int] = []
    while carries or len(bits) < max(weights).bit_length():
        terms = zip(literals, sink.budget.checked(weights), strict=True)
        column = deque([literal for literal, weight in terms if weight >> len(bits) & 1] + carries)
        carries = []
        sink.budget.charge(len(literals) / 10)
        while len(column) > 1:
            inputs = [column.popleft() for _ in range(min(3, len(column)))]
            parity, carry = sink.new_variable(), sink.new_variable()
            for signs in product((1, -1), repeat=len(inputs)):
                clause = [sign * literal for sign, literal in zip(signs, inputs, strict=True)]
                sink.add_clause([*clause, -prod(signs) * parity])
            for a, b in combinations(inputs, 2):
                sink.add_clause([-a, -b, carry])
            for some in combinations(inputs, len(inputs) - 1):
                sink.add_clause([*some, -carry])
            column.append(parity)
            carries.append(carry)
            if len(carries) % 256 == 0:
                yield None
        bits.append(column[0] if column else 0)
        yield None
    return bits


def at_most(sink: Sink, bits: Sequence[int], k: int, guard: int) -> None:
    """If the guard holds, no bit exceeds k's while all of k's higher ones are matched."""
    matched = [-guard]
    for position in reversed(range(max(len(bits), k.bit_length()))):
        bit = bits[position] if position < len(bits) else 0
        if k >> position & 1:
            if not bit:
                return
            matched.append(-bit)
        elif bit:
            sink.add_clause([*matched, -bit])
