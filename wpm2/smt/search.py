"""Goals one after another: soft constraints by WPM2, and terms by Z3's optimizer."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import takewhile
from math import floor
from typing import Any, NamedTuple

import z3

from ..api.theories import Bound, LimitReached, Theories, conjunction
from ..errors import EngineError, Undecided
from ..formula.result import Result, Status
from ..formula.weights import Weight, simplest
from .goals import DECIMALS, Goal, SoftGoal, TermGoal, exactly, is_number, numeral, rational
from .model import Model, Signature

# Z3's optimizer has called values optimal that were not, so a short search tries to beat each one.
CHALLENGE_CONFLICTS = 1000
MOST_CHALLENGES = 20  # on a curve, each may win by a little less for ever


class Solution(NamedTuple):
    model: Model
    values: list[Any]  # of each goal
    violated: list[int]  # among all soft constraints


class Search(ABC):
    """Its state is true at any moment: `bounds` hold each goal's value at the lexicographic optimum."""

    def __init__(
        self,
        theories: Theories,
        hard: Sequence[Any],
        assumed: Sequence[Any],
        goals: Sequence[Goal],
        on_model: "OnModel",
    ) -> None:
        self.theories, self.context, self.on_model = theories, theories.context, on_model
        self.hard, self.assumed, self.goals = list(hard), assumed, goals
        self.soft_limits: list[Any] = []  # that hold the kept ids to their optima
        self.required = conjunction([*hard, *assumed], self.context)
        stated = [term for goal in goals for term in (goal.formulas if isinstance(goal, SoftGoal) else [goal.term])]
        self.signature = Signature([self.required, *stated])
        self.bounds = [goal.widest() for goal in goals]
        self.settled = 0  # how many goals are proved, from the first
        self.kept = 0  # how many of those the hard constraints hold to their values
        self.best: Solution | None = None
        self.core: list[Any] = []
        self.answer, self.reason = z3.unknown, ""

    def run(self, anchored: bool = False) -> None:
        """If `anchored`, no goal ends up worse than in the first model."""
        try:
            self.answer = z3.sat if self._optimize(anchored) else z3.unsat
        except LimitReached:
            self.reason = "canceled" if self.theories.interrupted else "timeout"
        except Undecided as error:
            self.reason = str(error)

    def _optimize(self, anchored: bool) -> bool:
        finds_its_own_model = self.goals and isinstance(self.goals[0], SoftGoal)
        if (self.assumed or anchored or not finds_its_own_model) and not self._find_model():
            return False
        self.hard += self.assumed
        if anchored:
            self.hard += map(self._no_worse, range(len(self.goals)))
            self.required = conjunction(self.hard, self.context)
        while self.settled < len(self.goals):
            goal = self.goals[self.settled]
            if isinstance(goal, TermGoal):
                self._optimize_term(goal)
            elif not self._minimize_soft():
                return False
            if self.settled == len(self.goals):
                break
            if not self.bounds[self.settled - 1][0].attained:
                if not anchored:
                    self._optimize_after_limit()
                break
            self._keep_settled()
        return True

    @abstractmethod
    def _optimize_after_limit(self) -> None:
        """Settles all later goals, when no model has the optimum of the last settled one."""

    def _find_model(self) -> bool:
        decision = self.theories.decide(self.hard, self.assumed)
        assert decision
        self.core = decision.core
        if decision.model is not None:
            self._take(decision.model)
        return decision.model is not None

    def _no_worse(self, place: int) -> Any:
        assert self.best
        return self.goals[place].no_worse(self.best.values[place])

    def _keep_settled(self) -> None:
        for place in range(self.kept, self.settled):
            (self.soft_limits if isinstance(self.goals[place], SoftGoal) else self.hard).append(self._no_worse(place))
        self.kept = self.settled
        self.required = conjunction(self.hard + self.soft_limits, self.context)

    # Soft constraints

    def _minimize_soft(self) -> bool:
        """Takes all ids up to the next term in one search, with weights so far apart that they come in order."""
        goals: list[Any] = list(takewhile(lambda goal: isinstance(goal, SoftGoal), self.goals[self.settled :]))
        factors = _factors(goals)
        formulas = [formula for goal in goals for formula in goal.formulas]
        weights = [factor * weight for goal, factor in zip(goals, factors, strict=True) for weight in goal.weights]
        places = [place for goal in goals for place in goal.places]

        def improved(model: Any, result: Result) -> None:
            self._raise_lower(goals, factors, result)
            self._take(model, dict.fromkeys(places, True) | {places[index]: False for index in result.violated})

        result, reason = self.theories.minimize_soft(self.hard + self.soft_limits, formulas, weights, improved)
        if result.status is Status.UNSATISFIABLE:
            if self.best:
                raise EngineError("Z3 refuted constraints that a model satisfies")
            return False
        self._raise_lower(goals, factors, result)
        if self.settled < self.kept + len(goals):
            raise reason or LimitReached()
        return True

    def _raise_lower(self, goals: list[SoftGoal], factors: list[int], result: Result) -> None:
        """Reads each id's bound off the scaled one, as far as the ids before it are settled."""
        assert result.lower_bound is not None
        rest = result.lower_bound - sum(factor * goal.least for goal, factor in zip(goals, factors, strict=True))
        for place, (goal, factor) in enumerate(zip(goals, factors, strict=True), self.kept):
            above = Fraction(floor(Fraction(rest) * goal.scale / factor), goal.scale)
            lower = simplest(goal.least + above)
            self.bounds[place] = exactly(numeral(lower, self.context)), self.bounds[place][1]
            if not self.best or rational(self.best.values[place]) > lower:
                return
            self._settle(place)
            rest -= factor * above

    # Terms

    def _optimize_term(self, goal: TermGoal) -> None:
        place = self.settled
        for _ in range(MOST_CHALLENGES):
            claim = self._ask_z3(goal)
            assert self.best
            if claim and not claim.attained:
                challenge = goal.no_worse(claim.number) if claim.finite else z3.BoolVal(False, self.context)
            else:
                challenge = goal.better(self.best.values[place])
            decision = None
            if not (claim and z3.is_algebraic_value(claim.number)):  # only Z3's optimizer copes with those
                decision = self.theories.decide(
                    [*self.hard, *self.soft_limits, challenge], conflicts=CHALLENGE_CONFLICTS
                )
            if decision and decision.model is not None:
                self._take(decision.model)
            elif claim and not claim.attained:
                self.bounds[place] = claim, claim
                self.settled += 1
                return
            elif decision or (claim and rational(claim.number) - goal.shift == rational(self.best.values[place])):
                self._settle(place)
                return
            else:
                break
        raise Undecided("Z3 cannot prove the optimum of a term")

    def _ask_z3(self, goal: TermGoal) -> Bound | None:
        """The optimum, if Z3 claims one. Its bounds are not kept, since they can be false after a limit."""

        def offer(model: Any) -> None:
            with suppress(Undecided):  # a later model may have a value that can be read
                self._offer(model)

        # Z3 gets the kept ids as objectives again. Under mere limits on their sums, it may not finish.
        groups = [(kept.formulas, kept.weights) for kept in self.goals[: self.kept] if isinstance(kept, SoftGoal)]
        bounds = self.theories.optimize_term(self.hard, groups, goal.shifted, goal.maximized, offer)
        if not bounds:
            return None
        lower, upper = bounds
        met = list(map(rational, lower[1:])) == list(map(rational, upper[1:]))
        return (upper if goal.maximized else lower) if met else None

    # Models

    def _take(self, model: Any, truths: dict[int, bool] | None = None) -> None:
        if not self._offer(model, truths):
            raise EngineError("Z3 produced a model that does not check")

    def _offer(self, model: Any, truths: dict[int, bool] | None = None) -> bool:
        """Prices an assignment on the input, keeps it if it is the best so far, and says whether it is a model."""
        if z3.is_false(self.theories.evaluate(model, self.required)):
            return False
        solution = self._priced(model, truths or {})
        if self.best is None or self._rank(solution) < self._rank(self.best):
            self.best = solution
            if self.settled < len(self.goals):
                self._note_best(self.settled)
            self._announce()
        return True

    def _announce(self) -> None:
        if self.on_model:
            self.on_model(self)

    def _priced(self, model: Any, truths: dict[int, bool]) -> Solution:
        """`truths` are those of the soft constraints that the search has evaluated."""
        values, violated = [], []
        for goal in self.goals:
            if isinstance(goal, TermGoal):
                values.append(self._value(model, goal.number))
                continue
            cost: Weight = 0
            for formula, weight, place in zip(goal.formulas, goal.weights, goal.places, strict=True):
                if not (truths[place] if place in truths else self._holds(model, formula, weight)):
                    cost += weight
                    violated.append(place)
            values.append(numeral(cost, self.context))
        for place, (lower, _) in enumerate(self.bounds[: self.kept]):
            if isinstance(self.goals[place], SoftGoal):  # even if it cannot be evaluated
                values[place] = lower.number
        return Solution(Model(model, self.signature), values, sorted(violated))

    def _holds(self, model: Any, formula: Any, weight: Weight) -> bool:
        """What evaluation does not decide counts against the model."""
        value = self.theories.evaluate(model, formula)
        return bool(z3.is_true(value) if weight > 0 else not z3.is_false(value))

    def _value(self, model: Any, term: Any) -> Any:
        value = self.theories.evaluate(model, term)
        if not is_number(value):
            raise Undecided("Z3 cannot evaluate a term in its model")
        return value if z3.is_algebraic_value(value) else numeral(rational(value), self.context)

    def _rank(self, solution: Solution) -> list[Weight]:
        pairs = zip(self.goals, solution.values, strict=True)
        return [_cost(goal, value) for goal, value in pairs][self.kept :]

    def _note_best(self, place: int) -> None:
        assert self.best
        (lower, upper), reached = self.bounds[place], exactly(self.best.values[place])
        self.bounds[place] = (reached, upper) if self.goals[place].maximized else (lower, reached)

    def _settle(self, place: int) -> None:
        assert self.best
        reached = exactly(self.best.values[place])
        self.bounds[place] = reached, reached
        self.settled = max(self.settled, place + 1)
        if self.settled < len(self.goals):
            self._note_best(self.settled)

    # Answers

    def value(self, place: int) -> Any:
        """A goal's optimum, or if that is not proved, its value in the best model."""
        if self.best is None:
            raise z3.Z3Exception("model is not available")
        if place >= self.settled:
            return self.best.values[place]
        lower, upper = self.bounds[place]
        return (upper if self.goals[place].maximized else lower).expression

    def result(self) -> Result:
        """The cost is the plain sum of the goals' values."""
        best, stats = self.best, self.theories.stats()
        if self.answer == z3.unsat:
            return Result(status=Status.UNSATISFIABLE, stats=stats)
        lowers = [lower for lower, _ in self.bounds]
        bound = simplest(sum(rational(b.number) for b in lowers)) if all(map(_is_lower_bound, lowers)) else None
        warnings = [] if self.reason in ("", "timeout", "canceled") else [self.reason]
        if best is None:
            return Result(status=Status.UNKNOWN, lower_bound=bound, warnings=warnings, stats=stats)
        proved = self.answer == z3.sat and self.attained
        if self.answer == z3.sat and not proved:
            warnings.append("no model is optimal: an objective is unbounded, or only approaches its limit")
        if any(map(z3.is_algebraic_value, best.values)):
            warnings.append(f"the cost is irrational, and is rounded to {DECIMALS} decimals")
        costs = {-place: rational(value) for place, value in enumerate(best.values)} or {0: 0}
        truths = bytearray(b"\0" + b"\1" * sum(len(g.places) for g in self.goals if isinstance(g, SoftGoal)))
        for place in best.violated:
            truths[place + 1] = 0
        return Result(
            status=Status.OPTIMUM if proved else Status.FEASIBLE,
            cost=simplest(sum(costs.values())),
            lower_bound=bound,
            violated=best.violated,
            level_costs=costs,
            warnings=warnings,
            stats=stats,
            _values=bytes(truths),
        )

    @property
    def attained(self) -> bool:
        return all(lower.attained and upper.attained for lower, upper in self.bounds)


OnModel = Callable[[Search], object] | None


def _cost(goal: Goal, value: Any) -> Weight:
    return -rational(value) if goal.maximized else rational(value)


def _is_lower_bound(lower: Bound) -> bool:
    """Whether its number alone is a lower bound too."""
    return lower.finite and rational(lower.epsilon) >= 0


def _factors(goals: Sequence[SoftGoal]) -> list[int]:
    """The least step of each id outweighs all later ids together."""
    factors, span = [], Fraction(0)
    for goal in reversed(goals):
        factors.append((floor(span) + 1) * goal.scale if span else 1)
        span += factors[-1] * (goal.most - goal.least)
    return factors[::-1]
