"""The steps of a search that reasons with rows. docs/certificates.md describes the lines that it writes."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from math import inf

from ..runtime.task import Task
from .writer import Writer

Cited = Sequence[tuple[int, int | str]]  # multipliers, each with a row's name or literal

BYTES_PER_UNIT = 25  # that are written in a unit of work
LONGEST = 10**600  # str() may refuse a longer integer


class Combinations:
    def __init__(self, task: Task) -> None:
        problem, self.writer, self.budget = task.problem, Writer(task.options.certificate, task.warn), task.budget
        softs = zip(problem.weights, problem.soft, strict=True)
        self.variables = problem.variables + sum(len(clause) > 1 and weight > 0 for weight, clause in softs)
        self.proved, self._ceiling = 0, inf
        self._costs: dict[int, int] = {}

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def define(self, weights: Iterable[int], literals: Iterable[int], bound: int) -> int:
        """A new variable that is true exactly if the true literals weigh at least the bound."""
        name = self.new_variable()
        addends = [f"{weight} {literal}" for weight, literal in zip(weights, literals, strict=True)]
        self._write(f"define {name} {bound} {' '.join(addends)}")
        return name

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
            self._costs[cost] = self.new_variable()
            self.writer.step("cost", self.variables, Decimal(cost))
        return self._costs[cost]

    def forget_costs(self) -> None:
        """After the terms have changed, since the row of a cost has them as they were."""
        self._costs, self._ceiling = {}, inf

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
