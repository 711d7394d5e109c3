"""What the WPM2 loop asks of a cover optimizer, and the ways to get good cores that all of them share."""

from abc import ABC, abstractmethod
from time import perf_counter
from typing import Protocol

from ..bounds import Bounds
from ..problem import Steps
from . import strata
from .cover import Covers
from .memory import Fact

SHRINK_CONFLICTS = 1000  # for one call
SHRINK_SECONDS, SHRINK_SHARE = 0.05, 0.3  # for one core; and of the whole run, for what goes beyond that
ENOUGH_FOR_GROUPS = 16  # terms
MANY_TERMS = 1000  # from here on, a call per core costs more than propagation in bulk


class Probe(Protocol):
    def groups(self, terms: dict[int, int]) -> list[list[int]]: ...

    def cores(self, terms: list[int]) -> list[list[int]]: ...


class Optimizer(ABC):
    next_threshold: strata.Rule = staticmethod(strata.by_diversity)

    patience: int | None = None  # conflicts for one call of the main loop

    def __init__(self, covers: Covers, bounds: Bounds, probe: Probe) -> None:
        self.covers, self.bounds, self.probe = covers, bounds, probe
        self.objective, self.oracle = covers.objective, covers.objective.oracle
        self.proof = self.floor_proof = "wpm2"  # what the covers' bounds, and their floors, rest on
        self.started, self.shrinking = perf_counter(), 0.0
        self.probed_threshold: int | None = None
        self.bulk_due = True

    @abstractmethod
    def optimize(self, core: Fact) -> Steps[None]:
        """Merges the covers that a core touches, and raises the merged cover's bound."""

    @abstractmethod
    def count(self, fact: Fact) -> Steps[None]:
        """The same, but only by as much as the fact itself proves."""

    def prepare(self) -> Steps[None]:
        """Called once, before the first stratum."""
        yield from ()

    def unstall(self) -> Steps[None]:
        """Called when the oracle has used up the patience."""
        self.patience = None
        yield

    def relax(self, core: list[int]) -> Steps[None]:
        """Answers a core from the oracle."""
        fact = Fact(tuple(core), self.oracle.conditions)
        if core and (yield from self.propagate()) and not all(term in self.covers.assumed for term in core):
            return
        fact = yield from self.shrink(fact)
        if not fact.terms:
            self.bounds.close(self.proof)
            return
        self.bounds.stats["cores"] += 1
        yield from self.optimize(fact)
        self.report()

    def propagate(self) -> Steps[bool]:
        """Takes the at-most-one groups and cores that need no search. Says if there were any."""
        covers, before = self.covers, self.covers.bound
        if self.probed_threshold != covers.threshold and len(covers.assumed) >= ENOUGH_FOR_GROUPS:
            self.probed_threshold = covers.threshold
            for group in self.probe.groups(covers.assumed):
                if all(map(covers.weight, group)):
                    yield from self.count(Fact(tuple(group), exclusive=True))
                    self.bounds.stats["groups"] += 1
        while self.bulk_due and len(covers.assumed) >= MANY_TERMS:
            taken = 0
            for core in sorted(self.probe.cores(list(covers.assumed)), key=len):
                if all(term in covers.assumed for term in core):
                    yield from self.count(Fact(tuple(core)))
                    taken += 1
            self.bounds.stats["propagated_cores"] += taken
            self.bulk_due = taken > 2
        self.report()
        return covers.bound > before

    def shrink(self, core: Fact) -> Steps[Fact]:
        """Drops terms from a core, the lightest first, while the budgets last."""
        oracle, start, conditions = self.oracle, perf_counter(), core.conditions
        allowed = SHRINK_SECONDS + max(0.0, SHRINK_SHARE * (start - self.started) - self.shrinking)
        untested, needed = sorted(core.terms, key=self.covers.weight, reverse=True), list[int]()
        while untested and len(untested) + len(needed) > 1 and perf_counter() - start < allowed:
            term = untested.pop()
            answer = yield from oracle.solve(needed + untested, SHRINK_CONFLICTS)
            if answer is False:
                smaller, conditions = set(oracle.core()), oracle.conditions
                untested = [term for term in untested if term in smaller]
                needed = [term for term in needed if term in smaller]
            else:
                needed.append(term)
        self.shrinking += perf_counter() - start
        kept = {*needed, *untested}
        return Fact(tuple([term for term in core.terms if term in kept]), conditions)

    def complete(self) -> Steps[bool]:
        """Called after a model was found: adds the terms that were put off, and says if there were any."""
        covers = self.covers
        delayed, self.bulk_due = bool(covers.unencoded), True
        for cover in list(covers.unencoded):
            for successor in covers.take_delayed(cover):
                yield from successor(cover)
        return delayed

    def report(self) -> None:
        self.bounds.stats["oracle_calls"] = self.oracle.calls
        self.bounds.raise_lower(self.covers.bound, self.proof)
        if self.covers.surplus:
            self.bounds.raise_lower(self.covers.bound + self.covers.surplus, self.floor_proof)

    def close(self) -> None:  # noqa: B027
        """Releases what runs on the optimizer's behalf."""
