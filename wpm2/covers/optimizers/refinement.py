"""Linear covers, and the paper's three ways to optimize one (Section 3.3)."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...oracles.base import Oracle
from ...problem import Linear, Steps
from ...runtime.task import Task
from ..cover import Core, Cover, Covers
from ..objective import Objective
from .base import Optimizer
from .subset_sum import SubsetSums

COVER_WORK, PER_SOFT = 30, 0.5  # units of work, for setting up a cover's cost
LITERALS_PER_UNIT = 100  # that finding a model's false soft clauses reads


class Cost:
    """A cover's cost, the sum of w_i b_i, as one oracle sees it."""

    def __init__(self, oracle: Oracle, objective: Objective, cover: Cover) -> None:
        self.oracle = oracle
        self.blocking = [-literal for literal in cover.softs]
        self.weights = [objective.weights[literal] for literal in cover.softs]
        self.sums = SubsetSums(self.weights)
        self.at_most = oracle.sum(self.blocking, self.weights)
        oracle.budget.charge(COVER_WORK + PER_SOFT * len(self.weights) + self.sums.work)

    def of(self, falsified: set[int]) -> int:
        return sum([w for b, w in zip(self.blocking, self.weights, strict=True) if -b in falsified])

    def at_least(self, k: int) -> Linear:
        """It rests on what is hardened, so it holds for this solve only."""
        return Linear(self.blocking, self.weights, k, self.oracle.activate())


class Candidate(NamedTuple):
    """A model, and its false soft literals."""

    model: bytes
    false: set[int]


# Given that the optimum lies in lower..upper, which bound to test next.
Method = Callable[[int, int, SubsetSums], int]


def binary(lower: int, upper: int, sums: SubsetSums) -> int:
    return (lower + upper) // 2


def subset_sum(lower: int, upper: int, sums: SubsetSums) -> int:
    return lower if sums.exact else binary(lower, upper, sums)  # steps of the gcd might never end


def upper_bound(lower: int, upper: int, sums: SubsetSums) -> int:
    return upper - 1


METHODS: dict[str, Method] = {"subset-sum": subset_sum, "upper-bound": upper_bound, "binary": binary}


class Refinement(Optimizer):
    """Gives each cover one at-most constraint, behind a guard whose weight is the gap to the next sum.

    Covers that `wanted` turns down get the original WPM2's bound: the least sum that the at-least
    constraints allow. These are then kept in `relaxation`, an oracle without the clauses.
    As published, it makes no use of earlier models or of the gaps in a core, and keeps to its method.
    """

    def __init__(
        self,
        task: Task,
        covers: Covers,
        name: str,
        wanted: Callable[[Cover], bool] = lambda cover: True,
        relaxation: Oracle | None = None,
    ) -> None:
        super().__init__(task, covers)
        self.name, self.method, self.wanted, self.relaxation = name, METHODS[name], wanted, relaxation
        self.published = task.options.as_published
        self.latest: Candidate | None = None  # the last model found here

    def merge(self, core: Core) -> tuple[Cover, Cost, int]:
        """The merged cover, and the least subset sum that the core leaves it."""
        weights = [self.covers.weight(term) for term in core.terms]
        if self.published:
            gain = 1
        elif core.at_most_one:
            gain = sum(weights) - max(weights)
        else:
            gain = min(weights)
        cover = self.covers.merge(core.terms)
        cost = Cost(self.oracle, self.objective, cover)
        return cover, cost, cost.sums.above(max(cover.bound + gain, cover.external) - 1)

    def count(self, core: Core) -> Steps[None]:
        """One later call then tests all such bounds at once. A cover that fails it gets optimized."""
        return self.settle(*self.merge(core))

    def optimize(self, core: Core) -> Steps[None]:
        cover, cost, lower = self.merge(core)
        if self.relaxation is None or self.wanted(cover):
            k = yield from self.refine(cover, cost, lower)
        else:
            k = yield from self.new_bound(Cost(self.relaxation, self.objective, cover), lower)
        yield from self.settle(cover, cost, k)
        self.trace(cover, self.name)

    def refine(self, cover: Cover, cost: Cost, lower: int) -> Steps[int]:
        """The optimum of the subformula, under the hardened constraints and no other at-most one.

        The model in which the cover is cheapest, whoever found it, limits the next test and gives it its phases.
        """
        oracle, bounds, upper = self.oracle, self.bounds, cost.sums.total
        phases = seen = None
        unseen = [] if self.published or not self.latest else [self.latest]
        # A cover of one core mostly costs its lightest weight, which a descent from a poor model is slow to reach.
        hopeful = not self.published and not cover.bound
        while True:
            if not self.published and bounds.model and bounds.model is not seen:
                unseen.append(self.candidate(seen := bounds.model))
            for model, false in unseen:
                if lower <= (known := cost.of(false)) < upper:  # one that breaks a hardened constraint may cost less
                    upper, phases = known, model
            if lower >= upper:
                return lower
            k = lower if hopeful else self.method(lower, upper, cost.sums)
            hopeful, unseen = False, []
            guard = yield from cost.at_most(k)
            if phases:
                oracle.prefer_model(phases)
            if (yield from oracle.solve([guard])):
                if bounds.offer(found := oracle.model()):
                    seen = bounds.model
                self.latest = self.candidate(found)
                upper, phases = cost.of(self.latest.false), found
            else:
                lower = cost.sums.above(k)
                self.covers.raise_bound(cover, cover.bound, external=lower)
                self.report()
            oracle.add_clause([-guard])

    def candidate(self, model: bytes) -> Candidate:
        self.task.budget.charge(len(self.task.problem.soft.literals) / LITERALS_PER_UNIT)
        return Candidate(model, self.objective.falsified(model))

    def new_bound(self, cost: Cost, lower: int) -> Steps[int]:
        """The least cost from `lower` on that the at-least constraints allow: the paper's problem (1)."""
        upper = cost.sums.total
        yield from cost.oracle.require(cost.at_least(min(lower, upper)))
        while lower < upper:
            k = subset_sum(lower, upper, cost.sums)
            guard = yield from cost.at_most(k)
            if (yield from cost.oracle.solve([guard])):
                upper = k
            else:
                lower = cost.sums.above(k)
            cost.oracle.add_clause([-guard])
        return lower

    def settle(self, cover: Cover, cost: Cost, k: int) -> Steps[None]:
        """Replaces the cover's terms by a guard for k."""
        covers, oracle = self.covers, self.oracle
        for term in covers.terms(cover):
            covers.drop(term)
            if covers.next_terms.pop(term, None) and not cover.relaxed:
                oracle.add_clause([-term])  # retracts an at-most constraint for good
        covers.take_delayed(cover)
        covers.raise_bound(cover, k)
        self.report()
        if oracle.native_sums or self.published:
            yield from oracle.require(cost.at_least(k))  # redundant, and worth it only without an encoding
        if self.relaxation:
            yield from self.relaxation.require(cost.at_least(k))
        yield from self.add_guard(cost, k, cover)

    def add_guard(self, cost: Cost, k: int, cover: Cover) -> Steps[None]:
        if k < cost.sums.total:
            following = cost.sums.above(k)
            guard = yield from cost.at_most(k)
            self.covers.add_term(cover, guard, following - k, partial(self.add_guard, cost, following))
