"""Core-boosted linear search: the paper's upper-bound optimizer, on all that the cores have left of the objective."""

from functools import partial

from ..errors import EngineError
from ..oracles.base import Sum
from ..problem import Steps
from ..runtime.task import Task
from .amounts import Amount, Amounts
from .cover import Covers

TERMS_PER_STEP = 5000


class Descent:
    """It replaces all terms by one constraint, so that each further model of the WPM2 loop is cheaper.

    With all their next terms in place, a model costs at most the covers' bounds plus its false terms.
    """

    def __init__(self, task: Task, covers: Covers) -> None:
        self.task, self.covers, self.oracle = task, covers, covers.objective.oracle
        self.at_most: Sum | None = None
        self.upper = task.bounds.upper + 1  # the oracle's models cost less

    def start(self) -> Steps[None]:
        covers, gap = self.covers, self.task.bounds.upper - self.covers.bound
        self.oracle.activate()  # the covers are of no use to a later solve
        yield from self._add_next_terms(gap)
        weights = covers.assumed | covers.waiting
        yield from covers.objective.send(weights)
        for count, term in enumerate([term for term, weight in weights.items() if weight >= gap], 1):
            self.oracle.add_temporary([term])
            del weights[term]
            if count % TERMS_PER_STEP == 0:
                yield None
        covers.assumed, covers.waiting = {}, {}
        if (amounts := covers.objective.amounts) and covers.objective.per_unit:
            self.at_most = partial(_limit, amounts, amounts.sum(weights))
        elif weights:
            self.at_most = self.oracle.sum([-term for term in weights], list(weights.values()))

    def tighten(self) -> Steps[None]:
        """Asks for less than the best model's cost, whichever engine found it."""
        if (upper := self.task.bounds.upper) < self.upper and upper > self.covers.bound:
            self.upper = upper
            if self.at_most:
                self.oracle.add_temporary([(yield from self.at_most(upper - 1 - self.covers.bound))])

    def count_model(self) -> None:
        self.task.stats["descents"] += 1
        if self.task.bounds.upper >= self.upper:
            raise EngineError("a model satisfies the at-most constraint, yet is no cheaper")

    def _add_next_terms(self, gap: int) -> Steps[None]:
        """A term is false only if those before it in its chain are, so the chain can end once they fill the gap."""
        covers = self.covers
        yield from covers.encode()
        for term in list(covers.next_terms):
            cover, paid = covers.owner[term], covers.weight(term)
            while 0 < paid < gap and term in covers.next_terms:
                known = len(cover.literals)
                yield from covers.next_terms.pop(term)(cover)
                if len(cover.literals) > known:
                    self.oracle.add_clause([-term, cover.literals[-1]])
                    term = cover.literals[-1]
                    paid += covers.weight(term)


def _limit(amounts: Amounts, amount: Amount, k: int) -> Steps[int]:
    yield None
    return amounts.at_most(amount, k)
