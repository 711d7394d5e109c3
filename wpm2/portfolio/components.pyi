from array import array

from ..clauses import Clauses

def labels(variables: int, *parts: Clauses) -> list[array[int]]: ...
