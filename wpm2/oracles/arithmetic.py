"""The Z3 oracle: at-most and at-least constraints stay linear constraints, with weights of any size."""

import ctypes
from collections.abc import Sequence
from typing import Any

import z3

from ..errors import Undecided
from ..formula.clauses import Clauses
from ..formula.weights import format_weight
from ..problem import Linear, Problem, Steps
from .base import Oracle, Sum
from .z3_bulk import Bulk

NATIVE_RANGE = 1 << 30  # Z3's pseudo-Boolean theory holds 32-bit coefficients
UNLIMITED = (1 << 32) - 1
FIRST_SLICE = 500_000  # work
TICKS = 4  # of Z3's resource count in a unit of work


def _address_of(name: str) -> int:
    """Each of Z3's Python wrappers keeps its C function as a default argument."""
    return ctypes.cast(getattr(z3.z3core, name).__defaults__[0].f, ctypes.c_void_p).value or 0


def fits_natively(problem: Problem) -> bool:
    return max([sum(problem.weights), *(sum(row.weights) for row in problem.linear)]) < NATIVE_RANGE


class Z3Oracle(Oracle):
    """With `finite`, Z3's finite-domain solver takes the sums; otherwise its integer arithmetic does."""

    native_sums = True

    def __init__(self, incremental: bool = False, finite: bool = False, context: Any = None) -> None:
        super().__init__(incremental)
        self.context = context or z3.Context()
        self.solver = z3.SolverFor("QF_FD", ctx=self.context) if finite else z3.SimpleSolver(ctx=self.context)
        self.solver.set("ctrl_c", False)
        if not finite and context is None:
            self.solver.set("relevancy", 0)
        self._sort = z3.BoolSort(self.context)
        handles = self.context.ref(), self.solver.solver, self._sort.ast
        self._bulk = Bulk(_address_of, *(handle.value for handle in handles))
        self._ticks = 0

    def term(self, literal: int) -> Any:
        return z3.BoolRef((z3.Ast * 1)(self._bulk.address(literal))[0], self.context)

    def model(self) -> bytes:
        model = self.solver.model()
        return self._bulk.values(model.model.value, self.variables)

    def prefer(self, literals: Sequence[int]) -> None:
        """Z3 keeps the phases of its own last model, and no others."""

    def require(self, constraint: Linear) -> Steps[None]:
        literals, weights, bound, guard = constraint
        self._at_most([-literal for literal in literals], weights, sum(weights) - bound, guard)
        yield None

    def sum(self, literals: list[int], weights: list[int]) -> Sum:
        def at_most(k: int) -> Steps[int]:
            yield None
            guard = self.new_variable()
            self._at_most(literals, weights, k, guard)
            return guard

        return at_most

    def _at_most(self, literals: list[int], weights: list[int], k: int, guard: int) -> None:
        """What is a clause goes to Z3 as one, which costs it much less."""
        unless = [-guard] if guard else []
        if k < 0:
            self.add_clause(unless)
            return
        for literal, weight in zip(literals, weights, strict=True):
            if weight > k:
                self.add_clause([*unless, -literal])
        literals = [literal for literal, weight in zip(literals, weights, strict=True) if weight <= k]
        weights, context = [weight for weight in weights if weight <= k], self.context
        if sum(weights) <= k:
            return
        if sum(weights) - min(weights) <= k:
            self.add_clause([*unless, *(-literal for literal in literals)])
            return
        size = len(literals)
        if sum(weights) < NATIVE_RANGE:
            terms = (z3.Ast * size)(*map(self._bulk.address, literals))
            atom = z3.BoolRef(z3.Z3_mk_pble(context.ref(), size, terms, (ctypes.c_int * size)(*weights), k), context)
        else:
            zero, *numbers, most = (z3.IntVal(format_weight(n), context) for n in (0, *weights, k))
            costs = [z3.If(self.term(lit), number, zero) for lit, number in zip(literals, numbers, strict=True)]
            atom = z3.Sum(costs) <= most
        implied = z3.Or(self.term(-guard), atom) if guard else atom
        z3.Z3_solver_assert(context.ref(), self.solver.solver, implied.ast)

    def _add(self, clause: list[int]) -> None:
        self._bulk.add(clause)

    def _feed(self, clauses: Clauses, position: int, most: int) -> int:
        return self._bulk.feed(clauses, position, most)

    def _solve(self, assumptions: list[int], conflicts: int | None) -> Steps[bool | None]:
        # A resumed check starts over with what it learnt, so slices grow to let long ones finish.
        work = FIRST_SLICE
        while True:
            yield None
            budget = self.budget
            milliseconds = int(max(1, min(UNLIMITED, 1000 * budget.seconds_left() + 1)))
            self.solver.set("timeout", milliseconds, "rlimit", work * TICKS, "max_conflicts", conflicts or UNLIMITED)
            budget.wakers.append(self.solver.interrupt)
            try:
                answer = self._bulk.check(assumptions) if work == FIRST_SLICE else self._long_check(assumptions)
            finally:
                budget.wakers.remove(self.solver.interrupt)
            ticks = self.solver.statistics().get_key_value("rlimit count")
            budget.charge(100 + (ticks - self._ticks) % (UNLIMITED + 1) / TICKS)
            self._ticks = ticks
            if answer:
                return answer > 0
            reason = self.solver.reason_unknown()
            if conflicts is not None:
                return None
            if "memory" in reason:
                raise MemoryError
            if not budget.exhausted and not any(word in reason for word in ("timeout", "cancel", "interrupt", "limit")):
                raise Undecided(f"Z3 cannot decide this problem: {reason}")
            work = min(work + work // 4, UNLIMITED // TICKS)

    def _long_check(self, assumptions: list[int]) -> int:
        """In a thread, so that this one can take Ctrl-C meanwhile."""
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(1) as pool:
            try:
                return pool.submit(self._bulk.check, assumptions).result()
            except BaseException:
                self.solver.interrupt()
                raise

    def _core(self) -> list[int]:
        core, context = self.solver.unsat_core(), self.context.ref()
        return [self._bulk.literal(z3.Z3_ast_vector_get(context, core.vector, i).value) for i in range(len(core))]


def z3_oracle(problem: Problem | None, linear_arithmetic: bool) -> Oracle:
    return Z3Oracle(problem is None, finite=problem is not None and fits_natively(problem))
