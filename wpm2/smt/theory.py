"""The Z3 oracle with theory atoms: variable i stands for the i-th soft formula."""

from collections.abc import Sequence
from typing import Any

import z3

from ..oracles.arithmetic import Z3Oracle
from .difference import is_difference_logic


class TheoryOracle(Z3Oracle):
    def __init__(
        self, context: Any, hard: Sequence[Any], soft: Sequence[Any], rewarded: Sequence[bool], sums: bool
    ) -> None:
        """`sums` says whether the cover optimizer will add linear constraints of its own."""
        super().__init__(context=context)
        self.soft = soft
        if not sums and is_difference_logic([*hard, *soft]):
            self.solver.set("relevancy", 0, "arith.solver", 1)
        self.solver.add(*hard)
        for variable, (formula, negative) in enumerate(zip(soft, rewarded, strict=True), 1):
            # Only the direction that the weight pushes against is needed.
            self.solver.add(
                z3.Or(self.term(variable), z3.Not(formula)) if negative else z3.Or(self.term(-variable), formula)
            )
        self.latest: Any = None

    def model(self) -> bytes:
        """Takes each soft formula's value from the formula itself, wherever Z3 can evaluate it."""
        self.latest = model = self.solver.model()
        values, context = bytearray(self._bulk.values(model.model.value, self.variables)), self.context.ref()
        value = (z3.Ast * 1)()
        for variable, formula in enumerate(self.soft, 1):
            if z3.Z3_model_eval(context, model.model, formula.ast, True, value):
                values[variable] = {1: 1, -1: 0}.get(z3.Z3_get_bool_value(context, value[0]), values[variable])
        return bytes(values)

    def without_own_variables(self, model: Any) -> Any:
        own = {self.term(variable).decl().get_id() for variable in range(1, self.variables + 1)}
        clean = z3.Model(self.context)
        for declaration in model.decls():
            if declaration.get_id() not in own:
                clean.update_value(declaration, model.get_interp(declaration))
        return clean
