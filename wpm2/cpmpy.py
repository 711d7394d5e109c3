"""wpm2 as a CPMpy solver. Importing this module registers it, so that model.solve(solver="wpm2") works."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any

import cpmpy
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Comparison, Operator
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import argval, flatlist, is_int
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl
from cpmpy.solvers.pysat import CPM_pysat
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.flatten_model import flatten_constraint
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.int2bool import IntVarEncLog, int2bool
from cpmpy.transformations.linearize import decompose_linear, linearize_constraint, linearize_reified_variables
from cpmpy.transformations.negation import push_down_negation
from cpmpy.transformations.normalize import simplify_boolean, toplevel_list
from cpmpy.transformations.reification import only_bv_reifies, only_implies
from cpmpy.transformations.safening import no_partial_functions
from cpmpy.transformations.to_cnf import to_cnf_objective

from . import __version__
from .api.set_up import LimitReached, SetUp
from .api.solver import Solver
from .formula.result import Result, Status
from .formula.weights import Weight, as_weight

__all__ = ["CPM_wpm2"]

BATCH = 300  # constraints that are lowered between two looks at the limits; CPMpy encodes better the more it sees
BATCH_WORK = 30_000
HINT_WORK = 500_000  # for completing a hint; a bad partial one may be as hard as the whole model
LINEAR = frozenset({"sum", "wsum", "->", "and", "or"})  # what _post() takes


class CPM_wpm2(SolverInterface):  # type: ignore[misc]
    """CPMpy lowers a model to clauses and linear constraints, as it does for PySAT; wpm2 takes them as they are."""

    supported_global_constraints = CPM_pysat.supported_global_constraints
    supported_reified_global_constraints = CPM_pysat.supported_reified_global_constraints

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return __version__

    def __init__(self, cpm_model: Any = None, subsolver: None = None, **options: Any) -> None:
        """The model is lowered by the first call that needs it, so that the time limit of solve() covers that."""
        super().__init__(name="wpm2", subsolver=subsolver)
        self.solver, self._options = Solver(**options), options
        self.ivarmap: dict[str, Any] = {}
        self.encoding = "binary"  # with a Boolean for each value, a sum of a few integers has hundreds of terms
        self._waiting: deque[Callable[[], None]] = deque()
        self._objective: Any = None
        self._soft: list[int] = []
        self._hint: list[int] = []
        self._assumed: dict[int, Any] = {}
        if cpm_model is not None:
            constraints = toplevel_list(cpm_model.constraints)
            get_variables(cpm_model.constraints, collect=self.user_vars)
            for start in range(0, len(constraints), BATCH):
                self._waiting.append(partial(self._lower, constraints[start : start + BATCH]))
            if cpm_model.objective_ is not None:
                self._aim(cpm_model.objective_, cpm_model.objective_is_min)

    @property
    def native_model(self) -> Solver:
        self._catch_up()
        return self.solver

    def solver_var(self, cpm_var: Any) -> Any:
        """A literal for a Boolean variable. A constant stays as it is."""
        if isinstance(cpm_var, NegBoolView):
            return -self.solver_var(~cpm_var)
        if isinstance(cpm_var, _BoolVarImpl):
            if cpm_var.name not in self._varmap:
                self._varmap[cpm_var.name] = self.solver.variable(cpm_var.name)
            return self._varmap[cpm_var.name]
        if is_int(cpm_var):
            return cpm_var
        raise TypeError(f"expected a Boolean variable, not {cpm_var}")

    def transform(self, cpm_expr: Any) -> list[Any]:
        """To clauses and linear constraints over Booleans, whose coefficients may have any sign."""
        shared = {"csemap": self._csemap}
        total = push_down_negation(no_partial_functions(toplevel_list(cpm_expr)))
        kept = self.supported_global_constraints, self.supported_reified_global_constraints
        flat = flatten_constraint(simplify_boolean(decompose_linear(total, *kept, **shared)), **shared)
        flat = linearize_reified_variables(flat, min_values=2, ivarmap=self.ivarmap, **shared)
        linear = linearize_constraint(only_implies(only_bv_reifies(flat, **shared), **shared), LINEAR, **shared)
        return list(int2bool(linear, self.ivarmap, self.encoding, **shared))

    def add(self, cpm_expr: Any) -> "CPM_wpm2":
        self._catch_up()
        get_variables(cpm_expr, collect=self.user_vars)
        self._lower(cpm_expr)
        return self

    __add__ = add

    def objective(self, expr: Any, minimize: bool = True) -> None:
        """Replaces any earlier objective."""
        self._aim(expr, minimize)
        self._catch_up()

    def has_objective(self) -> bool:
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Replaces any earlier hint. It may be partial, and need not be a solution."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"the hint has {len(variables)} variables, but {len(values)} values")
        self._catch_up()
        literals = []
        for variable, value in zip(variables, values, strict=True):
            if variable.is_bool():
                literals.append(variable if value else ~variable)
            else:
                literals += self._encoding_of(variable).encode_comparison("==", int(value))
        self._hint = [self.solver_var(literal) for literal in literals if isinstance(literal, _BoolVarImpl)]

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        """`display` is shown, or called, for each better solution. The options are those of wpm2.solve()."""
        if time_limit is not None and time_limit <= 0:
            raise ValueError("the time limit must be positive")

        start, limit = monotonic(), {} if time_limit is None else {"time_limit": time_limit}
        set_up = SetUp(self._options | options | limit)
        self.cpm_status = SolverStatus(self.name)
        try:
            self._prepare(set_up, assumptions)
        except LimitReached:
            result = Result(status=Status.UNKNOWN)
        else:
            result = self._search(set_up, [], self._hint, display)
        self._read(result)
        self.cpm_status.solve_time = monotonic() - start
        self.cpm_status.exitstatus = {
            Status.OPTIMUM: ExitStatus.OPTIMAL if self.has_objective() else ExitStatus.FEASIBLE,
            Status.FEASIBLE: ExitStatus.FEASIBLE,
            Status.UNSATISFIABLE: ExitStatus.UNSATISFIABLE,
            Status.UNKNOWN: ExitStatus.UNKNOWN,
        }[result.status]
        return result.cost is not None

    def solveAll(  # noqa: N802
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **options: Any,
    ) -> int:
        """Counts the solutions, and leaves the last in the variables. Later calls can find them all again."""
        if self.has_objective():
            raise NotSupportedError("solveAll takes no objective; solve, and state the optimum as a constraint")
        start, limit = monotonic(), {} if time_limit is None else {"time_limit": time_limit}
        set_up = SetUp(self._options | options | limit)
        self.cpm_status = SolverStatus(self.name)
        count, last = 0, Result(status=Status.UNKNOWN)
        activation, complete = self.solver.variable(), False  # of the blocking clauses
        try:
            self._prepare(set_up, assumptions)
            for _ in set_up.metered(itertools.count() if solution_limit is None else range(solution_limit)):
                result = self._search(set_up, [activation], [] if count else self._hint, None)
                if result.cost is None:
                    complete = result.status is Status.UNSATISFIABLE
                    break
                count, last = count + 1, result
                self.solver.add_hard([-activation, *(-bit if result.value(bit) else bit for bit in self._bits())])
                self._read(result)
                self.print_display(display)
        except LimitReached:
            pass
        finally:
            self.solver.add_hard([-activation])
        self._read(last)
        self.cpm_status.solve_time = monotonic() - start
        if complete:
            self.cpm_status.exitstatus = ExitStatus.OPTIMAL if count else ExitStatus.UNSATISFIABLE
        else:
            self.cpm_status.exitstatus = ExitStatus.FEASIBLE if count else ExitStatus.UNKNOWN
        return count

    def get_core(self) -> list[Any]:
        """A minimal conflicting set of the last solve's assumptions."""
        if self.cpm_status.exitstatus is not ExitStatus.UNSATISFIABLE:
            raise ValueError("get_core() needs a solve that found the assumptions unsatisfiable")
        core = self.solver.explain(self._assumed, minimal=False)
        conflict = self.solver.explain([name for name in core if name in self._assumed]) if len(core) > 1 else core
        return [self._assumed[name] for name in conflict if name in self._assumed]

    def _search(self, set_up: SetUp, activations: list[int], hint: list[int], display: Any) -> Result:
        """A solution that agrees with the hint is the answer, unless another one is better."""
        shown: Weight | None = None

        def improved(result: Result) -> None:
            nonlocal shown
            if result.cost is not None and (shown is None or result.cost < shown):
                shown = result.cost
                self._read(result)
                self.print_display(display)

        def solve(assumed: list[int], **limit: Any) -> Result:
            on_model = None if display is None else improved
            return self.solver.solve([*self._assumed, *assumed], on_model=on_model, hint=hint, **set_up.rest() | limit)

        if not hint:
            return solve(activations)
        work = set_up.rest().get("work_limit")
        hinted = solve(activations + hint, work_limit=HINT_WORK if work is None else min(HINT_WORK, work / 2))
        if hinted.cost is not None and not self.has_objective():
            return hinted
        free = solve(activations, work_limit=work and max(0, work - hinted.stats["work"]))
        if hinted.cost is None or (free.cost is not None and free.cost < hinted.cost):
            return free
        return replace(hinted, status=Status.OPTIMUM if free.status is Status.OPTIMUM else Status.FEASIBLE)

    # From CPMpy

    def _prepare(self, set_up: SetUp, assumptions: Iterable[Any] | None) -> None:
        self._catch_up(set_up)
        unencoded = [v for v in self.user_vars if not v.is_bool() and v.name not in self.ivarmap]
        for variable in set_up.metered(sorted(unencoded, key=str)):
            self._encoding_of(variable)
        self._assumed = {self._assumption(a): a for a in flatlist([] if assumptions is None else list(assumptions))}

    def _bits(self) -> list[int]:
        """The Booleans that spell the user's variables."""
        variables = sorted(self.user_vars, key=str)
        spellings = ([v] if v.is_bool() else self._encoding_of(v).vars() for v in variables)
        return [self.solver_var(bit) for spelling in spellings for bit in spelling]

    def _catch_up(self, set_up: SetUp | None = None) -> None:
        steps = list(self._waiting)
        for step in set_up.metered(steps, BATCH_WORK) if set_up else steps:
            step()
            self._waiting.popleft()

    def _assumption(self, variable: Any) -> int:
        if not isinstance(variable, _BoolVarImpl):
            raise TypeError(f"an assumption must be a Boolean variable or its negation, not {variable}")
        get_variables(variable, collect=self.user_vars)
        return int(self.solver_var(variable))

    def _encoding_of(self, integer: Any) -> Any:
        """An integer that no constraint needed has none yet."""
        if integer.name not in self.ivarmap:
            encoding = self.ivarmap[integer.name] = IntVarEncLog(integer, csemap=self._csemap)
            self._lower(encoding.encode_domain_constraint())
        return self.ivarmap[integer.name]

    def _lower(self, constraints: Any) -> None:
        for constraint in self.transform(constraints):
            self._post(constraint, [])

    def _post(self, constraint: Any, only_if: list[int]) -> None:
        unless = [-literal for literal in only_if]
        if isinstance(constraint, BoolVal):
            if not constraint.args[0]:
                self.solver.add_hard(unless)
        elif isinstance(constraint, _BoolVarImpl):
            self.solver.add_hard([*unless, self.solver_var(constraint)])
        elif isinstance(constraint, Comparison):
            left, bound = constraint.args
            # An integer with one value has no bits, so a sum may have become a number.
            terms, bound = ([], bound - left) if is_int(left) else (self._terms(left), bound)
            self.solver.add_linear(terms, constraint.name, int(bound), only_if=only_if)
        elif isinstance(constraint, DirectConstraint):
            constraint.callSolver(self, self.solver)
        elif constraint.name == "or":
            self.solver.add_hard([*unless, *map(self.solver_var, constraint.args)])
        elif constraint.name == "and":
            for part in constraint.args:
                self._post(part, only_if)
        elif constraint.name == "->":
            self._post(constraint.args[1], [*only_if, self.solver_var(constraint.args[0])])
        else:
            raise NotImplementedError(f"wpm2 cannot post {constraint}")

    def _terms(self, total: Any) -> list[tuple[Any, int]]:
        if isinstance(total, Operator) and total.name == "wsum":
            return [(weight, self.solver_var(variable)) for weight, variable in zip(*total.args, strict=True)]
        return [(1, self.solver_var(variable)) for variable in (total.args if isinstance(total, Operator) else [total])]

    def _aim(self, objective: Any, minimize: bool) -> None:
        self._objective = objective
        get_variables(objective.vars if isinstance(objective, FloatSum) else objective, collect=self.user_vars)
        self._waiting.append(partial(self._post_objective, objective, 1 if minimize else -1))

    def _post_objective(self, objective: Any, sign: int) -> None:
        parts = zip(objective.coeffs, objective.vars, strict=True) if isinstance(objective, FloatSum) else None
        terms = [
            (sign * as_weight(factor) * weight, literal)
            for factor, part in parts or [(1, objective)]
            for weight, literal in self._lower_objective(part)
        ]
        for index in self._soft:
            self.solver.set_weight(index, 0)
        self._soft = [self.solver.add_soft([-literal if w > 0 else literal], abs(w)) for w, literal in terms]

    def _lower_objective(self, objective: Any) -> list[tuple[Weight, int]]:
        weights, variables, _, definitions = to_cnf_objective(
            objective,
            encoding=self.encoding,
            csemap=self._csemap,
            ivarmap=self.ivarmap,
            supported=self.supported_global_constraints,
            supported_reified=self.supported_reified_global_constraints,
        )
        self._lower(definitions)
        return [(as_weight(w), self.solver_var(v)) for w, v in zip(weights, variables, strict=True)]

    # Back to CPMpy

    def _holds(self, result: Result, literal: Any) -> bool:
        """A variable that no constraint needed is false."""
        if isinstance(literal, NegBoolView):
            return not self._holds(result, ~literal)
        return literal.name in self._varmap and result.value(self._varmap[literal.name])

    def _read(self, result: Result) -> None:
        """A solver sets `_value`, as in CPMpy's template."""
        self.objective_value_ = None
        if result.cost is None:
            for variable in self.user_vars:
                variable.clear()
            return
        for variable in self.user_vars:
            if variable.is_bool():
                variable._value = self._holds(result, variable)
            else:
                terms, least = self.ivarmap[variable.name].encode_term()
                variable._value = int(least + sum(w for w, bit in terms if self._holds(result, bit)))
        if self.has_objective():
            value = self._objective.value() if isinstance(self._objective, FloatSum) else argval(self._objective)
            self.objective_value_ = int(value) if value == int(value) else None


_solvers = cpmpy.SolverLookup.base_solvers
cpmpy.SolverLookup.base_solvers = classmethod(lambda cls: [*_solvers(), ("wpm2", CPM_wpm2)])
