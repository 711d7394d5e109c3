from ...problem import Problem

def fits(problem: Problem) -> bool: ...

class Table:
    variables: int
    count: int
    hard: int
    size: int
    def __init__(self, problem: Problem) -> None: ...
