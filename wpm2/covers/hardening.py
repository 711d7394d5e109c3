"""Hardening: asserting the terms that no model worth finding can falsify (Section 3.2)."""

from ..problem import Steps
from ..runtime.task import Task
from .cover import Covers
from .sharing import Sharing

SCANS_PER_GAP = 64  # the gap must shrink by one part in this many between scans; one for each core is too slow
LEAST_LEVEL = 16  # terms; a few light ones lie below the rest by chance
TERMS_PER_STEP = 5000
PER_SCANNED, PER_HARDENED = 0.02, 2  # units of work


class Hardening:
    def __init__(self, task: Task, covers: Covers, sharing: Sharing | None) -> None:
        self.task, self.covers, self.sharing = task, covers, sharing
        self.gap, self.only_levels = 2 * task.bounds.upper, False  # at the last scan

    def by_gap(self, only_levels: bool) -> Steps[None]:
        """A term that outweighs UB - Σk is false only in models that cost more than UB.

        With `only_levels`, it waits until each such term also outweighs all the others together.
        """
        covers, gap = self.covers, self.task.bounds.upper - self.covers.bound
        if SCANS_PER_GAP * gap <= (SCANS_PER_GAP - 1) * self.gap or only_levels < self.only_levels:
            self.gap, self.only_levels = gap, only_levels
            if not only_levels or self._separates_levels(gap):
                yield from self._harden(gap, covers.assumed, covers.waiting)

    def by_lemma(self) -> Steps[None]:
        """Lemma 2, right after a model: no unsent weight can make up for a heavier term."""
        return self._harden(sum(self.covers.waiting.values()), self.covers.assumed)

    def _separates_levels(self, gap: int) -> bool:
        weights = [*self.covers.assumed.values(), *self.covers.waiting.values()]
        self.task.budget.charge(PER_SCANNED * len(weights))
        if len(weights) <= LEAST_LEVEL or max(weights) <= gap:
            return False
        light = [weight for weight in weights if weight <= gap]
        return len(light) >= LEAST_LEVEL and sum(light) < min([weight for weight in weights if weight > gap])

    def _harden(self, above: int, *collections: dict[int, int]) -> Steps[None]:
        count = 0
        for terms in collections:
            self.task.budget.charge(PER_SCANNED * len(terms))
            if max(terms.values(), default=0) > above:
                for term in [term for term, weight in terms.items() if weight > above]:
                    self.covers.harden(term)
                    self.task.budget.charge(PER_HARDENED)
                    if self.sharing:
                        self.sharing.export([term])
                    if (count := count + 1) % TERMS_PER_STEP == 0:
                        yield None
        if count:
            self.task.stats["hardened"] += count
            self.task.trace("harden", terms=count)
