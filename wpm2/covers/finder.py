"""Finding cores, and making them small."""

import random
from functools import partial

from ..oracles.propagation import Propagation
from ..problem import Steps
from ..runtime.task import Task
from .cover import Core, Covers
from .strategy import USUAL, Strategy

MINIMIZE_CONFLICTS = 300  # for one call; with 10, a sixth fewer instances are proved
MINIMIZE_WORK = 50_000  # that any core may take
GOOD_SUCCESS = 0.1  # minimization gets its whole budget while this share of its calls drop a term
LEAST_EFFORT = 0.1  # and never less than this part of it, so that it can show its worth again
RECENT_CALLS = 50
ENOUGH_FOR_GROUPS = 16  # terms
MANY_TERMS = 30  # from here on, a call per core costs more than propagation in bulk
SMALL_CORE = 3  # terms; a core this small from propagation is seldom worth a call
FIRST_CREDIT, WORTH_OF_TERM = 10_000, 1000  # work for minimizing the larger ones, and more for each term that drops
TERMS_PER_UNIT = 10  # that are put in order for a call


class CoreFinder:
    """As published, it takes each core as the oracle gives it."""

    def __init__(self, task: Task, covers: Covers, strategy: Strategy = USUAL) -> None:
        self.task, self.covers, self.oracle, self.strategy = task, covers, covers.objective.oracle, strategy
        self.plain = task.options.as_published
        self.propagation = Propagation(self.oracle)
        if seed := strategy.seed + task.options.seed:
            # Once, not for each call: the oracle keeps its trail only as far as the assumptions repeat.
            covers.waiting = dict(random.Random(seed).sample(list(covers.waiting.items()), len(covers.waiting)))
            task.budget.charge(len(covers.waiting))
        self.minimizing = 0  # the work that went into it
        self.success = 2 * GOOD_SUCCESS  # the share of its recent calls that dropped a term
        self.probed_threshold: int | None = None
        self.bulk_due = True
        self.credit = FIRST_CREDIT

    def test(self, conflicts: int | None) -> Steps[bool | None]:
        """Cores favour the terms that are assumed first, and the oracle keeps their trail.

        One call gives one core: choosing the better of two costs an eighth more work.
        """
        return self.oracle.solve(self._assumptions(), conflicts)

    def test_near(self, false: set[int], conflicts: int | None) -> Steps[bool | None]:
        """The same, but it first asks for a core with only one of the terms that the best model falsifies.

        The model pays for such a core just what the bound gains, as an optimal one must for every core in the end.
        """
        terms = self._assumptions()
        true, paid = [term for term in terms if term not in false], [term for term in terms if term in false]
        if paid:
            satisfiable = yield from self.oracle.solve([*true, paid[0]], conflicts)
            if not satisfiable:
                return satisfiable
            self.task.bounds.offer(self.oracle.model())
        return (yield from self.oracle.solve(true + paid, conflicts))

    def _assumptions(self) -> list[int]:
        assumed = self.covers.assumed
        self.task.budget.charge(len(assumed) / TERMS_PER_UNIT)
        return self._soft_first(sorted(assumed, key=assumed.__getitem__, reverse=True))

    def _soft_first(self, heaviest_first: list[int]) -> list[int]:
        """A core with a totalizer's output merges covers, and the calls on a large cover are the hard ones."""
        return sorted(heaviest_first, key=self.covers.objective.weights.__contains__, reverse=True)

    def at_most_ones(self) -> Steps[list[Core]]:
        """Groups of terms in a new stratum that exclude each other."""
        covers = self.covers
        if self.plain or self.probed_threshold == covers.threshold or len(covers.assumed) < ENOUGH_FOR_GROUPS:
            return []
        self.probed_threshold = covers.threshold
        return (yield from self.propagation.groups(covers.assumed, partial(Core, at_most_one=True)))

    def propagated_cores(self) -> Steps[list[Core]]:
        """Small cores that need no search, the smallest first. They may overlap."""
        if self.plain or not self.bulk_due or len(self.covers.assumed) < MANY_TERMS:
            return []
        found = yield from self.propagation.cores(self.covers.assumed)
        return sorted([Core(*core) for core in found], key=lambda core: len(core.terms))

    def minimize_propagated(self, core: Core) -> Steps[Core]:
        """A needless term in a core is lost to the next ones. But these cores may be very many, so it has to pay."""
        if len(core.terms) <= SMALL_CORE or self.credit < 0:
            return core
        start = self.task.budget.own
        smaller = yield from self.minimize(core)
        self.credit += WORTH_OF_TERM * (len(core.terms) - len(smaller.terms)) - (self.task.budget.own - start)
        return smaller

    def minimize(self, core: Core) -> Steps[Core]:
        """Drops terms from a core, the least wanted first, and more at a time while that succeeds."""
        if self.plain:
            return core
        oracle, budget, conditions = self.oracle, self.task.budget, core.conditions
        start = budget.own
        allowed = MINIMIZE_WORK + max(0.0, self.strategy.shrinking * start - self.minimizing)
        untested = self._soft_first(sorted(core.terms, key=self.covers.weight, reverse=True))
        necessary, chunk = list[int](), 1
        while untested and len(untested) + len(necessary) > 1 and budget.own - start < allowed * self._effort():
            rest = untested[:-chunk]
            refuted = yield from oracle.refutes(rest + necessary, MINIMIZE_CONFLICTS)
            self.success += (refuted - self.success) / RECENT_CALLS
            if refuted:
                smaller, conditions = set(oracle.core()), oracle.conditions
                untested = [term for term in rest if term in smaller]
                necessary = [term for term in necessary if term in smaller]
                chunk = max(1, min(chunk + 1, len(untested) // 2))
            elif chunk > 1:
                chunk //= 2
            else:
                necessary.append(untested.pop())
        self.minimizing += budget.own - start
        self.task.stats["shrinking_work"] += budget.own - start
        # Neighbours in the numbering tend to be related, and a totalizer's partial counts of those mean something.
        return Core(tuple(sorted(necessary + untested, key=abs)), conditions)

    def _effort(self) -> float:
        return min(1.0, max(LEAST_EFFORT, self.success / GOOD_SUCCESS))
