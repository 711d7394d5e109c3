from array import array

from ..formula.clauses import Clauses

def labels(variables: int, *parts: Clauses) -> list[array[int]]: ...
