"""The steps of a search that reasons with rows. docs/certificates.md describes the lines that it writes."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from math import inf

from ..runtime.budget import Budget
from .writer import Writer

Cited = Sequence[tuple[int, int | str]]  # multipliers, each with a row's name or literal

BYTES_PER_UNIT = 25  # that are written in a unit of work
LONGEST = 10**600  # str() may refuse a longer integer


class Combinations:
    def __init__(self, path: str, warn: Callable[[str], object], variables: int, budget: Budget) -> None:
        self.writer, self.variables, self.budget = Writer(path, warn), variables, budget
        self.proved, self._ceiling = 0, inf
        self._costs: dict[int, int] = {}

    def define(self, weights: Iterable[int], literals: Iterable[int], bound: int) -> int:
        """A new variable that is true exactly if the true literals weigh at least the bound."""
        self.variables += 1
        addends = [f"{weight} {literal}" for weight, literal in zip(weights, literals, strict=True)]
        self._write(f"define {self.variables} {bound} {' '.join(addends)}")
        return self.variables

    def lemma(self, clause: Iterable[int], cited: Cited = ()) -> None:
        literals = " ".join([*map(str, clause), "0"])
        words = [f"{times if times < LONGEST else Decimal(times)} {name}" for times, name in cited if times]
        self._write(f"combine {literals} {' '.join(words)}" if words else literals)

    def by_cases(self, name: int, times: int, cases: Iterable[tuple[int, Cited]], otherwise: Cited = ()) -> None:
        """Proves a row. A multiple of its negation contradicts the combination of the first literal that is true."""
        for literal, cited in cases:
            self.lemma([name, -literal], [(times, -name), *cited])
        self.lemma([name], [(times, -name), *otherwise])

    def cost(self, cost: int) -> int:
        """The variable that says that a model costs at least this."""
        if cost not in self._costs:
            self.variables = self._costs[cost] = self.variables + 1
            self.writer.step("cost", self.variables, Decimal(cost))
        return self._costs[cost]

    def below(self, cost: int) -> int:
        """From now on only cheaper models count. Returns the literal that says so."""
        name = self.cost(cost)
        if cost < self._ceiling:
            self._ceiling = cost
            self.writer.step("below", Decimal(cost))
        return -name

    def bound(self, cost: int) -> None:
        self.proved = cost
        self.writer.step("bound", Decimal(cost))
        self.writer.flush()

    def close(self) -> None:
        self.writer.close()

    def _write(self, line: str) -> None:
        self.budget.charge(2 + len(line) / BYTES_PER_UNIT)
        self.writer.lemmas(line.encode() + b"\n")
