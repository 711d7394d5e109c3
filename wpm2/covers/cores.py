"""The `cores` optimizer: covers that are split by cores, with one incremental totalizer for each."""

from functools import partial
from time import perf_counter

from ..bounds import Bounds
from ..encodings.totalizer import Totalizer
from ..problem import Steps
from . import strata
from .cover import Cover, Covers
from .memory import Fact, Memory
from .optimizer import Optimizer, Probe

EXHAUST_CONFLICTS = 10_000  # for one call
EXHAUST_SECONDS, EXHAUST_SHARE = 0.05, 0.1  # for one round of encoding; the share is of the run so far


class Cores(Optimizer):
    next_threshold = staticmethod(strata.by_halving)

    def __init__(self, covers: Covers, bounds: Bounds, probe: Probe, memory: Memory) -> None:
        super().__init__(covers, bounds, probe)
        self.memory = memory

    def prepare(self) -> Steps[None]:
        """Applies the cores of earlier solves that still hold, with no call to the oracle."""
        given, weight = set(self.oracle.given), self.covers.weight
        earlier, self.memory.facts = [*self.memory.facts, *self.memory.spare], {}
        for fact in earlier:
            if fact.conditions <= given and all(map(weight, fact.terms)):
                self.split(fact)
                self.bounds.stats["reused_cores"] += 1
                yield from super().complete()
        unused = [fact for fact in dict.fromkeys(earlier) if fact not in self.memory.facts]
        self.memory.spare = unused[: 100 + len(self.memory.facts)]
        self.report()

    def optimize(self, core: Fact) -> Steps[None]:
        return self.count(core)

    def count(self, fact: Fact) -> Steps[None]:
        self.split(fact)
        yield

    def split(self, fact: Fact) -> Cover:
        """Moves the least weight of a fact's terms into their cover's bound."""
        covers, memory, terms = self.covers, self.memory, fact.terms
        cover, weight = covers.merge(terms), min(map(covers.weight, terms))
        covers.spend(cover, terms, weight)
        covers.raise_bound(cover, cover.bound + weight * (len(terms) - 1 if fact.exclusive else 1))
        if lasting := self.oracle.incremental:
            memory.facts[fact] = None
        if fact.exclusive:
            if not (some := memory.disjunctions.get(terms)):
                self.oracle.add_clause([-(some := self.oracle.new_variable()), *terms])
            if lasting:
                memory.disjunctions[terms] = some
            covers.add_term(cover, some, weight)
        elif len(terms) > 1:
            totalizer = memory.totalizers.get(terms) or Totalizer([-term for term in terms])
            if lasting:
                memory.totalizers[terms] = totalizer
            covers.delay(cover, partial(self.allow, totalizer, 1, weight))
        elif not fact.conditions:
            self.oracle.add_clause([-terms[0]])
        return cover

    def allow(self, totalizer: Totalizer, false: int, weight: int, cover: Cover) -> Steps[None]:
        """Adds the term "at most `false` of the core's terms are false"."""
        if false < totalizer.size:
            term = -totalizer.at_least(self.oracle, false + 1)
            self.covers.add_term(cover, term, weight, partial(self.allow, totalizer, false + 1, weight))
        yield

    def complete(self) -> Steps[bool]:
        """Encodes the delayed cores, and exhausts each: its bound rises while it fails on its own."""
        covers, oracle = self.covers, self.oracle
        delayed, self.bulk_due = bool(covers.unencoded), True
        deadline = perf_counter() + EXHAUST_SECONDS + EXHAUST_SHARE * (perf_counter() - self.started)
        while covers.unencoded:
            cover = next(reversed(covers.unencoded))
            for successor in covers.take_delayed(cover):
                known = len(cover.literals)
                yield from successor(cover)
                for term in cover.literals[known:] if perf_counter() < deadline else ():
                    if (yield from oracle.solve([term], EXHAUST_CONFLICTS)) is False:
                        oracle.core()
                        self.split(Fact((term,), oracle.conditions))
                        self.report()
        return delayed
