"""OLL with integers among the terms (Gange, Berg, Demirović and Stuckey, 2020).

Such a core is relaxed by a new integer for its sum, whose least value the paper's binary search then finds.
"""

from functools import partial

from ...problem import Steps
from ...runtime.task import Task
from ..amounts import Amount, Amounts
from ..cover import Core, Cover, Covers
from ..state import Wpm2State
from .oll import Oll

SEARCH_CONFLICTS = 10_000  # for one call of the binary search at first; with 1,000 a job shop takes twice as long


class IntegerOll(Oll):
    def __init__(self, task: Task, covers: Covers, state: Wpm2State, amounts: Amounts) -> None:
        super().__init__(task, covers, state)
        self.amounts, self.conflicts = amounts, SEARCH_CONFLICTS

    def relax(self, core: Core) -> Cover:
        terms = core.terms
        if not any(term in self.amounts for term in terms):
            return super().relax(core)
        if len(terms) == 1:
            amount, k = self.amounts.limits[terms[0]]
            return self.lift(core, amount, k, k + 1)
        amount = self.amounts.sum(dict.fromkeys(terms, 1))
        return self.lift(core, amount, 0, len(terms) - 1 if core.at_most_one else 1)

    def lift(self, core: Core, amount: Amount, paid: int, least: int, optimizer: str = "cores") -> Cover:
        """Moves the terms' least weight to an amount that stands for them, and is now known to reach `least`."""
        covers, terms = self.covers, core.terms
        cover, weight = covers.merge(terms), min(map(covers.weight, terms))
        covers.split_weights(cover, terms, weight)
        covers.raise_bound(cover, cover.bound + weight * (least - paid))
        unless = [-literal for literal in self.oracle.base_assumptions]
        self.oracle.add_clause([*unless, reached := -self.amounts.at_most(amount, least - 1)])
        self.listener.amount_core(weight, terms, core.at_most_one, reached)
        covers.delay(cover, partial(self.limit, amount, least, weight))
        self.task.budget.charge(10 + len(terms))
        self.trace(cover, optimizer)
        return cover

    def limit(self, amount: Amount, k: int, weight: int, cover: Cover) -> Steps[None]:
        if k < amount.span:
            self.covers.add_term(cover, self.amounts.term(amount, k), weight)
        yield from ()

    def exhausts(self, term: int, allowed: float) -> bool:
        return term in self.amounts or super().exhausts(term, allowed)

    def exhaust(self, term: int) -> Steps[None]:
        if term not in self.amounts:
            yield from super().exhaust(term)
            return
        amount, paid = self.amounts.limits[term]
        if (least := (yield from self.least_value(amount, paid, self.covers.weight(term)))) > paid:
            cover = self.lift(Core((term,)), amount, paid, least, "binary")
            yield from self.covers.next_delayed(cover)(cover)
            self.report()

    def least_value(self, amount: Amount, paid: int, weight: int) -> Steps[int]:
        """A lower bound, which is exact unless a call runs out of conflicts. The first call tests the known one."""
        amounts, oracle, bounds, covers = self.amounts, self.oracle, self.bounds, self.covers
        (lower, upper), conflicts = amounts.range(amount), self.conflicts
        k = lower = max(paid, lower)
        while lower < (upper := min(upper, paid - (covers.bound - bounds.upper) // weight)):
            at_most = amounts.at_most(amount, k := min(k, upper - 1))
            satisfiable = yield from oracle.solve([at_most], conflicts)
            if satisfiable:
                upper = amounts.value(amount)
                if bounds.offer(model := oracle.model()):
                    oracle.prefer_model(model)
            elif satisfiable is None:
                upper, self.conflicts = k, 2 * conflicts
            else:
                lower, cost = k + 1, covers.bound + weight * (k + 1 - paid)
                self.listener.amount_core(0, (), False, -at_most)
                self.listener.bound(min(cost, bounds.upper))
                bounds.raise_lower(cost, "wpm2", covers.exact)
            k = (lower + upper) // 2
        return lower
