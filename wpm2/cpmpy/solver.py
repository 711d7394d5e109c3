"""The solver interface of CPMpy."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import lcm
from time import monotonic
from typing import Any

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import argval, flatlist, is_int
from cpmpy.expressions.variables import _BoolVarImpl, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list

from .. import __version__
from ..api.set_up import LimitReached, SetUp
from ..api.solver import Solver
from ..errors import UsageError
from ..flattening.flattener import Flattener
from ..flattening.sums import weighted
from ..formula.result import Result, Status
from ..formula.weights import Weight, as_weight, simplest
from .catalogue import CONSTRAINTS, FUNCTIONS
from .expressions import Translator

HINT_WORK = 500_000  # for completing a hint; a bad partial one may be as hard as the whole model


class CPM_wpm2(SolverInterface):  # type: ignore[misc]
    supported_global_constraints = supported_reified_global_constraints = frozenset({*CONSTRAINTS, *FUNCTIONS})

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return __version__

    def __init__(self, cpm_model: Any = None, subsolver: None = None, **options: Any) -> None:
        """The model is flattened by the first call that needs it, so that the time limit of solve() covers that."""
        super().__init__(name="wpm2", subsolver=subsolver)
        self.solver, self._options = Solver(**options), options
        self._flat = Flattener(self.solver)
        self._translator = Translator(self._flat)
        self.ivarmap = self._translator.integers
        self._waiting: deque[Callable[[], None]] = deque()
        self._objective: Any = None
        self._sign = 1  # the solver's cost is the objective times this
        self._soft: list[int] = []
        self._hinted: list[tuple[Any, int]] = []
        self._hint: list[int] = []
        self._assumed: dict[int, Any] = {}
        if cpm_model is not None:
            self._note(cpm_model.constraints)
            if cpm_model.objective_ is not None:
                self._aim(cpm_model.objective_, cpm_model.objective_is_min)

    @property
    def encoding(self) -> str:
        """Of the integers that are not flattened yet."""
        return self._translator.encoding

    @encoding.setter
    def encoding(self, encoding: str) -> None:
        self._translator.encoding = encoding

    @property
    def native_model(self) -> Solver:
        self._catch_up()
        return self.solver

    def solver_var(self, cpm_var: Any) -> Any:
        """A literal for a Boolean variable, and a wpm2.Integer for an integer one. A constant stays as it is."""
        if is_int(cpm_var):
            return cpm_var
        if not isinstance(cpm_var, _NumVarImpl):
            raise TypeError(f"expected a variable, not {cpm_var}")
        if cpm_var.is_bool():
            return self._flat.literal(self._translator.literal(cpm_var))
        return self._flat.native_integer(self._translator.number(cpm_var))

    def add(self, cpm_expr: Any) -> "CPM_wpm2":
        self._catch_up()
        self._note(cpm_expr)
        self._catch_up_or_drop()
        return self

    __add__ = add

    def objective(self, expr: Any, minimize: bool = True) -> None:
        """Replaces any earlier objective."""
        self._catch_up()
        earlier = self._objective
        self._aim(expr, minimize)
        try:
            self._catch_up_or_drop()
        except Exception:
            self._objective = earlier
            raise

    def has_objective(self) -> bool:
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Replaces any earlier hint. It may be partial, and need not be a solution."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"the hint has {len(variables)} variables, but {len(values)} values")
        self._hinted = [(variable, int(value)) for variable, value in zip(variables, values, strict=True)]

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
            variables = sorted(self.user_vars, key=str)
            for _ in set_up.metered(itertools.count() if solution_limit is None else range(solution_limit)):
                result = self._search(set_up, [activation], [] if count else self._hint, None)
                if result.cost is None:
                    complete = result.status is Status.UNSATISFIABLE
                    break
                count, last = count + 1, result
                self._read(result)
                found = self._agreement((variable, int(variable.value())) for variable in variables)
                self.solver.add_hard([-activation, *(-literal for literal in found)])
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
        if set_up.rest().get("models") is not None:
            raise UsageError("models does not apply to CPMpy, which has solveAll()")

        def improved(result: Result) -> None:
            nonlocal shown
            if result.cost is not None and (shown is None or result.cost < shown):
                shown = result.cost
                self._read(result)
                self.print_display(display)

        def solve(assumed: list[int], **limit: Any) -> Result:
            on_model = None if display is None else improved
            if (target := set_up.rest().get("target")) is not None:
                limit["target"] = self._sign * as_weight(target)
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

    def _note(self, constraints: Any) -> None:
        self._waiting += [partial(self._post, constraint) for constraint in toplevel_list(constraints)]
        get_variables(constraints, collect=self.user_vars)

    def _prepare(self, set_up: SetUp, assumptions: Iterable[Any] | None) -> None:
        self._assumed = {self._assumption(a): a for a in flatlist([] if assumptions is None else list(assumptions))}
        with self._flat.paced_by(set_up):
            self._catch_up()
            self._translator.numbers(sorted(self.user_vars, key=str))  # some may be in no constraint that is left
            self._hint = self._agreement(self._hinted)

    def _catch_up(self) -> None:
        self._flat.flush()
        while self._waiting:
            self._waiting[0]()
            self._waiting.popleft()
            self._flat.flush()

    def _catch_up_or_drop(self) -> None:
        """What is refused must not be refused again by every later call."""
        try:
            self._catch_up()
        except Exception:
            self._waiting.clear()
            raise

    def _agreement(self, values: Iterable[tuple[Any, int]]) -> list[int]:
        """Literals of the solver that are true exactly if the variables have these values."""
        pairs = ((self._translator.number(variable), value) for variable, value in values)
        literals = [literal for total, value in pairs for literal in self._flat.fixing(total, value)]
        self._flat.flush()
        return literals

    def _assumption(self, variable: Any) -> int:
        if not isinstance(variable, _BoolVarImpl):
            raise TypeError(f"an assumption must be a Boolean variable or its negation, not {variable}")
        get_variables(variable, collect=self.user_vars)
        return int(self.solver_var(variable))

    def _post(self, constraint: Any) -> None:
        if isinstance(constraint, DirectConstraint):
            constraint.callSolver(self, self.solver)
        else:
            self._translator.require(constraint)

    def _aim(self, objective: Any, minimize: bool) -> None:
        self._objective = objective
        get_variables(objective.vars if isinstance(objective, FloatSum) else objective, collect=self.user_vars)
        self._waiting.append(partial(self._post_objective, objective, 1 if minimize else -1))

    def _post_objective(self, objective: Any, sign: int) -> None:
        factors: list[Weight] = [1]
        parts = [objective]
        if isinstance(objective, FloatSum):
            factors, parts = list(map(as_weight, [*objective.coeffs, objective.const])), [*objective.vars, 1]
        scale = lcm(*(factor.denominator for factor in factors))
        total = weighted([(int(f * scale), self._translator.objective(p)) for f, p in zip(factors, parts, strict=True)])
        self._sign = sign
        while self._soft:
            self.solver.set_weight(self._soft.pop(), 0)
        for index in self._flat.add_costs(total, simplest(Fraction(sign, scale))):
            self._soft.append(index)

    # Back to CPMpy

    def _read(self, result: Result) -> None:
        """A solver sets `_value`, as in CPMpy's template."""
        self.objective_value_ = None
        if result.cost is None:
            for variable in self.user_vars:
                variable.clear()
            return
        for variable in self.user_vars:
            value = self._flat.value(result, self._translator.number(variable))
            variable._value = bool(value) if variable.is_bool() else value
        if self.has_objective():
            value = self._objective.value() if isinstance(self._objective, FloatSum) else argval(self._objective)
            self.objective_value_ = int(value) if value == int(value) else None
