"""Finding cores, and making them small."""

from ..oracles.propagation import Propagation
from ..problem import Steps
from ..runtime.task import Task
from ..tune import T
from .cover import Covers
from .memory import Fact

SHRINK_CONFLICTS = 1000  # for one call
SHRINK_WORK = 50_000  # for one core
SHRINK_SHARE = 0.3  # of the whole run, for what goes beyond that
ENOUGH_FOR_GROUPS = 16  # terms
MANY_TERMS = 1000  # from here on, a call per core costs more than propagation in bulk


class CoreFinder:
    """As published, it takes each core as the oracle gives it."""

    def __init__(self, task: Task, covers: Covers) -> None:
        self.task, self.covers, self.oracle = task, covers, covers.objective.oracle
        self.plain = task.options.as_published
        self.propagation = Propagation(self.oracle)
        self.shrinking = 0  # the work that went into it
        self.probed_threshold: int | None = None
        self.bulk_due = True

    def groups(self) -> list[Fact]:
        """The at-most-one groups of a new stratum."""
        covers = self.covers
        if self.plain or self.probed_threshold == covers.threshold or len(covers.assumed) < ENOUGH_FOR_GROUPS:
            return []
        self.probed_threshold = covers.threshold
        return [Fact(tuple(group), exclusive=True) for group in self.propagation.groups(covers.assumed)]

    def propagated_cores(self) -> list[Fact]:
        """Small cores that need no search, the smallest first. They may overlap."""
        if self.plain or not self.bulk_due or len(self.covers.assumed) < T("MANY", 1000):
            return []
        return [Fact(tuple(core)) for core in sorted(self.propagation.cores(list(self.covers.assumed)), key=len)]

    def shrink(self, core: Fact, effort: int) -> Steps[Fact]:
        """Drops terms from a core, the lightest first, while the budgets last."""
        if self.plain:
            return core
        oracle, budget, conditions = self.oracle, self.task.budget, core.conditions
        start = budget.work
        effort = min(T("MC", 1000), int(T("MF", 1000) * effort) + T("M0", 1000))
        allowed = T("MW", 50) * 1000 + max(0.0, T("MS", 0.3) * start - self.shrinking)
        terms = list(core.terms)
        for _ in range(T("TRIM", 0)):
            if len(terms) > 2 and (yield from oracle.solve(terms, effort)) is False:
                terms, conditions = oracle.core(), oracle.conditions
        if T("REV", 0):
            terms.reverse()
        untested, needed = sorted(terms, key=self.covers.weight, reverse=True), list[int]()
        while untested and len(untested) + len(needed) > 1 and budget.work - start < allowed:
            term = untested.pop()
            answer = yield from oracle.solve(needed + untested, effort)
            self.task.stats[f"min_{answer}"] += 1
            if answer is False:
                smaller, conditions = set(oracle.core()), oracle.conditions
                untested = [term for term in untested if term in smaller]
                needed = [term for term in needed if term in smaller]
            else:
                needed.append(term)
        self.shrinking += budget.work - start
        kept = {*needed, *untested}
        self.task.stats["shrink_work"] = self.shrinking
        self.task.stats["raw"] += len(core.terms)
        self.task.stats["kept"] += len(kept)
        return Fact(tuple([term for term in core.terms if term in kept]), conditions)
