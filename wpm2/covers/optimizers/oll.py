"""The `cores` optimizer is OLL: each core is relaxed by an incremental totalizer, whose outputs become terms.

The totalizers wait until the next model (weight-aware core extraction).
"""

from functools import partial

from ...encodings.totalizer import Totalizer
from ...problem import Steps
from ...runtime.task import Task
from .. import parity
from ..cover import Core, Cover, Covers
from ..state import Wpm2State
from .base import Optimizer

EXHAUST_CONFLICTS = 10_000  # for one call
EXHAUST_WORK = 50_000  # that any round of encoding may take
EXHAUST_SHARE = 0.1  # of all work, for what goes beyond that and fails
CORES_PER_STEP = 1000
SPARE_CORES = 100  # that no longer apply are kept, and one more for each that does
GUESS_CONFLICTS = 1000  # for completing what Gaussian elimination proposes to a model


class Oll(Optimizer):
    relaxes = True

    def __init__(self, task: Task, covers: Covers, state: Wpm2State) -> None:
        super().__init__(task, covers)
        self.state, self.listener = state, covers.objective.listener
        self.wasted = 0  # the work of exhaustion that raised no bound

    def prepare(self) -> Steps[None]:
        """Applies the cores of earlier solves that still hold, with no call to the oracle."""
        assumed, weight = set(self.oracle.base_assumptions), self.covers.weight
        earlier, self.state.cores = [*self.state.cores, *self.state.spare], {}
        for count, core in enumerate(earlier, 1):
            if core.conditions <= assumed and all(map(weight, core.terms)):
                self.relax(core)
                self.task.stats["reused_cores"] += 1
                yield from self.covers.encode()
            if count % CORES_PER_STEP == 0:
                yield None
        unused = [core for core in dict.fromkeys(earlier) if core not in self.state.cores]
        self.state.spare = unused[: SPARE_CORES + len(self.state.cores)]
        if not self.state.solves:
            yield from self.count_parity_cores()
        self.report()

    def count_parity_cores(self) -> Steps[None]:
        covers, oracle, budget = self.covers, self.oracle, self.task.budget
        terms = list(self.objective.weights)
        parities = yield from parity.spelled_out(self.task.problem.hard, budget)
        rows = yield from parity.rows_over(terms, parities, budget)
        if not any(row & 1 for row in rows):
            return
        elimination = parity.Elimination(rows, budget)
        yield from self.listener.parities(parities, terms)
        while (row := elimination.smallest_core()) is not None:
            indices = list(parity.members(row))
            core = [terms[index] for index in indices]
            yield from self.listener.parity_core(core)
            oracle.add_clause([-term for term in core])
            if not core:
                return
            self.relax(Core(tuple(core)))
            self.task.stats["parity_cores"] += 1
            yield from elimination.free([index for index in indices if not covers.weight(terms[index])], row)
        false = elimination.false_terms()
        self.report()
        guess = [-terms[index] if index in false else terms[index] for index in elimination.degrees]
        if (yield from oracle.solve(guess, GUESS_CONFLICTS)):
            self.bounds.offer(oracle.model())

    def optimize(self, core: Core) -> Steps[None]:
        return self.count(core)

    def count(self, core: Core) -> Steps[None]:
        self.relax(core)
        yield None

    def relax(self, core: Core) -> Cover:
        """Moves the least weight of a core's terms into their cover's bound."""
        covers, state, terms = self.covers, self.state, core.terms
        cover, weight = covers.merge(terms), min(map(covers.weight, terms))
        covers.split_weights(cover, terms, weight)
        covers.raise_bound(cover, cover.bound + weight * (len(terms) - 1 if core.at_most_one else 1))
        state.cores[core] = None
        if core.at_most_one:
            if not (some := state.disjunctions.get(terms)):
                some = state.disjunctions[terms] = self.oracle.new_variable()
                self.oracle.add_clause([-some, *terms])
            covers.add_term(cover, some, weight)
            self.listener.at_most_one(weight, terms, some)
        elif len(terms) > 1:
            if not (totalizer := state.totalizers.get(terms)):
                totalizer = state.totalizers[terms] = Totalizer([-term for term in terms])
            covers.delay(cover, partial(self.allow, totalizer, 1, weight))
            self.listener.core(weight, terms, totalizer)
        elif not core.conditions:
            self.oracle.add_clause([-terms[0]])
            self.listener.core(weight, terms, None)
        self.task.budget.charge(10 + len(terms))
        self.trace(cover, "cores")
        return cover

    def allow(self, totalizer: Totalizer, false: int, weight: int, cover: Cover) -> Steps[None]:
        """Adds the term "at most `false` of the core's terms are false"."""
        if false < totalizer.size:
            try:
                term = -(yield from totalizer.extend(self.oracle, false + 1))
            except GeneratorExit:  # the covers may be resumed
                self.covers.delay(cover, partial(self.allow, totalizer, false, weight))
                raise
            self.listener.outputs(totalizer)
            self.covers.add_term(cover, term, weight, partial(self.allow, totalizer, false + 1, weight))
        yield None

    def complete(self) -> Steps[None]:
        """Encodes the delayed cores, and exhausts each: its bound rises while it fails on its own."""
        covers, budget = self.covers, self.task.budget
        allowed = max(self.wasted, EXHAUST_SHARE * budget.own) + EXHAUST_WORK
        while covers.unencoded:
            cover = next(reversed(covers.unencoded))
            known = len(cover.literals)
            yield from covers.next_delayed(cover)(cover)
            if len(cover.literals) > known and self.exhausts(cover.literals[-1], allowed):
                yield from self.exhaust(cover.literals[-1])

    def exhausts(self, term: int, allowed: float) -> bool:
        return self.wasted < allowed and not self.state.hasty

    def exhaust(self, term: int) -> Steps[None]:
        oracle, start = self.oracle, self.task.budget.own
        if (yield from oracle.refutes([term], EXHAUST_CONFLICTS)):
            oracle.core()
            self.relax(Core((term,), oracle.conditions))
            self.task.stats["exhausted"] += 1
            self.report()
        else:
            self.wasted += self.task.budget.own - start
