"""Z3's three ways to combine goals. Under box and Pareto, each check() gives the next answer, and then unsat."""

from collections.abc import Sequence
from typing import Any

import z3

from ..api.theories import Theories
from .goals import Goal, Hard, Statement, goals_of
from .integers import IntegerSearch
from .search import OnModel, Search


class Lex:
    """Each goal in turn, among the optima of those before it."""

    def __init__(self, statements: Sequence[Statement], assumptions: Sequence[Any], context: Any) -> None:
        hard = [statement for statement in statements if isinstance(statement, Hard)]
        self.assumptions, self.context = assumptions, context
        self.hard = [formula for formula, _ in hard]
        assumed = [*assumptions, *(tracker for _, tracker in hard if tracker is not None)]
        self.assumed = list({formula.get_id(): formula for formula in assumed}.values())
        self.goals = goals_of(statements, context)
        self.shown: IntegerSearch | None = None  # the search whose model is the answer
        self.search_of: dict[object, tuple[Search, int]] = {}  # by a goal's key: its search, and its place there
        self.spent = False  # whether the next check starts afresh

    def goes_on_under(self, assumptions: Sequence[Any]) -> bool:
        return not self.spent and [a.get_id() for a in assumptions] == [a.get_id() for a in self.assumptions]

    def check(self, theories: Theories, on_model: OnModel) -> Any:
        self.spent = True
        search = self._search(theories, self.goals, on_model)
        search.run()
        return search.answer

    def _search(self, theories: Theories, goals: Sequence[Goal], on_model: OnModel) -> IntegerSearch:
        self.shown = search = IntegerSearch(theories, self.hard, self.assumed, goals, on_model)
        self.search_of |= {goal.key: (search, place) for place, goal in enumerate(goals)}
        return search


class Box(Lex):
    """Each goal on its own. The first check finds all optima, and each later one shows the next goal's model."""

    waiting: list[IntegerSearch] | None = None

    def check(self, theories: Theories, on_model: OnModel) -> Any:
        if self.waiting is None:
            self.spent = True  # unless every search ends
            searches = [self._search(theories, [goal], on_model) for goal in self.goals]
            for self.shown in searches:
                self.shown.run()
                if self.shown.answer != z3.sat:
                    return self.shown.answer
            self.waiting, self.spent = searches, False
        if not self.waiting:
            self.shown, self.spent = None, True
            return z3.unsat
        self.shown = self.waiting.pop(0)
        return z3.sat


class Pareto(Lex):
    """On Z3, a point is the lexicographic optimum among the models as good as some model not yet dominated."""

    def check(self, theories: Theories, on_model: OnModel) -> Any:
        front = self.shown.front if self.shown and not theories.options.work_limit else None
        search = self._search(theories, self.goals, on_model)
        search.front = front
        search.run(anchored=True)
        if search.answer == z3.sat and not search.attained:
            search.answer, search.reason = z3.unknown, "no model is Pareto-optimal: each is beaten by another"
        if search.answer == z3.sat:
            assert search.best
            pairs = zip(self.goals, search.best.values, strict=True)
            self.hard.append(z3.Or([goal.better(value) for goal, value in pairs]))
        self.spent = search.answer == z3.unsat
        return search.answer


PRIORITIES = {"lex": Lex, "box": Box, "pareto": Pareto}
