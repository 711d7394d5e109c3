"""Loops over the input that pay for their work, and that a limit can end."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")
Spend = Callable[[float], object]  # takes units of work, and raises once there are none left

BATCH = 4096  # items between two payments


def unlimited(work: float) -> None:
    """The Spend of a caller without limits."""


def paced(items: Iterable[T], spend: Spend, work_each: float) -> Iterator[T]:
    return chain.from_iterable(_batches(iter(items), spend, work_each))


def _batches(items: Iterator[T], spend: Spend, work_each: float) -> Iterator[list[T]]:
    while batch := list(islice(items, BATCH)):
        spend(work_each * len(batch))
        yield batch
