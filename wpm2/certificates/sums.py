"""Which parities add up to a core. The search's own elimination keeps no such record."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..problem import Steps
from ..runtime.budget import Budget
from .writer import Writer

ODD = 0  # in a row of variables: their sum is odd
ENTRIES_PER_UNIT = 30  # of rows, that are read in a unit of work


class Row(NamedTuple):
    entries: set[int]
    parts: list[int]  # the earlier rows that add up to it; none if the formula spells it out


class ParitySums:
    """In a row, a variable that is no term is shifted above all terms, so that it is eliminated first."""

    def __init__(self, writer: Writer, terms: Collection[int], variables: int, budget: Budget) -> None:
        self.writer, self.budget = writer, budget
        self.kept, self.shift = {ODD, *map(abs, terms)}, variables + 1
        self.rows: list[Row] = []
        self.pivots: dict[int, int] = {}  # for an entry, the row in which it is the highest
        self.names: dict[int, str] = {}  # of the rows that are written
        self.written = 0

    def learn(self, parities: Iterable[set[int]]) -> Steps[None]:
        for parity in parities:
            entries = {variable if variable in self.kept else variable + self.shift for variable in parity}
            left, parts = yield from self._reduce(entries)
            self.rows.append(Row(entries, []))
            if left and parts:
                self.rows.append(Row(left, [len(self.rows) - 1, *parts]))
            if left:
                self.pivots[max(left)] = len(self.rows) - 1

    def prove(self, core: list[int]) -> Steps[None]:
        """Writes that an odd number of a core's terms is false."""
        entries = set(map(abs, core))
        if sum(term > 0 for term in core) % 2 == 0:
            entries.add(ODD)
        _, parts = yield from self._reduce(entries)
        missing, unseen = set[int](), parts.copy()
        while unseen:
            if (index := unseen.pop()) not in self.names and index not in missing:
                missing.add(index)
                unseen += self.rows[index].parts
        for index in sorted(missing):
            self.names[index] = self._write(self._literals(self.rows[index].entries), self.rows[index].parts)
            yield None
        self._write([-term for term in core], parts)

    def _reduce(self, entries: set[int]) -> Steps[tuple[set[int], list[int]]]:
        left, parts = entries.copy(), []
        while left and (pivot := max(left)) in self.pivots:
            index = self._shortcut(pivot)
            self.budget.charge(2 + (len(left) + 3 * len(self.rows[index].entries)) / ENTRIES_PER_UNIT)
            left ^= self.rows[index].entries
            parts.append(index)
            yield None
        return left, parts

    def _shortcut(self, pivot: int) -> int:
        """The pivot's row, plus the next one unless that is longer. Like path halving, it keeps chains short."""
        first = self.pivots[pivot]
        entries = self.rows[first].entries
        if (second := self.pivots.get(max(entries - {pivot}, default=-1))) is not None:
            total = entries ^ self.rows[second].entries
            if len(total - {ODD}) <= len(entries - {ODD}):
                self.pivots[pivot] = len(self.rows)
                self.rows.append(Row(total, [first, second]))
        return self.pivots[pivot]

    def _literals(self, entries: set[int]) -> list[int]:
        literals = sorted(entry % self.shift for entry in entries if entry != ODD)
        if ODD not in entries:
            literals[0] = -literals[0]
        return literals

    def _write(self, literals: list[int], parts: list[int]) -> str:
        self.writer.step("sum" if parts else "parity", *(self.names[part] for part in parts), *literals)
        self.budget.charge(3 + len(literals) / 5)
        self.written += 1
        return f"#{self.written}"
