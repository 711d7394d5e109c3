"""Hardening: asserting the terms that no model worth finding can falsify (Section 3.2)."""

from ..runtime.task import Task
from .cover import Covers
from .exchange import Exchange

SCANS_PER_GAP = 64  # the gap must shrink by one part in this many between scans; one for each core is too slow


class Hardening:
    def __init__(self, task: Task, covers: Covers, exchange: Exchange | None) -> None:
        self.task, self.covers, self.exchange = task, covers, exchange
        self.gap = 2 * task.bounds.upper  # at the last scan

    def by_gap(self) -> None:
        """A term that outweighs UB - Σk is false only in models that cost more than UB."""
        gap = self.task.bounds.upper - self.covers.bound
        if SCANS_PER_GAP * gap <= (SCANS_PER_GAP - 1) * self.gap:
            self.gap = gap
            self._harden(gap, self.covers.assumed, self.covers.waiting)

    def by_lemma(self) -> None:
        """Lemma 2, right after a model: no unsent weight can make up for a heavier term."""
        self._harden(sum(self.covers.waiting.values()), self.covers.assumed)

    def _harden(self, above: int, *collections: dict[int, int]) -> None:
        count = 0
        for terms in collections:
            self.task.budget.charge(len(terms) / 50)
            if max(terms.values(), default=0) > above:
                for term in [term for term, weight in terms.items() if weight > above]:
                    self.covers.objective.harden(term)
                    del terms[term]
                    count += 1
                    if self.exchange:
                        self.exchange.tell([term])
        self.task.budget.charge(2 * count)
        if count:
            self.task.stats["hardened"] += count
            self.task.trace("harden", terms=count)
