"""The soft clauses as weighted literals of an oracle."""

from array import array
from collections.abc import Iterable

from ..certificates.listener import Listener
from ..oracles.base import Oracle
from ..oracles.cdcl import CdclOracle
from ..problem import Problem, Steps
from .amounts import HEAVIEST, Amount, Amounts

READ_PER_STEP, SENT_PER_STEP = 50_000, 2_000  # soft clauses
INTEGER_WORK = 10


class Objective:
    """A unit clause is its own soft literal. Any other gets a selector, the negated blocking variable.

    The oracle sees a soft clause only when its selector is first needed.
    """

    def __init__(self, oracle: Oracle, listener: Listener | None = None) -> None:
        self.oracle = oracle
        self.listener = listener or Listener()  # it is told of every step that changes the objective
        self.listener.attach(oracle)
        self.literals = array("i")  # per soft clause; 0 for an empty one
        self.weights: dict[int, int] = {}  # never both signs of a variable
        self.amounts: Amounts | None = None  # once integers were read as such
        self.per_unit: dict[int, int] = {}  # the weights of their terms; their bits are then not in `weights`
        self.offset = 0  # what every assignment pays
        self._selectors: dict[int, int] = {}
        self._indices: dict[int, int] = {}  # the inverse
        self._unsent: set[int] = set()

    def read(self, problem: Problem, integers: bool = False) -> Steps[None]:
        """With `integers`, each one that the oracle has natively is one term."""
        self.soft, self.offset, self.per_unit = problem.soft, 0, {}
        bits = (yield from self._read_integers(problem)) if integers and problem.integers else set()
        self.literals = literals = problem.soft.units()
        self.weights = weights = dict[int, int]()
        for index, weight in enumerate(problem.weights):
            if index % READ_PER_STEP == READ_PER_STEP - 1:
                yield None
            if not weight or index in bits:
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

    def _read_integers(self, problem: Problem) -> Steps[set[int]]:
        """Returns the indices of the soft clauses that their terms stand for."""
        oracle, bits, coefficients = self.oracle, set[int](), dict[tuple[int, int], int]()
        if not isinstance(oracle, CdclOracle) or sum(problem.weights) > HEAVIEST:
            return bits
        self.amounts = amounts = self.amounts or Amounts(oracle)
        for integer, coefficient, constant, softs in problem.integer_costs:
            if integer.bits[0] in oracle.integers:
                key = oracle.integers[integer.bits[0]], integer.span
                coefficients[key] = coefficients.get(key, 0) + coefficient
                self.offset += constant
                bits.update(softs)
        for count, ((index, span), coefficient) in enumerate(coefficients.items(), 1):
            if coefficient:
                amount = Amount(index, span, falling=coefficient < 0)
                oracle.kernel.set_good_side(index, amount.falling)
                least = amounts.range(amount)[0]
                self.offset += min(0, coefficient * span) + abs(coefficient) * least
                self.per_unit[term := amounts.term(amount, least)] = abs(coefficient)
                self.listener.amount(abs(coefficient), term)
                oracle.budget.charge(INTEGER_WORK)
            if count % SENT_PER_STEP == 0:
                yield None
        return bits

    def _selector(self, index: int) -> int:
        if index not in self._selectors:
            if not self.soft[index]:
                return 0
            selector = self._selectors[index] = self.oracle.new_variable()
            self._indices[selector] = index
            self._unsent.add(selector)
            self.listener.selector(selector)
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
