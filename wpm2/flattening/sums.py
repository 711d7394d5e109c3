"""Literals and linear sums over nodes. A node is a positive number that stands for a Boolean or an integer."""

from collections.abc import Iterable

TRUE, FALSE = 1, -1  # literals: a Boolean node, or its negative


class Sum:
    """Never changed once it is made. No coefficient is 0."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, int], constant: int = 0) -> None:
        self.terms, self.constant = terms, constant

    def __add__(self, other: "Sum | int") -> "Sum":
        if isinstance(other, Sum):
            return weighted(((1, self), (1, other)))
        return Sum(self.terms, self.constant + other)

    def __sub__(self, other: "Sum | int") -> "Sum":
        if isinstance(other, Sum):
            return weighted(((1, self), (-1, other)))
        return Sum(self.terms, self.constant - other)

    def __mul__(self, factor: int) -> "Sum":
        return weighted(((factor, self),))

    def __neg__(self) -> "Sum":
        return self * -1

    def key(self) -> tuple[object, ...]:
        return self.constant, *sorted(self.terms.items())


def constant(value: int) -> Sum:
    return Sum({}, value)


def indicator(literal: int) -> Sum:
    """1 if the literal is true, and otherwise 0."""
    if abs(literal) == TRUE:
        return Sum({}, int(literal == TRUE))
    return Sum({literal: 1}) if literal > 0 else Sum({-literal: -1}, 1)


def count(literals: Iterable[int]) -> Sum:
    return weighted((1, indicator(literal)) for literal in literals)


def weighted(parts: Iterable[tuple[int, Sum]]) -> Sum:
    terms: dict[int, int] = {}
    rest = 0
    for factor, part in parts:
        rest += factor * part.constant
        for node, coefficient in part.terms.items():
            if merged := terms.get(node, 0) + factor * coefficient:
                terms[node] = merged
            else:
                terms.pop(node, None)
    return Sum(terms, rest)
