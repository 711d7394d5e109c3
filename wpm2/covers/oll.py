"""The `cores` optimizer is OLL: a core splits its cover, and gets an incremental totalizer."""

from functools import partial

from ..encodings.totalizer import Totalizer
from ..problem import Steps
from ..runtime.task import Task
from ..tune import T
from . import strata
from .cover import Cover, Covers
from .memory import Fact, Memory
from .optimizer import Optimizer

EXHAUST_CONFLICTS = 10_000  # for one call
EXHAUST_WORK, EXHAUST_SHARE = 50_000, 0.1  # for one round of encoding; the share is of the run so far


class Oll(Optimizer):
    next_threshold = staticmethod(strata.tuned)
    resumable = True

    def __init__(self, task: Task, covers: Covers, memory: Memory) -> None:
        super().__init__(task, covers)
        self.memory = memory

    def prepare(self) -> Steps[None]:
        """Applies the cores of earlier solves that still hold, with no call to the oracle."""
        given, weight = set(self.oracle.given), self.covers.weight
        earlier, self.memory.facts = [*self.memory.facts, *self.memory.spare], {}
        for fact in earlier:
            if fact.conditions <= given and all(map(weight, fact.terms)):
                self.split(fact)
                self.task.stats["reused_cores"] += 1
                yield from self.encode()
        unused = [fact for fact in dict.fromkeys(earlier) if fact not in self.memory.facts]
        self.memory.spare = unused[: 100 + len(self.memory.facts)]
        self.report()

    def optimize(self, core: Fact) -> Steps[None]:
        return self.count(core)

    def count(self, fact: Fact) -> Steps[None]:
        self.split(fact)
        yield None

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
        self.task.budget.charge(10 + len(terms))
        self.trace(cover, "cores")
        return cover

    def allow(self, totalizer: Totalizer, false: int, weight: int, cover: Cover) -> Steps[None]:
        """Adds the term "at most `false` of the core's terms are false"."""
        if false < totalizer.size:
            term = -totalizer.at_least(self.oracle, false + 1)
            self.covers.add_term(cover, term, weight, partial(self.allow, totalizer, false + 1, weight))
        yield None

    def encode(self) -> Steps[None]:
        while self.covers.unencoded:
            cover = next(reversed(self.covers.unencoded))
            yield from self.covers.next_delayed(cover)(cover)

    def complete(self) -> Steps[None]:
        """Encodes the delayed cores, and exhausts each: its bound rises while it fails on its own."""
        covers, oracle = self.covers, self.oracle
        budget = self.task.budget
        until = budget.work + T("XW", 50) * 1000 + T("XS", 0.1) * budget.work
        while covers.unencoded:
            cover = next(reversed(covers.unencoded))
            while cover in covers.unencoded:
                known = len(cover.literals)
                yield from covers.next_delayed(cover)(cover)
                for term in cover.literals[known:] if budget.work < until else ():
                    if (yield from oracle.solve([term], T("XC", 10000))) is False:
                        oracle.core()
                        self.task.stats["exhausted"] += 1
                        self.split(Fact((term,), oracle.conditions))
                        self.report()
