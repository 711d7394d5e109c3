"""wpm2 as a CPMpy solver. Importing this module registers it, so that model.solve(solver="wpm2") works."""

from collections.abc import Iterable
from typing import Any

import cpmpy
from cpmpy.expressions.core import BoolVal, Comparison, Operator
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl
from cpmpy.solvers.pysat import CPM_pysat
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.to_cnf import to_cnf_objective

from . import __version__
from .api.solver import Solver
from .formula.result import Status

__all__ = ["CPM_wpm2"]


class CPM_wpm2(SolverInterface):  # type: ignore[misc]
    """CPMpy lowers a model to clauses and linear constraints, as it does for PySAT; wpm2 takes them as they are."""

    supported_global_constraints = CPM_pysat.supported_global_constraints
    supported_reified_global_constraints = CPM_pysat.supported_reified_global_constraints
    transform = CPM_pysat.transform

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return __version__

    def __init__(self, cpm_model: Any = None, subsolver: None = None, **options: Any) -> None:
        self.solver = Solver(**options)
        self.ivarmap: dict[str, Any] = {}
        self.encoding = "auto"
        self._objective: Any = None
        self._soft: list[int] = []
        self._assumed: dict[int, Any] = {}
        super().__init__(name="wpm2", cpm_model=cpm_model)

    @property
    def native_model(self) -> Solver:
        return self.solver

    def solver_var(self, cpm_var: Any) -> int:
        if isinstance(cpm_var, NegBoolView):
            return -self.solver.variable(cpm_var._bv.name)
        if not isinstance(cpm_var, _BoolVarImpl):
            raise TypeError(f"expected a Boolean variable, not {cpm_var}")
        return self.solver.variable(cpm_var.name)

    def add(self, cpm_expr: Any) -> "CPM_wpm2":
        get_variables(cpm_expr, collect=self.user_vars)
        for constraint in self.transform(cpm_expr):
            self._post(constraint, [])
        return self

    __add__ = add

    def _post(self, constraint: Any, unless: list[int]) -> None:
        """Posts a constraint that need not hold if a literal of `unless` does."""
        if isinstance(constraint, BoolVal):
            if not constraint.args[0]:
                self.solver.add_hard(unless)
        elif isinstance(constraint, _BoolVarImpl):
            self.solver.add_hard([*unless, self.solver_var(constraint)])
        elif isinstance(constraint, Comparison):
            self._post_linear(constraint, unless)
        elif constraint.name == "or":
            self.solver.add_hard([*unless, *map(self.solver_var, constraint.args)])
        elif constraint.name == "and":
            for part in constraint.args:
                self._post(part, unless)
        elif constraint.name == "->":
            self._post(constraint.args[1], [*unless, -self.solver_var(constraint.args[0])])
        else:
            raise NotImplementedError(f"wpm2 cannot post {constraint}")

    def _post_linear(self, comparison: Any, unless: list[int]) -> None:
        left, bound = comparison.args
        variables = left.args[-1] if left.name == "wsum" else left.args if isinstance(left, Operator) else [left]
        weights = left.args[0] if left.name == "wsum" else [1] * len(variables)
        for sign in {">=": (1,), "<=": (-1,), "==": (1, -1)}[comparison.name]:
            terms = [(sign * int(w), self.solver_var(v)) for w, v in zip(weights, variables, strict=True)]
            enough = sign * int(bound) - sum(weight for weight, _ in terms if weight < 0)
            if enough > 0:
                self.solver.add_linear(terms + [(enough, literal) for literal in unless], ">=", sign * int(bound))

    def objective(self, expr: Any, minimize: bool) -> None:
        """Replaces any earlier objective."""
        self._objective = expr
        get_variables(expr, collect=self.user_vars)
        weights, literals, _, definitions = to_cnf_objective(
            expr,
            encoding=self.encoding,
            csemap=self._csemap,
            ivarmap=self.ivarmap,
            supported=self.supported_global_constraints,
            supported_reified=self.supported_reified_global_constraints,
        )
        for constraint in self.transform(definitions):
            self._post(constraint, [])
        for index in self._soft:
            self.solver.set_weight(index, 0)
        pairs = zip(weights, literals, strict=True)
        self._soft = [self.solver.add_soft([-self.solver_var(x)], w if minimize else -w) for w, x in pairs]

    def has_objective(self) -> bool:
        return self._objective is not None

    def solve(self, time_limit: float | None = None, assumptions: Iterable[Any] | None = None) -> bool:
        if time_limit is not None and time_limit <= 0:
            raise ValueError("the time limit must be positive")
        for variable in list(self.user_vars):  # an integer that no constraint needed has no encoding yet
            if not variable.is_bool() and variable.name not in self.ivarmap:
                self._encode(variable)
        self._assumed = {self.solver_var(literal): literal for literal in assumptions or ()}
        result = self.solver.solve(self._assumed, time_limit=time_limit)
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.solve_time = result.stats.get("seconds", 0.0)
        self.cpm_status.exitstatus = {
            Status.OPTIMUM: ExitStatus.OPTIMAL if self.has_objective() else ExitStatus.FEASIBLE,
            Status.FEASIBLE: ExitStatus.FEASIBLE,
            Status.UNSATISFIABLE: ExitStatus.UNSATISFIABLE,
            Status.UNKNOWN: ExitStatus.UNKNOWN,
        }[result.status]
        found = result.cost is not None
        integers = [variable for variable in self.user_vars if not variable.is_bool()]
        for variable in [
            *self.user_vars,
            *(x for n in integers for x in get_variables(self.ivarmap[n.name].vars())),
        ]:
            if variable.is_bool():
                variable._value = result.value(self.solver_var(variable)) if found else None
        for variable in integers:
            variable._value = self.ivarmap[variable.name].decode() if found else None
        self.objective_value_ = None
        if found and self.has_objective():
            self.objective_value_ = cpmpy.expressions.utils.argval(self._objective)
        return found

    def _encode(self, variable: Any) -> None:
        from cpmpy.transformations.int2bool import _encode_int_var

        for constraint in self.transform(_encode_int_var(self.ivarmap, variable, "binary", csemap=self._csemap)[1]):
            self._post(constraint, [])

    def get_core(self) -> list[Any]:
        """A minimal conflicting set of the last solve's assumptions."""
        return [self._assumed[name] for name in self.solver.explain() if isinstance(name, int)]


_solvers = cpmpy.SolverLookup.base_solvers
cpmpy.SolverLookup.base_solvers = classmethod(lambda cls: [*_solvers(), ("wpm2", CPM_wpm2)])
