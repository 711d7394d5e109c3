"""The listener that writes the steps of a WPM2 run as a certificate."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from ..encodings.totalizer import Totalizer
from ..oracles.base import Oracle
from ..oracles.cdcl import CdclOracle
from ..problem import Steps
from ..runtime.task import Task
from .amounts import AmountProof
from .combinations import Combinations
from .kernel import KernelLog
from .listener import Listener
from .sums import ParitySums


class Certifier(Listener):
    """docs/certificates.md describes the lines that it writes. It writes weights as Decimals, which may be long."""

    takes_unproved = False

    def __init__(self, task: Task) -> None:
        self.task, self.steps = task, Combinations(task)
        self.writer = self.steps.writer
        self._last_selector = task.problem.variables
        self._nodes: dict[Totalizer, str] = {}
        self._outputs: dict[Totalizer, int] = {}  # how many of a node's are written

    def attach(self, oracle: Oracle) -> None:
        assert isinstance(oracle, CdclOracle)  # Options allows no other
        self.oracle, self.log = oracle, KernelLog(self.steps, self.task.problem, oracle)
        self.amounts = AmountProof(self.log.integers)

    def selector(self, variable: int) -> None:
        self._last_selector = self.log.name(variable, self._last_selector + 1)

    def amount(self, weight: int, term: int) -> None:
        self.log.flush()
        self.amounts.add(weight, self.log.literal(term))

    def amount_core(self, weight: int, core: Sequence[int], at_most_one: bool, reached: int) -> None:
        self.log.flush()
        self.amounts.core(weight, self.log.literals(core), at_most_one, self.log.literal(reached))

    def core(self, weight: int, terms: tuple[int, ...], totalizer: Totalizer | None) -> None:
        node = self._name(totalizer) if totalizer else self.log.literal(-terms[0])
        self._reweigh("core", Decimal(weight), node, *self.log.literals(terms))

    def at_most_one(self, weight: int, terms: tuple[int, ...], some: int) -> None:
        self.log.flush()
        self._reweigh("group", Decimal(weight), self._define(some), *self.log.literals(terms))

    def outputs(self, totalizer: Totalizer) -> None:
        """Defines them in the order in which they were made."""
        self.log.flush()
        for variable, node, count in sorted(self._new_outputs(totalizer), key=lambda output: output[0]):
            splits = range(max(0, count - node.right.size), min(count, node.left.size) + 1)
            self._reweigh("output", self._nodes[node], self._define(variable), *splits)

    def harden(self, term: int) -> None:
        self.log.flush()
        if self.amounts.weights:
            self.amounts.exceeds(self.steps.below(self.task.bounds.upper), [self.log.literal(term)])
        else:
            self.writer.step("harden", self.log.literal(term))

    def parities(self, parities: list[set[int]], terms: list[int]) -> Steps[None]:
        self._sums = ParitySums(self.writer, terms, self.oracle.variables, self.oracle.budget)
        return self._sums.learn(parities)

    def parity_core(self, terms: list[int]) -> Steps[None]:
        return self._sums.prove(terms)

    def contradiction(self) -> None:
        self._reweigh("contradiction")

    def bound(self, cost: int) -> None:
        if cost > self.steps.proved:
            if self.amounts.weights:
                self.amounts.exceeds(-self.steps.cost(cost), [])
            self.steps.bound(cost)

    def close(self) -> None:
        self.writer.close()

    def _define(self, variable: int) -> int:
        return self.log.name(variable, self.steps.new_variable())

    def _reweigh(self, step: str, *words: object) -> None:
        self.log.flush()
        self.writer.step(step, *words)
        self.steps.forget_costs()

    def _name(self, node: Totalizer) -> str:
        if node.size == 1:
            return str(self.log.literal(node.outputs[0]))
        if node not in self._nodes:
            node.split()
            self.writer.step("node", self._name(node.left), self._name(node.right))
            self._nodes[node] = f"#{len(self._nodes) + 1}"
        return self._nodes[node]

    def _new_outputs(self, node: Totalizer) -> Iterable[tuple[int, Totalizer, int]]:
        written = self._outputs.get(node, 0)
        if node.size == 1 or written == len(node.outputs):
            return []
        self._outputs[node] = len(node.outputs)
        own = [(variable, node, count) for count, variable in enumerate(node.outputs[written:], written + 1)]
        return [*self._new_outputs(node.left), *self._new_outputs(node.right), *own]
