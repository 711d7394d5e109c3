"""The Z3 oracle with theory atoms: variable i stands for the i-th soft formula."""

from collections.abc import Sequence
from typing import Any

import z3

from ..problem import Steps
from ..runtime.budget import Budget
from .arithmetic import Z3Oracle
from .difference import is_difference_logic

ASSERTION_WORK, LINK_WORK, EVALUATION_WORK = 15, 60, 10  # for one formula


class TheoryOracle(Z3Oracle):
    def __init__(self, context: Any, budget: Budget, linear_arithmetic: bool = False) -> None:
        super().__init__(context=context, linear_arithmetic=linear_arithmetic)
        self.budget = budget
        self.soft: list[Any] = []
        self.latest: Any = None  # Z3's model behind the last model()

    def suit_logic(self, hard: Any, soft: Any) -> Steps[None]:
        """Only for a search that adds no sums of its own, and before take()."""
        for conjunction in (hard, soft):
            if not (yield from is_difference_logic(conjunction, self.budget)):
                return
        # Z3 takes in a context's recursive definitions unasked, and shows them in the model of nothing.
        nothing = z3.SimpleSolver(ctx=self.context)
        nothing.set(ctrl_c=False)
        if nothing.check() == z3.sat and not nothing.model().decls():
            self.solver.set("relevancy", 0, "arith.solver", 1)

    def take(self, hard: Any, soft: Any, rewarded: Sequence[bool]) -> Steps[None]:
        """The formulas are the arguments of two conjunctions. A rewarded one is better false."""
        context, solver = self.context.ref(), self.solver.solver
        for place in range(hard.num_args()):
            z3.Z3_solver_assert(context, solver, z3.Z3_get_app_arg(context, hard.ast, place))
            self.budget.charge(ASSERTION_WORK)
            yield None
        for place, negative in enumerate(rewarded):
            formula = z3.BoolRef(z3.Z3_get_app_arg(context, soft.ast, place), self.context)
            variable = self.term(self.new_variable())
            # Only the direction that the weight pushes against is needed.
            premise, conclusion = (formula, variable) if negative else (variable, formula)
            link = z3.BoolRef(z3.Z3_mk_implies(context, premise.ast, conclusion.ast), self.context)
            z3.Z3_solver_assert(context, solver, link.ast)
            self.soft.append(formula)
            self.budget.charge(LINK_WORK)
            yield None

    def model(self) -> bytes:
        """Takes each soft formula's value from the formula itself, wherever Z3 can evaluate it."""
        self.latest = self.solver.model()
        values = bytearray(self._bulk.values(self.latest.model.value, self.variables))
        for variable, formula in enumerate(self.soft, 1):
            if (value := truth(self.latest, formula)) is not None:
                values[variable] = value
        self.budget.charge(EVALUATION_WORK * len(self.soft))
        return bytes(values)

    def close(self) -> None:
        """Lets go of the context, which is large. The search's cycles of references would keep it for a while."""
        vars(self).clear()


def truth(model: Any, formula: Any) -> bool | None:
    """None for what evaluation does not decide, such as a quantifier."""
    context, value = model.ctx.ref(), (z3.Ast * 1)()
    if not z3.Z3_model_eval(context, model.model, formula.ast, True, value):
        return None
    return {z3.Z3_L_TRUE: True, z3.Z3_L_FALSE: False}.get(z3.Z3_get_bool_value(context, value[0]))
