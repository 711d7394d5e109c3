"""The search for a problem of Booleans and bounded linear integers: a Solver, with a level for each goal."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import z3

from ..api.solver import Solver
from ..api.theories import LimitReached, Theories
from ..errors import EngineError
from ..flattening import functions, values
from ..flattening.flattener import Flattener
from ..flattening.sums import Sum, indicator, weighted
from ..formula.result import Result, Status
from .domains import Domains
from .goals import Goal, SoftGoal, exactly, numeral, rational
from .linear import Node, Reader, Unsupported
from .unattained import LimitSearch


class Translation:
    """Raises Unsupported for any other problem. It is also the solver's `stop`, which follows the current check."""

    def __init__(self, theories: Theories, hard: Sequence[Any], assumed: Sequence[Any], goals: Sequence[Goal]) -> None:
        self.theories, self._terms = theories, (list(hard), assumed, goals)  # which own the declarations
        reader = Reader(theories.context, theories.pace)
        required, wanted = ([reader.read(formula) for formula in formulas] for formulas in (hard, assumed))
        aims = [
            [reader.read(formula) for formula in goal.formulas]
            if isinstance(goal, SoftGoal)
            else reader.read(goal.term) * (-1 if goal.maximized else 1)
            for goal in goals
        ]
        domains = Domains(reader.nodes, required, [aim for aim in aims if isinstance(aim, Sum)], theories.pace)

        self.solver = Solver(**theories.solver_options or {})
        self._flat = flat = Flattener(self.solver)
        flat.pace = theories.pace
        self._meanings: list[Any] = [None]  # a literal or a sum, for each of the reader's nodes
        self._constants: list[tuple[Any, Any]] = []  # each one's declaration, and its meaning
        for node, bounds in zip(reader.nodes[1:], domains.ranges[1:], strict=True):
            self._meanings.append(self._meaning(node, bounds))
        for literal in required:
            flat.add([self._literal(literal)])
        flat.flush()
        self.assumptions = [flat.literal(self._literal(literal)) for literal in wanted]
        for place, (goal, aim) in enumerate(zip(goals, aims, strict=True)):
            if isinstance(aim, Sum):
                list(flat.add_costs(self._sum(aim), level=-place))
            elif isinstance(goal, SoftGoal):
                for literal, weight in zip(aim, goal.weights, strict=True):
                    flat.add_soft(self._literal(literal), weight, level=-place)
        flat.flush()

    def is_set(self) -> bool:
        return self.theories.exhausted

    def model(self, result: Result) -> Any:
        context = self.theories.context
        model, sort, own = z3.Model(context), z3.IntSort(context), context.ref()
        for declaration, meaning in self._constants:
            if isinstance(meaning, Sum):
                value = z3.Z3_mk_int64(own, self._flat.value(result, meaning), sort.ast)
            else:
                value = (z3.Z3_mk_true if self._flat.value(result, indicator(meaning)) else z3.Z3_mk_false)(own)
            z3.Z3_add_const_interp(own, model.model, declaration, value)
        return model

    def _meaning(self, node: Node, bounds: list[int]) -> Any:
        flat, (kind, first, *rest) = self._flat, node
        match kind:
            case "integer" | "boolean":
                self._constants.append((first, flat.integer(*bounds) if kind == "integer" else flat.boolean()))
                return self._constants[-1][1]
            case ">=":
                return flat.at_least(self._sum(first))
            case "==":
                return flat.equals(self._sum(first))
            case "and":
                return flat.all_of(map(self._literal, first))
            case "either":
                return flat.either(*map(self._literal, node[1:]))
            case "distinct":
                return values.all_different(flat, list(map(self._sum, first)))
            case "if":
                return functions.if_else(flat, self._literal(first), *map(self._sum, rest))
        return functions.divided(flat, self._sum(first), *rest)[kind == "remainder"]

    def _literal(self, literal: int) -> int:
        meaning: int = self._meanings[abs(literal)]
        return meaning if literal > 0 else -meaning

    def _sum(self, total: Sum) -> Sum:
        parts = ((factor, self._meanings[node]) for node, factor in total.terms.items())
        return weighted((f, part if isinstance(part, Sum) else indicator(part)) for f, part in parts) + total.constant


class IntegerSearch(LimitSearch):
    """It leaves every other problem to Z3."""

    front: tuple[Translation, Iterator[Result]] | None = None  # the Pareto points to come, from check to check

    def _optimize(self, anchored: bool) -> bool:
        translation = self.front[0] if self.front else self._translation(anchored)
        if translation is None:
            return super()._optimize(anchored)
        translation.theories = self.theories
        result = self._next_point(translation) if anchored else self._solve(translation)
        if result.status is Status.UNSATISFIABLE:
            return False
        if result.status is not Status.OPTIMUM:
            raise LimitReached
        if self.settled < len(self.goals):
            raise EngineError("the optimal model does not have the optimal cost")
        return True

    def _translation(self, anchored: bool) -> Translation | None:
        # A front has one budget of work, and cannot have a new one for each check.
        if self.theories.solver_options and not (anchored and self.theories.options.work_limit):
            with suppress(Unsupported):
                return Translation(self.theories, self.hard, self.assumed, self.goals)
        return None

    def _solve(self, translation: Translation) -> Result:
        solver, assumptions = translation.solver, translation.assumptions
        on_model = (lambda result: self._learn(translation, result)) if self.on_model else None
        try:
            result = solver.solve(assumptions, on_model=on_model, stop=translation, **self.theories.limits_left())
        except KeyboardInterrupt:
            if solver.result and not on_model:
                self._learn(translation, solver.result)
            raise
        self.theories.account(result)
        if result.status is not Status.UNSATISFIABLE:
            self._learn(translation, result)
        elif assumptions:
            conflict: Sequence[Any] = assumptions
            with suppress(TimeoutError, InterruptedError):
                conflict = solver.explain(minimal=False, stop=translation)
            formulas = dict(zip(assumptions, self.assumed, strict=True))
            self.core = [formulas[literal] for literal in dict.fromkeys(conflict)]
        return result

    def _next_point(self, translation: Translation) -> Result:
        solver = translation.solver
        points = self.front[1] if self.front else solver.pareto(assumptions=translation.assumptions, stop=translation)
        first, self.front = not self.front, None
        if (result := next(points, None)) is None:
            if first and self.assumed:  # for the core
                return self._solve(translation)
            self.core = list(self.assumed)
            return Result(status=Status.UNSATISFIABLE)
        self.theories.account(result)
        self._learn(translation, result)
        if result.status is Status.OPTIMUM:
            self.front = translation, points
        return result

    def _learn(self, translation: Translation, result: Result) -> None:
        """Z3 prices the model. A level's bound holds once the levels above it are settled."""
        self._note_bounds(result)
        if result.cost is not None:
            self._take(translation.model(result))
            self._note_bounds(result)

    def _note_bounds(self, result: Result) -> None:
        while (place := self.settled) < len(self.goals) and -place in result.level_bounds:
            maximized, (lower, upper) = self.goals[place].maximized, self.bounds[place]
            value = -result.level_bounds[-place] if maximized else result.level_bounds[-place]
            bound = exactly(numeral(value, self.context))
            self.bounds[place] = (lower, bound) if maximized else (bound, upper)
            if not self.best or rational(self.best.values[place]) != value:
                return
            self._settle(place)
