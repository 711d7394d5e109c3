"""The soft clauses as weighted literals of an oracle."""

from collections.abc import Iterable

from ..oracles.base import Oracle
from ..problem import Problem, Steps


class Objective:
    """A unit clause is its own soft literal. Any other gets a selector, the negated blocking variable.

    The oracle sees a soft clause only when its selector is first needed.
    """

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self.literals: list[int] = []  # per soft clause; 0 for an empty one
        self.weights: dict[int, int] = {}  # never both signs of a variable
        self.offset = 0  # what every assignment pays
        self._selectors: dict[int, int] = {}
        self._unsent: dict[int, int] = {}

    def read(self, problem: Problem) -> Steps[None]:
        self.soft, self.offset = problem.soft, 0
        self.literals = literals = list(problem.soft.units())
        self.weights = weights = {}
        for index, weight in enumerate(problem.weights):
            if not weight:
                continue
            literal = literals[index] = literals[index] or self._selector(index)
            if not literal:
                self.offset += weight
            elif -literal in weights:
                paid = min(weight, opposite := weights.pop(-literal))
                self.offset += paid
                if weight != opposite:
                    weights[literal if weight > opposite else -literal] = abs(weight - opposite)
            else:
                weights[literal] = weights.get(literal, 0) + weight
            if index & 0xFFFF == 0xFFFF:
                yield

    def _selector(self, index: int) -> int:
        if index not in self._selectors:
            if not self.soft[index]:
                return 0
            selector = self._selectors[index] = self.oracle.new_variable()
            self._unsent[selector] = index
        return self._selectors[index]

    def send(self, literals: Iterable[int]) -> Steps[None]:
        for count, literal in enumerate(literals if self._unsent else (), 1):
            if literal in self._unsent:
                self.oracle.add_clause([*self.soft[self._unsent.pop(literal)], -literal])
            if count & 0x7FFF == 0:
                yield

    def harden(self, literal: int) -> None:
        unsent = literal in self._unsent
        self.oracle.add_clause(self.soft[self._unsent.pop(literal)] if unsent else [literal])

    def falsified(self, model: bytes) -> set[int]:
        """The soft literals whose clauses are false. A selector itself may be false without need."""
        return set(map(self.literals.__getitem__, self.soft.falsified(model)))
