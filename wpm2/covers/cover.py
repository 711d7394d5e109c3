"""Covers and their terms.

A term is a literal with a weight. If all terms of a cover are true, the cover costs at most its
bound; each false one costs at least its weight more.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..problem import Steps
from .objective import Objective

NextTerm = Callable[["Cover"], Steps[None]]  # adds the term that takes over from one with no weight left


class Core(NamedTuple):
    """Under the conditions, the terms cannot all be true. With `at_most_one`, no two of them can."""

    terms: tuple[int, ...]
    conditions: frozenset[int] = frozenset()
    at_most_one: bool = False


class Cover:
    __slots__ = ("bound", "delayed", "external", "literals", "merged", "relaxed", "softs")

    def __init__(self) -> None:
        self.softs: list[int] = []
        self.literals: list[int] = []  # that ever were its terms, other than the soft literals
        self.bound = 0  # the paper's k
        self.external = 0  # a lower bound proved elsewhere, which the terms do not reflect
        self.delayed: list[NextTerm] = []  # for cores that are counted but not yet encoded
        self.merged = False  # whether the last core reached beyond one cover
        self.relaxed = False  # whether OLL has built clauses on its terms

    @property
    def best_bound(self) -> int:
        return max(self.bound, self.external)


class Covers:
    """A soft literal that no core has touched is a cover of its own, and takes no room here."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.assumed: dict[int, int] = {}
        self.waiting = objective.weights | objective.per_unit  # terms below the current stratum
        self.threshold = 0  # new terms of OLL that are lighter than this wait
        self.bound = objective.offset  # the sum of all k
        self.excess = 0  # of the external bounds over their covers' own
        self.exact = self.exact_external = True  # false once a bound, or an external one, rests on HiGHS's word
        self.owner: dict[int, Cover] = {}
        self.next_terms: dict[int, NextTerm] = {}
        self.unencoded: dict[Cover, None] = {}  # an ordered set

    def weight(self, term: int) -> int:
        return self.assumed.get(term) or self.waiting.get(term, 0)

    def assumes(self, terms: Iterable[int]) -> bool:
        return all(map(self.assumed.__contains__, terms))

    def terms(self, cover: Cover) -> list[int]:
        return [t for t in (*cover.softs, *cover.literals) if t in self.assumed or t in self.waiting]

    def merge(self, core: Iterable[int]) -> Cover:
        """The one cover that absorbs all that a core touches."""
        owner = self.owner
        parts = dict.fromkeys(owner[term] for term in core if term in owner)
        singles = [term for term in core if term not in owner]
        cover = max(parts, key=lambda part: len(part.softs) + len(part.literals)) if parts else Cover()
        cover.merged = len(parts) + len(singles) > 1
        cover.softs += singles
        owner.update(dict.fromkeys(singles, cover))
        for part in parts:
            if part is not cover:
                cover.external = cover.best_bound + part.best_bound
                cover.bound += part.bound
                cover.softs += part.softs
                cover.literals += part.literals
                cover.relaxed |= part.relaxed
                owner.update(dict.fromkeys(part.softs + part.literals, cover))
                for next_term in part.delayed:
                    self.delay(cover, next_term)
                self.unencoded.pop(part, None)
        return cover

    def raise_bound(self, cover: Cover, bound: int, external: int = 0) -> None:
        self.bound += bound - cover.bound
        self.excess -= max(0, cover.external - cover.bound)
        cover.bound, cover.external = bound, max(cover.external, external)
        self.excess += max(0, cover.external - cover.bound)

    def add_term(self, cover: Cover, term: int, weight: int, next_term: NextTerm | None = None) -> None:
        (self.assumed if weight >= self.threshold or not cover.relaxed else self.waiting)[term] = weight
        self.owner[term] = cover
        cover.literals.append(term)
        if next_term:
            self.next_terms[term] = next_term

    def split_weights(self, cover: Cover, terms: Iterable[int], weight: int) -> None:
        """Takes a weight from each of some terms. What is left of a term may have to wait."""
        cover.relaxed = True
        for term in terms:
            left = self.weight(term) - weight
            if left >= self.threshold and left and term in self.assumed:
                self.assumed[term] = left
                continue
            self.drop(term)
            if left:
                self.waiting[term] = left
            elif term in self.next_terms:
                self.delay(cover, self.next_terms.pop(term))

    def harden(self, term: int) -> None:
        self.objective.harden(term)
        self.drop(term)

    def drop(self, term: int) -> None:
        if not self.assumed.pop(term, 0):
            del self.waiting[term]

    def delay(self, cover: Cover, next_term: NextTerm) -> None:
        cover.delayed.append(next_term)
        self.unencoded[cover] = None

    def next_delayed(self, cover: Cover) -> NextTerm:
        """One at a time, so that none is lost when the search stops."""
        next_term = cover.delayed.pop()
        if not cover.delayed:
            del self.unencoded[cover]
        return next_term

    def encode(self) -> Steps[None]:
        """Adds the terms of all delayed cores."""
        while self.unencoded:
            cover = next(reversed(self.unencoded))
            yield from self.next_delayed(cover)(cover)

    def take_delayed(self, cover: Cover) -> list[NextTerm]:
        delayed, cover.delayed = cover.delayed, []
        self.unencoded.pop(cover, None)
        return delayed

    def lower_threshold(self, threshold: int) -> Steps[None]:
        """Assumes the next stratum."""
        stratum = [term for term, weight in self.waiting.items() if weight >= threshold]
        yield from self.objective.send(stratum)
        weights = list(map(self.waiting.pop, stratum))
        if 2 * len(stratum) >= len(self.waiting):
            self.waiting = dict(self.waiting)  # a dict gives its memory back only when it is copied
        self.assumed.update(zip(stratum, weights, strict=True))
        self.threshold = threshold

    def check(self) -> None:
        """The invariants between two steps of the loop."""
        covers = set(self.owner.values())
        assert self.bound == self.objective.offset + sum(cover.bound for cover in covers)
        assert self.excess == sum(max(0, cover.external - cover.bound) for cover in covers)
        assert self.assumed.keys().isdisjoint(self.waiting)
        assert all(weight > 0 for weight in (self.assumed | self.waiting).values())
        assert all(self.owner[term] is cover for cover in covers for term in (*cover.softs, *cover.literals))
        assert {cover for cover in covers if cover.delayed} == self.unencoded.keys()
