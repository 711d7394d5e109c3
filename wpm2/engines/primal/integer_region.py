"""Ways to choose related integers around a model. An integer goes by its place in the problem's list."""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import chain
from random import Random

from ...problem import IntegerLinear, Problem
from ...runtime.budget import Budget

# Units of work.
PER_NEW_ROW, PER_ROW, PER_INTEGER = 1.5, 0.2, 0.5


class IntegerRegion:
    def __init__(self, problem: Problem, budget: Budget, seed: int) -> None:
        self.integers, self.budget, self.random = problem.integers, budget, Random(seed)
        places = {integer.bits[0]: place for place, integer in enumerate(self.integers)}
        self.rows: list[tuple[IntegerLinear, list[int]]] = []  # of several integers, with their places
        self.rows_of: list[list[int]] = [[] for _ in self.integers]
        for row in budget.checked(problem.linear):
            if isinstance(row, IntegerLinear) and len(row.integers) > 1:
                members = [places[integer.bits[0]] for _, integer in row.integers]
                for member in members:
                    self.rows_of[member].append(len(self.rows))
                self.rows.append((row, members))
        budget.charge(PER_NEW_ROW * len(self.rows))

    def move_to(self, model: bytes) -> None:
        self.model, self.values = model, [integer.value(model) for integer in self.integers]
        self._active: set[int] | None = None
        self.budget.charge(PER_INTEGER * len(self.values))

    def conditions(self, integers: Iterable[int] | None = None) -> list[int]:
        """Of the rows that apply in the model, and perhaps have one of some integers."""
        active = self._active_rows()
        rows = active if integers is None else active.intersection(chain(*map(self.rows_of.__getitem__, integers)))
        self.budget.charge(PER_ROW * len(rows))
        return list(dict.fromkeys([literal for index in rows for literal in self.rows[index][0].conditions]))

    def at_random(self) -> Iterator[int]:
        self.budget.charge(PER_INTEGER * len(self.values))
        return iter(self.random.sample(range(len(self.values)), len(self.values)))

    def in_window(self) -> Iterator[int]:
        """Integers that were made one after another belong together, as the steps of a job do."""
        start = self.random.randrange(len(self.values))
        return chain(range(start, len(self.values)), range(start))

    def by_value(self) -> Iterator[int]:
        """In a schedule, a window of time."""
        middle = self.random.choice(self.values)
        return iter(sorted(self.at_random(), key=lambda integer: abs(self.values[integer] - middle)))

    def along_tight_rows(self) -> Iterator[int]:
        """Grows through the rows with the least slack, and of those the short ones. In a schedule, a critical path."""
        seen, unused = set[int](), self._active_rows().copy()
        for first in self.at_random():
            reached = [(0, 0.0, first)]
            while reached:
                if (integer := heappop(reached)[-1]) in seen:
                    continue
                seen.add(integer)
                yield integer
                for index in unused.intersection(self.rows_of[integer]):
                    unused.remove(index)
                    row, members = self.rows[index]
                    slack = row.total(self.model) - row.least
                    for member in members:
                        heappush(reached, (slack, self.random.random() * len(members), member))
                    self.budget.charge(1 + PER_INTEGER * row.terms)

    def _active_rows(self) -> set[int]:
        if self._active is None:
            self._active = {index for index, (row, _) in enumerate(self.rows) if row.applies(self.model)}
            self.budget.charge(PER_ROW * len(self.rows))
        return self._active
