"""Where an encoding puts its variables and clauses."""

from typing import Protocol

from ..formula.clauses import Clauses
from ..runtime.budget import Budget

CLAUSE_WORK = 3  # for making a clause in Python and handing it over


class Sink(Protocol):
    budget: Budget

    def new_variable(self) -> int: ...

    def add_clause(self, clause: list[int]) -> None: ...


class Collector:
    def __init__(self, variables: int, clauses: Clauses, budget: Budget) -> None:
        self.variables, self.clauses, self.budget = variables, clauses, budget

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add_clause(self, clause: list[int]) -> None:
        self.budget.work += CLAUSE_WORK
        self.clauses.append(clause)
