"""The WPM2 loop, for every oracle, variant and cover optimizer."""

from contextlib import closing

from ..certificates.writer import Writer
from ..covers import strata
from ..covers.cover import Covers
from ..covers.descent import descend
from ..covers.exchange import Exchange
from ..covers.finder import CoreFinder
from ..covers.hardening import Hardening
from ..covers.memory import Fact, Memory
from ..covers.optimizer import Optimizer
from ..covers.strategy import USUAL, Strategy
from ..errors import EngineError
from ..options import VARIANTS
from ..oracles import new_oracle
from ..oracles.base import Oracle
from ..oracles.cdcl import CdclOracle
from ..problem import Steps
from ..runtime.task import Task
from .optimizers import new_optimizer

HINT_CONFLICTS = 1000
CHECK_INVARIANTS = False  # the tests switch it on


def wpm2(task: Task, strategy: Strategy = USUAL) -> Steps[None]:
    """Only the usual strategy keeps its state for the next solve. A certificate has to hold the whole proof."""
    state, options = task.state, task.options
    if options.certificate:
        with closing(Writer(options.certificate, task.warn)) as writer:
            oracle = CdclOracle()
            oracle.log_proof(writer.lemmas)
            memory = Memory(oracle)
            memory.objective.certificate = writer
            yield from _solve(task, memory, strategy)
    elif state.final or strategy != USUAL or options.variant:
        yield from _solve(task, Memory(new_oracle(task.problem, options)), strategy)
    else:
        name, memory = state.engines.pop("wpm2", (None, None))
        if name != options.oracle:
            memory = Memory(new_oracle(None, options))
        try:
            yield from _solve(task, memory, strategy, final=False)
        finally:
            state.engines["wpm2"] = options.oracle, memory
            state.variables, state.stale = max(state.variables, memory.oracle.variables), state.stale or memory.stale


def wpm2_on(task: Task, oracle: Oracle) -> Steps[None]:
    """For an oracle that knows more than the task's problem does."""
    return _solve(task, Memory(oracle), USUAL)


def _solve(task: Task, memory: Memory, strategy: Strategy, final: bool = True) -> Steps[None]:
    oracle = memory.oracle
    yield from oracle.load(task.problem, task.budget, final)
    covers = kept = memory.resume(task.problem)
    if not covers:
        yield from memory.objective.read(task.problem)
        oracle.prefer(list(memory.objective.weights))
        covers = Covers(memory.objective)
    if oracle.final and not task.options.as_published:
        oracle.frozen = memory.objective.frozen
    if task.hint and (yield from oracle.solve(task.hint, HINT_CONFLICTS)):
        task.bounds.offer(oracle.model())
    optimizer = new_optimizer(task, covers, memory)
    try:
        if not kept:
            yield from optimizer.prepare()
        if not oracle.final and optimizer.resumable:
            memory.keep(covers, task.problem)
        optimizer.report()
        yield from Wpm2(task, optimizer, strategy).search()
    finally:
        optimizer.close()
        memory.count_solve()


class Wpm2:
    def __init__(self, task: Task, optimizer: Optimizer, strategy: Strategy) -> None:
        self.task, self.bounds, self.optimizer, self.strategy = task, task.bounds, optimizer, strategy
        self.covers, self.oracle = optimizer.covers, optimizer.oracle
        self.variant = VARIANTS.get(task.options.variant or "")
        # What rests on the upper bound holds for this solve only, so an oracle that outlives it gets none of that.
        self.uses_upper = not self.variant and self.oracle.final
        self.certificate = self.covers.objective.certificate
        listens = self.uses_upper and optimizer.splits and not self.certificate  # a lesson comes without a proof
        self.exchange = Exchange(task, self.covers.objective) if listens else None
        self.finder = CoreFinder(task, self.covers, strategy)
        self.hardening = Hardening(task, self.covers, self.exchange if task.exports else None)
        self.preferred: bytes | None = None

    def search(self) -> Steps[None]:
        """Algorithm 1. The covers' bounds sum to at most the optimum. The first call tests the hard clauses alone."""
        while not self.bounds.closed:
            yield from self.take_lessons()
            self.harden_by_gap()
            satisfiable = yield from self.test_at_most_constraints()
            if satisfiable is None:
                yield from self.unstall()
            elif not satisfiable:
                yield from self.relax(self.oracle.core())
            elif self.take_model():
                return
            elif self.covers.unencoded:
                yield from self.optimizer.complete()
            else:
                self.harden_by_lemma()
                yield from self.send_next_stratum()
            if CHECK_INVARIANTS:
                self.covers.check()

    def take_lessons(self) -> Steps[None]:
        if self.exchange:
            for core in (yield from self.exchange.listen()):
                if core.terms and all(term in self.covers.assumed for term in core.terms):
                    yield from self.optimizer.count(core)
                    self.task.stats["adopted_cores"] += 1
            self.optimizer.report()

    def test_at_most_constraints(self) -> Steps[bool | None]:
        if (best := self.bounds.model) and best is not self.preferred:
            self.oracle.prefer_model(best)
            self.preferred = best
        may_descend = self.exchange and self.bounds.model
        return self.finder.test(self.optimizer.patience or (self.strategy.stall if may_descend else None))

    def unstall(self) -> Steps[None]:
        return self.optimizer.unstall() if self.optimizer.patience else descend(self.task, self.covers)

    def relax(self, terms: list[int]) -> Steps[None]:
        core = Fact(tuple(terms), self.oracle.conditions)
        if terms:
            yield from self.count_what_propagation_finds()
        if not all(term in self.covers.assumed for term in terms):
            return
        core = yield from self.finder.shrink(core)
        if not core.terms:
            if self.certificate:
                self.certificate.step("contradiction")
                self.certificate.bound(self.bounds.upper)
            self.bounds.close("wpm2", self.covers.exact)
            return
        self.task.stats["cores"] += 1
        self.task.trace("core", size=len(core.terms))
        if self.exchange:
            self.exchange.tell([-term for term in core.terms])
        yield from self.optimizer.optimize(core)
        self.optimizer.report()

    def count_what_propagation_finds(self) -> Steps[None]:
        covers, stats = self.covers, self.task.stats
        for group in (yield from self.finder.groups()):
            if all(map(covers.weight, group.terms)):
                yield from self.optimizer.count(group)
                stats["groups"] += 1
        while cores := (yield from self.finder.propagated_cores()):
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
        if self.uses_upper:
            self.hardening.by_gap()

    def harden_by_lemma(self) -> None:
        if self.variant and self.variant.hardening:
            self.hardening.by_lemma()

    def send_next_stratum(self) -> Steps[None]:
        covers = self.covers
        if not covers.waiting:
            raise EngineError("a model satisfies every term, yet costs more than the covers' bounds")
        next_threshold = self.strategy.next_threshold if self.optimizer.splits else strata.by_diversity
        if self.variant and not self.variant.stratified:
            next_threshold = strata.all_at_once
        self.task.budget.charge(len(covers.waiting) / 5)
        yield from covers.lower_threshold(next_threshold(covers.waiting, len(covers.assumed)))
        self.task.stats["strata"] += 1
        self.task.trace("stratum", terms=len(covers.assumed), waiting=len(covers.waiting))
