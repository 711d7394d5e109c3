"""The WPM2 loop, for every oracle, variant and cover optimizer."""

from ..covers import strata
from ..covers.cover import Covers
from ..covers.finder import CoreFinder
from ..covers.hardening import Hardening
from ..covers.memory import Fact, Memory
from ..covers.optimizer import Optimizer
from ..errors import EngineError
from ..formula.clauses import literals_of
from ..options import VARIANTS
from ..oracles import new_oracle
from ..problem import Steps
from ..runtime.task import Task
from ..tune import T
from .optimizers import new_optimizer

HINT_CONFLICTS = 1000


def wpm2(task: Task, memory: Memory | None = None) -> Steps[None]:
    memory = memory or Memory(new_oracle(task.problem, task.options))
    oracle = memory.oracle
    yield from oracle.load(task.problem, task.budget)
    covers = kept = memory.resume(task.problem)
    if not covers:
        yield from memory.objective.read(task.problem)
        oracle.prefer(list(memory.objective.weights))
        covers = Covers(memory.objective)
    if task.hint and (yield from oracle.solve(task.hint, HINT_CONFLICTS)):
        task.bounds.offer(oracle.model())
    optimizer = new_optimizer(task, covers, memory)
    try:
        if not kept:
            yield from optimizer.prepare()
        if oracle.incremental and optimizer.resumable:
            memory.keep(covers, task.problem)
        optimizer.report()
        yield from Wpm2(task, optimizer).search()
    finally:
        optimizer.close()
        memory.count_solve()


class Wpm2:
    def __init__(self, task: Task, optimizer: Optimizer) -> None:
        self.task, self.bounds, self.optimizer = task, task.bounds, optimizer
        self.covers, self.oracle = optimizer.covers, optimizer.oracle
        self.finder, self.hardening = CoreFinder(task, self.covers), Hardening(task, self.covers)
        self.variant = VARIANTS.get(task.options.variant or "")
        self.preferred: bytes | None = None

    def search(self) -> Steps[None]:
        """Algorithm 1. The covers' bounds sum to at most the optimum. The first call tests the hard clauses alone."""
        while not self.bounds.closed:
            self.harden_by_gap()
            satisfiable = yield from self.test_at_most_constraints()
            if satisfiable is None:
                yield from self.optimizer.unstall()
            elif not satisfiable:
                yield from self.relax(self.oracle.core())
            elif self.take_model():
                return
            elif self.covers.unencoded:
                yield from self.optimizer.complete()
            else:
                self.harden_by_lemma()
                yield from self.send_next_stratum()

    def test_at_most_constraints(self) -> Steps[bool | None]:
        if (best := self.bounds.model) and (best is not self.preferred or T("PREF", 1) == 2) and T("PREF", 1):
            self.oracle.prefer(literals_of(best))
            self.preferred = best
        self.before = self.oracle.conflicts
        terms = list(self.covers.assumed)
        if T("ORD", 0) == 1:
            terms.reverse()
        if T("ORD", 0) == 2:
            terms.sort(key=self.covers.assumed.__getitem__, reverse=True)
        return self.oracle.solve(terms, self.optimizer.patience)

    def relax(self, terms: list[int]) -> Steps[None]:
        core = Fact(tuple(terms), self.oracle.conditions)
        if terms:
            yield from self.count_what_propagation_finds()
        if not all(term in self.covers.assumed for term in terms):
            return
        core = yield from self.finder.shrink(core, self.oracle.conflicts - self.before)
        if not core.terms:
            self.bounds.close("wpm2", self.covers.exact)
            return
        self.task.stats["cores"] += 1
        self.task.trace("core", size=len(core.terms))
        yield from self.optimizer.optimize(core)
        if not T("WCE", 1):
            yield from self.optimizer.complete()
        self.optimizer.report()

    def count_what_propagation_finds(self) -> Steps[None]:
        covers, stats = self.covers, self.task.stats
        for group in self.finder.groups():
            if all(map(covers.weight, group.terms)):
                yield from self.optimizer.count(group)
                stats["groups"] += 1
        while cores := self.finder.propagated_cores():
            before = stats["propagated_cores"]
            for core in cores:
                if all(term in covers.assumed for term in core.terms):
                    yield from self.optimizer.count(core)
                    stats["propagated_cores"] += 1
            self.finder.bulk_due = stats["propagated_cores"] > before + 2
        self.optimizer.report()

    def take_model(self) -> bool:
        """Says whether the bounds have met."""
        self.bounds.offer(self.oracle.model())
        self.optimizer.report()
        self.finder.bulk_due = True
        return self.bounds.closed

    def harden_by_gap(self) -> None:
        # What is hardened holds for this solve only, so an oracle that outlives it gets none.
        if not self.variant and not self.oracle.incremental:
            self.hardening.by_gap()

    def harden_by_lemma(self) -> None:
        if self.variant and self.variant.hardening:
            self.hardening.by_lemma()

    def send_next_stratum(self) -> Steps[None]:
        covers = self.covers
        if not covers.waiting:
            raise EngineError("a model satisfies every term, yet costs more than the covers' bounds")
        unstratified = self.variant and not self.variant.stratified
        next_threshold = strata.all_at_once if unstratified else self.optimizer.next_threshold
        self.task.budget.charge(len(covers.waiting) / 5)
        yield from covers.lower_threshold(next_threshold(covers.waiting, len(covers.assumed)))
        self.task.stats["strata"] += 1
        self.task.trace("stratum", terms=len(covers.assumed), waiting=len(covers.waiting))
