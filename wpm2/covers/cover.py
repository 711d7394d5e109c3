"""Covers and their terms.

A term is a literal with a weight. If all terms of a cover are true, the cover costs at most its
bound; each false one costs at least its weight more.
"""

from collections.abc import Callable, Iterable

from ..problem import Steps
from .objective import Objective

Successor = Callable[["Cover"], Steps[None]]  # adds the term that takes over from a spent one


class Cover:
    __slots__ = ("bound", "delayed", "floor", "literals", "merged", "softs", "split", "work")

    def __init__(self) -> None:
        self.softs: list[int] = []
        self.literals: list[int] = []  # that ever were its terms, other than the soft literals
        self.bound = 0  # the paper's k
        self.floor = 0  # a bound proved elsewhere, which the terms do not reflect
        self.delayed: list[Successor] = []  # for cores that are counted but not yet encoded
        self.work = 0  # that the oracle took to find its cores
        self.merged = False  # whether the last core reached beyond one cover
        self.split = False  # whether clauses were built on its terms


class Covers:
    """A soft literal that no core has touched is a cover of its own, and takes no room here."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.assumed: dict[int, int] = {}
        self.waiting = dict(objective.weights)  # terms below the current stratum
        self.threshold = 0  # new split terms that are lighter than this wait
        self.bound = objective.offset  # the sum of all k
        self.surplus = 0  # of the floors over their covers' bounds
        self.exact = self.exact_floors = True  # false once a bound, or a floor, rests on HiGHS's word
        self.owner: dict[int, Cover] = {}
        self.successors: dict[int, Successor] = {}
        self.unencoded: dict[Cover, None] = {}  # an ordered set

    def weight(self, term: int) -> int:
        return self.assumed.get(term) or self.waiting.get(term, 0)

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
                cover.floor = max(cover.floor, cover.bound) + max(part.floor, part.bound)
                cover.bound += part.bound
                cover.softs += part.softs
                cover.literals += part.literals
                cover.work += part.work
                cover.split |= part.split
                owner.update(dict.fromkeys(part.softs + part.literals, cover))
                for successor in part.delayed:
                    self.delay(cover, successor)
                self.unencoded.pop(part, None)
        return cover

    def raise_bound(self, cover: Cover, bound: int, floor: int = 0) -> None:
        self.bound += bound - cover.bound
        self.surplus -= max(0, cover.floor - cover.bound)
        cover.bound, cover.floor = bound, max(cover.floor, floor)
        self.surplus += max(0, cover.floor - cover.bound)

    def add_term(self, cover: Cover, term: int, weight: int, successor: Successor | None = None) -> None:
        (self.assumed if weight >= self.threshold or not cover.split else self.waiting)[term] = weight
        self.owner[term] = cover
        cover.literals.append(term)
        if successor:
            self.successors[term] = successor

    def spend(self, cover: Cover, terms: Iterable[int], weight: int) -> None:
        """Takes a weight from each of some terms. What is left of a term may have to wait."""
        cover.split = True
        for term in terms:
            left = self.weight(term) - weight
            if left >= self.threshold and left and term in self.assumed:
                self.assumed[term] = left
                continue
            self.drop(term)
            if left:
                self.waiting[term] = left
            elif term in self.successors:
                self.delay(cover, self.successors.pop(term))

    def drop(self, term: int) -> None:
        if not self.assumed.pop(term, 0):
            del self.waiting[term]

    def delay(self, cover: Cover, successor: Successor) -> None:
        cover.delayed.append(successor)
        self.unencoded[cover] = None

    def next_delayed(self, cover: Cover) -> Successor:
        """One at a time, so that none is lost when the search stops."""
        successor = cover.delayed.pop()
        if not cover.delayed:
            del self.unencoded[cover]
        return successor

    def encode(self) -> Steps[None]:
        """Adds the terms of all delayed cores."""
        while self.unencoded:
            cover = next(reversed(self.unencoded))
            yield from self.next_delayed(cover)(cover)

    def take_delayed(self, cover: Cover) -> list[Successor]:
        delayed, cover.delayed = cover.delayed, []
        self.unencoded.pop(cover, None)
        return delayed

    def lower_threshold(self, threshold: int) -> Steps[None]:
        """Assumes the next stratum."""
        stratum = [term for term, weight in self.waiting.items() if weight >= threshold]
        yield from self.objective.send(stratum)
        self.assumed.update({term: self.waiting.pop(term) for term in stratum})
        self.threshold = threshold

    def check(self) -> None:
        """The invariants between two steps of the loop."""
        covers = set(self.owner.values())
        assert self.bound == self.objective.offset + sum(cover.bound for cover in covers)
        assert self.surplus == sum(max(0, cover.floor - cover.bound) for cover in covers)
        assert self.assumed.keys().isdisjoint(self.waiting)
        assert all(weight > 0 for weight in (self.assumed | self.waiting).values())
        assert all(self.owner[term] is cover for cover in covers for term in (*cover.softs, *cover.literals))
        assert {cover for cover in covers if cover.delayed} == self.unencoded.keys()
