from collections.abc import Iterable

from .rows import Rows
from .trail import Trail

def restrict(trail: Trail, wanted: Iterable[int], explained: bool) -> tuple[Rows, list[int]]: ...
def probe(trail: Trail, ticks: int, lemmas: list[tuple[int, ...]] | None) -> bool: ...
