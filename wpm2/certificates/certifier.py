"""The listener that writes the steps of a WPM2 run as a certificate."""

from collections.abc import Callable, Iterable
from decimal import Decimal

from ..encodings.totalizer import Totalizer
from ..oracles.base import Oracle
from ..oracles.cdcl import CdclOracle
from ..problem import Steps
from .listener import Listener
from .sums import ParitySums
from .writer import Writer


class Certifier(Listener):
    """docs/certificates.md describes the lines that it writes."""

    takes_unproved = False

    def __init__(self, path: str, warn: Callable[[str], object]) -> None:
        self.writer = Writer(path, warn)
        self.proved = 0
        self._nodes: dict[Totalizer, str] = {}
        self._outputs: dict[Totalizer, int] = {}  # how many of a node's are written

    def attach(self, oracle: Oracle) -> None:
        assert isinstance(oracle, CdclOracle)  # Options allows no other
        self.oracle = oracle
        oracle.log_proof(self.writer.lemmas)

    def core(self, weight: int, terms: tuple[int, ...], totalizer: Totalizer | None) -> None:
        self.writer.step("core", Decimal(weight), self._name(totalizer) if totalizer else -terms[0], *terms)

    def at_most_one(self, weight: int, terms: tuple[int, ...], some: int) -> None:
        self.writer.step("group", Decimal(weight), some, *terms)

    def outputs(self, totalizer: Totalizer) -> None:
        """Defines them in the order in which they were made."""
        for variable, node, count in sorted(self._new_outputs(totalizer), key=lambda output: output[0]):
            splits = range(max(0, count - node.right.size), min(count, node.left.size) + 1)
            self.writer.step("output", self._nodes[node], variable, *splits)

    def harden(self, term: int) -> None:
        self.writer.step("harden", term)

    def parities(self, parities: list[set[int]], terms: list[int]) -> Steps[None]:
        self._sums = ParitySums(self.writer, terms, self.oracle.variables, self.oracle.budget)
        return self._sums.learn(parities)

    def parity_core(self, terms: list[int]) -> Steps[None]:
        return self._sums.prove(terms)

    def contradiction(self) -> None:
        self.writer.step("contradiction")

    def bound(self, cost: int) -> None:
        if cost > self.proved:
            self.proved = cost
            self.writer.step("bound", Decimal(cost))  # str() refuses long integers
            self.writer.flush()

    def close(self) -> None:
        self.writer.close()

    def _name(self, node: Totalizer) -> str:
        if node.size == 1:
            return str(node.outputs[0])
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
