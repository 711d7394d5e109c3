"""Work that can be paused: a generator that yields after each short step."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar


class Progress(NamedTuple):
    """What a tree search knows of its own state."""

    expected: float  # a rough guess at the work that the whole tree takes
    frontier: list[list[int]] | None = None  # cubes that hold the rest of the tree


T = TypeVar("T")
Steps = Generator[Progress | None, None, T]
