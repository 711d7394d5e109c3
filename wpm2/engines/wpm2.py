"""The WPM2 loop, for every oracle, variant and cover optimizer, in a fresh, a kept or a certified solve."""

from contextlib import closing

from ..certificates.listener import Listener
from ..covers import strata
from ..covers.cover import Core, Covers
from ..covers.descent import Descent
from ..covers.finder import CoreFinder
from ..covers.hardening import Hardening
from ..covers.optimizers.base import Optimizer
from ..covers.sharing import Sharing
from ..covers.state import Wpm2State
from ..covers.strategy import USUAL, Strategy
from ..errors import EngineError
from ..options import VARIANTS
from ..oracles import new_oracle
from ..oracles.base import Oracle
from ..problem import Steps
from ..runtime.scheduler import History
from ..runtime.state import IncrementalState
from ..runtime.task import Task
from .optimizers import new_optimizer, takes_integers

HINT_CONFLICTS = 1000
# The work after which a solve that is not the last uses its upper bound. The cores that rest on that are lost
# to the next solve, and in a short solve they are worth more than hardening is.
ACTIVATE_AFTER = 300_000
CHECK_INVARIANTS = False  # the tests switch it on


def wpm2(task: Task, strategy: Strategy = USUAL, history: History | None = None) -> Steps[None]:
    """Another strategy, a variant, and a certificate, which has to hold the whole proof, start from nothing.

    `history` follows the bound of this run's own covers.
    """
    options = task.options
    state = task.state if strategy == USUAL and not options.variant and not options.certificate else IncrementalState()
    with closing(_listener(task)) as listener:
        oracle_name, own = state.engines.pop("wpm2", ("", None))
        if oracle_name != options.oracle:
            own = Wpm2State(new_oracle(task.problem if state.final else None, options), listener)
        own.history = history
        try:
            yield from _solve(task, own, strategy, state.final)
        finally:
            state.variables = max(state.variables, own.oracle.variables)
            state.stale |= own.stale
            if not state.final:
                state.engines["wpm2"] = options.oracle, own


def _listener(task: Task) -> Listener:
    if not task.options.certificate:
        return Listener()
    from ..certificates.certifier import Certifier  # it would add a fifth to the package's import

    return Certifier(task)


def wpm2_on(task: Task, oracle: Oracle) -> Steps[None]:
    """For an oracle that knows more than the task's problem does."""
    return _solve(task, Wpm2State(oracle), USUAL, final=True)


def _solve(task: Task, state: Wpm2State, strategy: Strategy, final: bool) -> Steps[None]:
    oracle, objective = state.oracle, state.objective
    yield from oracle.load(task.problem, task.budget, final)
    state.begin_solve(task)
    covers = resumed = state.resume(task)
    if objective.per_unit and not takes_integers(task.options):
        covers = resumed = None
    if not covers:
        yield from objective.read(task.problem, takes_integers(task.options))
        oracle.prefer(list(objective.weights))
        covers = Covers(objective)
    if not task.options.as_published:
        oracle.frozen = objective.frozen
    if task.hint and (yield from oracle.solve(oracle.fixing(task.hint), HINT_CONFLICTS)):
        task.bounds.offer(oracle.model())
    optimizer = new_optimizer(task, covers, state)
    try:
        if not resumed:
            yield from optimizer.prepare()
        if optimizer.relaxes:
            state.keep(covers, task)
        optimizer.report()
        yield from Wpm2(task, optimizer, strategy, state).search()
    finally:
        optimizer.close()
        state.end_solve(task)


