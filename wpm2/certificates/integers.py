"""The kernel's reasoning on integers as combinations. An integer is a sum of literals, and a bound on it a defined row.

As in the kernel, integer i has the views 2i and 2i + 1, which is its negation. Literals are the certificate's.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..problem import IntegerLinear, Problem
from .combinations import Combinations

Views = list[tuple[int, int]]  # positive weights, each with its view
Rows = dict[int | str, int]  # multipliers, by the names of their rows

REMEMBERED = 200_000  # explanations, so that a repeated one is not written again


class Bound(NamedTuple):
    least: int
    rows: Rows  # that add up to it


class Row(NamedTuple):
    """It keeps its views, and perhaps some literals, below a limit."""

    name: str | None  # None if it holds by definition
    views: Views


class IntegerProof:
    def __init__(self, steps: Combinations, problem: Problem) -> None:
        self.steps = steps
        self.sums: list[tuple[dict[int, int], int]] = []  # per integer: the weights of literals, and a constant
        self.rows: list[Row] = []  # by their tags, less 1
        self.roots: dict[int, Bound] = {}  # per view, with no assumption
        self.meanings: dict[int, tuple[int, int]] = {}  # of literals: a view, and the bound that it reaches
        self._literals: dict[tuple[int, int], int] = {}  # the inverse
        self._explained: set[tuple[int, ...]] = set()
        self._span = 0  # of the integer that awaits its definition
        self._domains = {
            row.integers[0][1].bits[0]: f"#{number}"
            for number, row in enumerate(problem.linear, 1)
            if isinstance(row, IntegerLinear) and row.terms == 1 and row.integers[0][0] == -1
            if row.least == -row.integers[0][1].span
        }

    def integer(self, span: int, bits: Sequence[int]) -> None:
        self._span = span
        if bits:
            view = 2 * len(self.sums)
            self.sums.append(({bit: 1 << place for place, bit in enumerate(bits)}, 0))
            self.settle(self.literal(view, 0))
            self.settle(within := self.literal(view ^ 1, -span))
            if bits[0] in self._domains:
                self.steps.lemma([within], [(1, -within), (1, self._domains[bits[0]])])

    def row(self, number: int, multiples: Sequence[tuple[int, int]]) -> int:
        views = [(abs(coefficient), 2 * integer + (coefficient > 0)) for coefficient, integer in multiples]
        self.rows.append(Row(f"#{number}" if number else None, views))
        return len(self.rows)

    def define(self, tag: int, addends: Iterable[tuple[int, int]], least: int) -> None:
        """The newest integer is the last of this row, and just what the others and the literals lack of `least`."""
        (*parts, _), total = self.rows[tag - 1].views, 2 * len(self.sums)
        weights, constant = Counter[int](), least
        for weight, literal in addends:
            weights[literal] -= weight
        for weight, view in parts:
            (others, offset), times = self.sums[view >> 1], -weight if view & 1 else weight
            weights.update({literal: times * other for literal, other in others.items()})
            constant += times * offset
        self.sums.append((weights, constant))
        for view, bound, sources in (total, 0, parts), (total ^ 1, -self._span, [(w, v ^ 1) for w, v in parts]):
            self.settle(literal := self.literal(view, bound))
            self.write([literal], self.cite(sources, {}, {-literal: 1}))

    def literal(self, view: int, bound: int) -> int:
        if view & 1:
            return -self.literal(view ^ 1, 1 - bound)
        if (view, bound) not in self._literals:
            weights, constant = self.sums[view >> 1]
            name = self._literals[view, bound] = self.steps.define(weights.values(), weights, bound - constant)
            self.meanings[name], self.meanings[-name] = (view, bound), (view ^ 1, 1 - bound)
        return self._literals[view, bound]

    def settle(self, literal: int) -> None:
        """Takes a bound as known, with no assumption."""
        view, bound = self.meanings[literal]
        if view not in self.roots or bound > self.roots[view].least:
            self.roots[view] = Bound(bound, {literal: 1})

    def threshold(self, view: int, bound: int) -> int:
        """The literal for one of the kernel's, which may be decided from the start."""
        name = self.literal(view, bound)
        for literal in name, -name:
            view, bound = self.meanings[literal]
            if bound < self.roots[view].least:
                self._divide([], literal, 1, self.roots[view].rows)
        return name

    def root_bound(self, tag: int, view: int, bound: int) -> None:
        if bound > self.roots[view].least:
            literal = self.literal(view, bound)
            if tag:
                weight, rows = self._bounding(tag, view, {})
                self._divide([], literal, weight, rows)
            self.settle(literal)

    def explanation(self, clause: list[int], changes: list[int], view: int, tags: list[int]) -> None:
        """One combination, but for a lemma wherever a bound was rounded. The arguments are those of the record."""
        if (key := tuple(clause)) in self._explained:
            return
        if len(self._explained) == REMEMBERED:
            self._explained.clear()
        self._explained.add(key)
        known = self.bounds_of([-literal for literal in clause])
        for end in range(len(changes), 0, -3):
            tag, raised, bound = changes[end - 3 : end]
            if bound > (known.get(raised) or self.roots[raised]).least:
                weight, rows = self._bounding(tag, raised, known)
                if weight > 1:
                    self._divide(clause, literal := self.literal(raised, bound), weight, rows)
                    rows = {literal: 1}
                known[raised] = Bound(bound, rows)
        self.write(clause, self._sum(tags, known) if tags else self.cite([(1, view), (1, view ^ 1)], known, {}))

    def bounds_of(self, true: Iterable[int]) -> dict[int, Bound]:
        """Those that some literals give, where they are better than the roots."""
        known: dict[int, Bound] = {}
        for literal in true:
            if literal in self.meanings:
                view, bound = self.meanings[literal]
                if bound > (known.get(view) or self.roots[view]).least:
                    known[view] = Bound(bound, {literal: 1})
        return known

    def cite(self, views: Iterable[tuple[int, int]], known: dict[int, Bound], rows: Rows) -> Rows:
        """Adds the best bound of each view to `rows`."""
        for weight, view in views:
            for name, times in (known.get(view) or self.roots[view]).rows.items():
                rows[name] = rows.get(name, 0) + weight * times
        return rows

    def write(self, clause: list[int], rows: Rows) -> None:
        self.steps.lemma(clause, [(times, name) for name, times in rows.items()])

    def _divide(self, unless: list[int], literal: int, divisor: int, rows: Rows) -> None:
        """From the rows' bound for a multiple of a view to the literal's for the view itself."""
        self.write([*unless, literal], rows | {-literal: rows.get(-literal, 0) + divisor})

    def _row(self, tag: int) -> Row:
        return self.rows[tag - 1] if tag > 0 else Row(None, [(1, -1 - tag)])

    def _bounding(self, tag: int, view: int, known: dict[int, Bound]) -> tuple[int, Rows]:
        """A row and the bounds of its other views add up to a bound for a multiple of this one."""
        name, views = self._row(tag)
        weight = next(weight for weight, other in views if other == view ^ 1)
        return weight, self.cite([term for term in views if term[1] != view ^ 1], known, {name: 1} if name else {})

    def _sum(self, tags: list[int], known: dict[int, Bound]) -> Rows:
        """Of some rows, and of the bounds of the integers that do not cancel."""
        rows: Rows = {}
        totals: dict[int, int] = {}
        for name, views in map(self._row, tags):
            if name:
                rows[name] = rows.get(name, 0) + 1
            for weight, view in views:
                totals[view >> 1] = totals.get(view >> 1, 0) + (-weight if view & 1 else weight)
        return self.cite([(abs(total), 2 * integer + (total < 0)) for integer, total in totals.items()], known, rows)
