"""Where an encoding puts its variables and clauses."""

from typing import Protocol

from ..clauses import Clauses


class Sink(Protocol):
    def new_variable(self) -> int: ...

    def add_clause(self, clause: list[int]) -> None: ...


class Collector:
    def __init__(self, variables: int, clauses: Clauses) -> None:
        self.variables, self.clauses = variables, clauses

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add_clause(self, clause: list[int]) -> None:
        self.clauses.append(clause)
