"""The soft clauses as weighted literals of an oracle."""

from collections.abc import Iterable

from ..certificates.listener import Listener
from ..oracles.base import Oracle
from ..problem import Problem, Steps

READ_PER_STEP, SENT_PER_STEP = 50_000, 2_000  # soft clauses


class Objective:
    """A unit clause is its own soft literal. Any other gets a selector, the negated blocking variable.

    The oracle sees a soft clause only when its selector is first needed.
    """

    def __init__(self, oracle: Oracle, listener: Listener | None = None) -> None:
        self.oracle = oracle
        self.listener = listener or Listener()  # it is told of every step that changes the objective
        self.listener.attach(oracle)
        self.literals: list[int] = []  # per soft clause; 0 for an empty one
        self.weights: dict[int, int] = {}  # never both signs of a variable
        self.offset = 0  # what every assignment pays
        self._selectors: dict[int, int] = {}
        self._indices: dict[int, int] = {}  # the inverse
        self._unsent: set[int] = set()

    def read(self, problem: Problem) -> Steps[None]:
        self.soft, self.offset = problem.soft, 0
        self.literals = literals = list(problem.soft.units())
        self.weights = weights = dict[int, int]()
        for index, weight in enumerate(problem.weights):
            if index % READ_PER_STEP == READ_PER_STEP - 1:
                yield None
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

    def _selector(self, index: int) -> int:
        if index not in self._selectors:
            if not self.soft[index]:
                return 0
            selector = self._selectors[index] = self.oracle.new_variable()
            self._indices[selector] = index
            self._unsent.add(selector)
        return self._selectors[index]

    def send(self, literals: Iterable[int]) -> Steps[None]:
        for count, literal in enumerate(literals if self._unsent else (), 1):
            if literal in self._unsent:
                self._unsent.remove(literal)
                self.oracle.add_clause([*self.clause(literal), -literal])
            if count % SENT_PER_STEP == 0:
                yield None

    def harden(self, literal: int) -> None:
        self.listener.harden(literal)
        self.oracle.add_temporary(self.clause(literal) if literal in self._unsent else [literal])
        if self.oracle.final:  # a later solve may need the selector
            self._unsent.discard(literal)

    def frozen(self) -> list[int]:
        """The literals that the oracle has yet to be told about, or asked for."""
        return [*self.weights, *(literal for selector in self._unsent for literal in self.clause(selector))]

    def index_of(self, variable: int) -> int | None:
        """The soft clause that a variable is the selector of, if any."""
        return self._indices.get(variable)

    def clause(self, literal: int) -> list[int]:
        return self.soft[self._indices[literal]] if literal in self._indices else [literal]

    def falsified(self, model: bytes) -> set[int]:
        """The soft literals whose clauses are false. A selector itself may be false without need."""
        return set(map(self.literals.__getitem__, self.soft.falsified(model)))
