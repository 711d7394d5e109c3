"""Bounded integers. In a model, each is its lower bound plus a binary number, whose bits are ordinary variables."""

from dataclasses import dataclass, field

from .sums import binary


@dataclass(frozen=True)
class Integer:
    """An integer from `low` to `high`, both included. Solver.integer() makes one."""

    low: int
    high: int
    _bits: tuple[int, ...] = field(repr=False, compare=False)  # the lowest first
    _key: int = field(repr=False)  # random, so that a copy of its solver knows it and no other solver does

    def __hash__(self) -> int:
        return self._key


def bits_of(integer: Integer) -> tuple[int, ...]:
    return integer._bits


def value_of(integer: Integer, model: bytes) -> int:
    return integer.low + binary(integer._bits, model)


def spelled(bits: tuple[int, ...], number: int) -> list[int]:
    """The literals that make some bits a number."""
    return [bit if number >> place & 1 else -bit for place, bit in enumerate(bits)]
