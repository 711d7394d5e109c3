"""The `cores` optimizer: covers that are split by cores, with one incremental totalizer for each."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Protocol

from ..bounds import Bounds
from ..encodings.totalizer import Totalizer
from ..problem import Steps
from ..tune import T
from . import strata
from .cover import Cover, Covers
from .memory import Fact, Memory
from .optimizer import Optimizer

SHRINK_CONFLICTS = T("SC", 1000)
EXHAUST_CONFLICTS = T("EC", 10000)
MANY_TERMS = T("MT", 1000)  # from here on, a call per core costs more than propagation in bulk


class Probe(Protocol):
    def groups(self, terms: dict[int, int]) -> list[list[int]]: ...

    def cores(self, terms: list[int]) -> list[list[int]]: ...


class Cores(Optimizer):
    next_threshold = staticmethod(strata.by_halving if T("HALF", 1) else strata.by_diversity)

    def __init__(self, covers: Covers, bounds: Bounds, memory: Memory, probe: Probe) -> None:
        super().__init__(covers, bounds)
        self.memory, self.probe = memory, probe
        self.probed_threshold: int | None = None
        self.bulk_due = True
        self.started, self.shrinking = perf_counter(), 0.0
        self.after_split: Callable[[Cover], Steps[None]] | None = None

    def prepare(self) -> Steps[None]:
        """Applies the cores of earlier solves that still hold, with no call to the oracle."""
        given, weight = set(self.oracle.given), self.covers.weight
        earlier, self.memory.facts = [*self.memory.facts, *self.memory.spare], {}
        try:
            for fact in earlier:
                if fact.conditions <= given and all(map(weight, fact.terms)):
                    self.apply(sorted(fact.terms, key=abs), fact)
                    self.bounds.stats["cores_reused"] += 1
                    yield from super().complete()
        finally:
            unused = [fact for fact in dict.fromkeys(earlier) if fact not in self.memory.facts]
            self.memory.spare = unused[: 100 + len(self.memory.facts)]
        self.report()

    def optimize(self, core: list[int]) -> Steps[None]:
        conditions = self.oracle.conditions
        if (yield from self.propagate()) and not all(term in self.covers.assumed for term in core):
            return
        core, conditions = yield from self.shrink(core, conditions)
        if not core:
            self.bounds.close("wpm2")
            return
        cover = self.apply(core, Fact(frozenset(core), conditions))
        self.report()
        if T("EAGER", 0):
            yield from self.complete()
        if self.after_split:
            yield from self.after_split(cover)

    def propagate(self) -> Steps[bool]:
        """Takes the at-most-one groups and cores that need no search. Says if there were any."""
        covers, before = self.covers, self.covers.bound
        if self.probed_threshold != covers.threshold and len(covers.assumed) >= 16 and T("AMO", 1):
            self.probed_threshold = covers.threshold
            terms = covers.assumed
            if T("AMOALL", 0):
                terms = covers.assumed | covers.waiting
                yield from self.objective.send(covers.waiting)
            for group in self.probe.groups(terms):
                if all(map(covers.weight, group)):
                    self.apply(group, Fact(frozenset(group), exclusive=True))
                    self.bounds.stats["groups"] += 1
                    yield
        while self.bulk_due and len(covers.assumed) >= MANY_TERMS:
            taken = 0
            for core in sorted(self.probe.cores(list(covers.assumed)), key=len):
                if all(term in covers.assumed for term in core):
                    self.apply(core, Fact(frozenset(core)))
                    taken += 1
                    yield
            self.bulk_due = taken > 2
        self.report()
        return covers.bound > before

    def shrink(self, core: list[int], conditions: frozenset[int]) -> Steps[tuple[list[int], frozenset[int]]]:
        """Drops terms from a core, the lightest first, while the budgets last."""
        oracle, start = self.oracle, perf_counter()
        allowed = T("SB", 0.1) + max(0.0, T("SS", 0.5) * (start - self.started) - self.shrinking)
        untested, needed = sorted(core, key=self.covers.weight, reverse=True), list[int]()
        while untested and len(untested) + len(needed) > 1 and perf_counter() - start < allowed:
            term = untested.pop()
            answer = yield from oracle.solve(needed + untested, SHRINK_CONFLICTS)
            if answer is False:
                smaller, conditions = set(oracle.core()), oracle.conditions
                untested = [term for term in untested if term in smaller]
                needed = [term for term in needed if term in smaller]
            else:
                needed.append(term)
                if answer is None and T("STOP", 0):
                    break
        self.shrinking += perf_counter() - start
        kept = {*needed, *untested}
        return [term for term in core if term in kept], conditions

    def apply(self, terms: list[int], fact: Fact) -> Cover:
        """The split step: moves the terms' least weight into the cover's bound."""
        covers = self.covers
        cover, weight = covers.merge(terms), min(map(covers.weight, terms))
        covers.spend(cover, terms, weight)
        covers.raise_bound(cover, cover.bound + weight * (len(terms) - 1 if fact.exclusive else 1))
        self.bounds.stats["cores"] += 1
        if self.oracle.incremental:
            self.memory.facts[fact] = None
        if fact.exclusive:
            covers.add_term(cover, self.disjunction(terms, fact.terms), weight)
        elif len(terms) > 1:
            totalizer = self.memory.totalizers.get(fact.terms) or Totalizer([-term for term in terms])
            if self.oracle.incremental:
                self.memory.totalizers[fact.terms] = totalizer
            covers.delay(cover, partial(self.allow, totalizer, 1, weight))
        elif not fact.conditions:
            self.oracle.add_clause([-terms[0]])
        return cover

    def disjunction(self, terms: list[int], key: frozenset[int]) -> int:
        if not (some := self.memory.disjunctions.get(key)):
            some = self.oracle.new_variable()
            self.oracle.add_clause([-some, *terms])
            if self.oracle.incremental:
                self.memory.disjunctions[key] = some
        return some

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
        deadline = perf_counter() + T("EB", 0.05) + T("ES", 0.1) * (perf_counter() - self.started)
        while covers.unencoded:
            cover = next(reversed(covers.unencoded))
            for successor in covers.take_delayed(cover):
                known = len(cover.literals)
                yield from successor(cover)
                for term in cover.literals[known:] if perf_counter() < deadline and EXHAUST_CONFLICTS else ():
                    if (yield from oracle.solve([term], EXHAUST_CONFLICTS)) is False:
                        oracle.core()
                        self.apply([term], Fact(frozenset([term]), oracle.conditions))
                        self.report()
        return delayed