class Wpm2:
    def __init__(self, task: Task, optimizer: Optimizer, strategy: Strategy, state: Wpm2State) -> None:
        self.task, self.bounds, self.optimizer, self.strategy = task, task.bounds, optimizer, strategy
        self.covers, self.oracle, self.listener = optimizer.covers, optimizer.oracle, optimizer.objective.listener
        self.state = state
        self.variant = VARIANTS.get(task.options.variant or "")
        shares = optimizer.relaxes and self.listener.takes_unproved
        self.sharing = Sharing(task, self.covers.objective) if shares else None
        self.finder = CoreFinder(task, self.covers, strategy)
        self.hardening = Hardening(task, self.covers, self.sharing)
        self.descent: Descent | None = None
        self.activate_at = task.budget.own + (0 if self.oracle.final else ACTIVATE_AFTER)
        self.preferred: bytes | None = None

    def search(self) -> Steps[None]:
        """Algorithm 1. The covers' bounds sum to at most the optimum. The first call tests the hard clauses alone."""
        while not self.bounds.closed:
            if not self.variant:
                yield from self.use_upper_bound()
            satisfiable = yield from self.test_at_most_constraints()
            if satisfiable is None:
                yield from self.out_of_conflicts()
            elif not satisfiable:
                yield from self.take_core(self.oracle.core())
            elif self.take_model():
                return
            elif self.covers.unencoded:
                yield from self.optimizer.complete()
            elif not self.descent:
                if self.variant and self.variant.hardening:
                    yield from self.hardening.by_lemma()
                yield from self.send_next_stratum()
            if self.state.history:
                self.state.history.note(self.task.budget.own, self.covers.bound)
            if CHECK_INVARIANTS:
                self.covers.check()

    def use_upper_bound(self) -> Steps[None]:
        """All of this holds for this solve only. Once anything does, there is no more reason to wait."""
        due = bool(self.oracle.activation) or self.task.budget.own >= self.activate_at
        if due and self.sharing:
            for core in (yield from self.sharing.import_new()):
                if core.terms and self.covers.assumes(core.terms):
                    yield from self.optimizer.count(core)
                    self.task.stats["adopted_cores"] += 1
            self.optimizer.report()
        yield from self.descent.tighten() if self.descent else self.hardening.by_gap(only_levels=not due)

    def test_at_most_constraints(self) -> Steps[bool | None]:
        if (best := self.bounds.model) and best is not self.preferred:
            self.oracle.prefer_model(best)
            self.preferred = best
        may_descend = self.sharing and self.bounds.model
        conflicts = self.optimizer.conflict_budget or (self.strategy.stall if may_descend else None)
        if best and self.strategy.guided:
            return self.finder.test_near(self.state.falsified(best), conflicts)
        return self.finder.test(conflicts)

    def out_of_conflicts(self) -> Steps[None]:
        if self.optimizer.conflict_budget:
            yield from self.optimizer.out_of_conflicts()
        elif not self.descent:
            self.descent = Descent(self.task, self.covers)
            yield from self.descent.start()

    def take_core(self, terms: list[int]) -> Steps[None]:
        core = Core(tuple(terms), self.oracle.conditions)
        if terms:
            yield from self.count_what_propagation_finds()
        if not self.covers.assumes(terms):
            return
        if not self.state.hasty:
            core = yield from self.finder.minimize(core)
        if not core.terms:
            self.listener.contradiction()
            self.listener.bound(self.bounds.upper)
            self.bounds.close("wpm2", self.covers.exact)
            return
        self.task.stats["cores"] += 1
        self.task.trace("core", size=len(core.terms))
        if self.sharing:
            self.sharing.export([-term for term in core.terms])
        yield from self.optimizer.optimize(core)
        self.optimizer.report()

    def count_what_propagation_finds(self) -> Steps[None]:
        covers, stats = self.covers, self.task.stats
        for group in (yield from self.finder.at_most_ones()):
            if all(map(covers.weight, group.terms)):
                yield from self.optimizer.count(group)
                stats["groups"] += 1
        while cores := (yield from self.finder.propagated_cores()):
            before = stats["propagated_cores"]
            for core in cores:
                if covers.assumes(core.terms) and not self.state.hasty:
                    core = yield from self.finder.minimize_propagated(core)
                if core.terms and covers.assumes(core.terms):
                    yield from self.optimizer.count(core)
                    stats["propagated_cores"] += 1
            self.finder.bulk_due = stats["propagated_cores"] > before + 2
        self.optimizer.report()

    def take_model(self) -> bool:
        """Says whether the bounds have met."""
        self.bounds.offer(self.oracle.model())
        self.optimizer.report()
        if self.descent:
            self.descent.count_model()
        self.finder.bulk_due = True
        return self.bounds.closed

    def send_next_stratum(self) -> Steps[None]:
        covers = self.covers
        if not covers.waiting:
            raise EngineError("a model satisfies every term, yet costs more than the covers' bounds")
        next_threshold = self.strategy.next_threshold if self.optimizer.relaxes else strata.by_diversity
        if self.variant and not self.variant.stratified:
            next_threshold = strata.all_at_once
        self.task.budget.charge(len(covers.waiting) / 5)
        yield from covers.lower_threshold(next_threshold(covers.waiting, len(covers.assumed)))
        self.task.stats["strata"] += 1
        self.task.trace("stratum", terms=len(covers.assumed), waiting=len(covers.waiting))
