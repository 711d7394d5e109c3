"""The Z3 oracle: at-most and at-least constraints stay linear constraints, with weights of any size."""

import ctypes
from collections.abc import Iterable, Sequence
from threading import Lock
from typing import Any

import z3

from ..errors import EngineError
from ..formula.clauses import Clauses
from ..problem import IntegerLinear, IntegerVariable, Linear, Problem, Steps
from ..problem.linear import spelled_out
from ..runtime.budget import Budget
from .base import Oracle, Sum
from .z3_bulk import Bulk
from .z3_checks import TICKS, UNLIMITED, Checks
from .z3_integers import Ast, IntegerSums

__all__ = ["TICKS", "UNLIMITED", "Z3Oracle", "z3_oracle"]

NATIVE_RANGE = 1 << 30  # Z3's pseudo-Boolean theory holds 32-bit coefficients
TERMS_PER_STEP = 500
LARGE_LOAD = 20_000  # literals

# For sums of 0/1 variables and nothing else. The older simplex is the faster, and no theory needs equalities.
OWN_ARITHMETIC = {
    "auto_config": False,
    "relevancy": 0,
    "arith.solver": 2,
    "arith.propagate_eqs": False,
    "arith.eager_eq_axioms": False,
}

# Units of work, fitted on industrial and pseudo-Boolean instances.
START_WORK = 40_000
PER_LOADED_LITERAL, PER_MODEL_VALUE, PER_ASSUMPTION, PER_SUMMAND, PER_NEW_INTEGER = 1.2, 0.5, 1, 3, 100
PER_INTEGER_TERM, PER_INTEGER_VALUE = 25, 15
PER_UNREAD_LITERAL = 10  # at most

_compaction = Lock()


def _address_of(name: str) -> int:
    """Each of Z3's Python wrappers keeps its C function as a default argument, which Z3 does not promise."""
    try:
        function = getattr(z3.z3core, name).__defaults__[0].f
        address = ctypes.cast(function, ctypes.c_void_p).value if function.__name__ == name else None
    except (AttributeError, TypeError, IndexError, ctypes.ArgumentError):
        address = None
    if not address:
        raise EngineError(f"Z3 {z3.get_version_string()} hides its function {name}; install z3-solver 5.5")
    return address


def fits_natively(problem: Problem) -> bool:
    if problem.integers:
        return False
    return max([sum(problem.weights), *(sum(row.weights) for row in problem.linear)]) < NATIVE_RANGE


class Z3Oracle(Oracle):
    """Sums go to Z3's pseudo-Boolean theory where they fit, and otherwise to its integer arithmetic.

    With `linear_arithmetic` they all go there, as in the WPM2 paper.
    `finite` chooses the finite-domain solver, which has no arithmetic. A `context` may hold other theories.
    An integer of the problem is one of Z3's. It is tied to its bits only once a constraint or a call names one.
    """

    native_sums = True

    def __init__(
        self, kept: bool = False, finite: bool = False, context: Any = None, linear_arithmetic: bool = False
    ) -> None:
        super().__init__()
        self.linear_arithmetic = linear_arithmetic
        self.context = context or z3.Context()
        self.solver = z3.SolverFor("QF_FD", ctx=self.context) if finite else z3.SimpleSolver(ctx=self.context)
        self.solver.set(ctrl_c=False)
        if not finite and context is None:
            self.solver.set(**OWN_ARITHMETIC)
        self._sort = z3.BoolSort(self.context)
        handles = self.context.ref(), self.solver.solver, self._sort.ast
        self._bulk = Bulk(_address_of, *(handle.value for handle in handles))
        self._integers = IntegerSums(self.solver, self._ast, declare=context is None)
        self.checks = Checks(self.solver, disposable=not kept)
        self._unread = 0  # literals that Z3 takes in at the next check
        self._untied: dict[int, IntegerVariable] = {}  # by each of their bits
        self._integers_loaded = 0

    def term(self, literal: int) -> Any:
        return z3.BoolRef(self._ast(literal), self.context)

    def load(self, problem: Problem, budget: Budget, final: bool = True) -> Steps[None]:
        if not self.calls:
            budget.charge(START_WORK)
        return super().load(problem, budget, final)

    def model(self) -> bytes:
        # Compacting a model takes several times as long as finding it, and only a global parameter prevents it.
        with _compaction:
            chosen = z3.get_param("model.compact")
            z3.set_param("model.compact", False)
            try:
                model = self.solver.model()
            finally:
                z3.set_param("model.compact", chosen)
        self.budget.charge(PER_MODEL_VALUE * self.variables)
        values = bytearray(self._bulk.values(model.model.value, self.variables))
        for integer in dict.fromkeys(self._untied.values()):
            self.budget.charge(PER_INTEGER_VALUE)
            for bit, digit in zip(integer.bits, reversed(self._integers.digits(integer, model.model)), strict=False):
                values[bit] = digit == "1"
        return bytes(values)

    def fixing(self, literals: list[int]) -> list[int]:
        values, others = spelled_out(dict.fromkeys(self._untied.values()), literals)
        if not values:
            return literals
        guard = self.new_variable()
        for integer, value in values:
            self.budget.charge(2 * PER_INTEGER_TERM)
            for sign in 1, -1:
                self._assert(self._integers.at_least([self._integers.multiple(integer, sign)], sign * value), guard)
        return [*others, guard]

    def prefer(self, literals: Sequence[int]) -> None:
        """Z3 keeps the phases of its own last model, and no others."""

    def require(self, constraint: Linear) -> Steps[None]:
        if isinstance(constraint, IntegerLinear):
            yield from self._require_with_integers(constraint)
            return
        literals, weights, bound, guard = constraint
        self._tie(literals)
        if self.linear_arithmetic:
            products = yield from self._products(literals, weights)
            self._assert(self._integers.at_least(products, bound), guard)
        else:
            yield from self._at_most([-literal for literal in literals], weights, sum(weights) - bound, guard)

    def sum(self, literals: list[int], weights: list[int]) -> Sum:
        self._tie(literals)

        def at_most(k: int) -> Steps[int]:
            guard = self.new_variable()
            if self.linear_arithmetic:
                yield from self._integers_at_most(literals, weights, k, guard)
            else:
                yield from self._at_most(literals, weights, k, guard)
            return guard

        return at_most

    def _declare(self, problem: Problem) -> Steps[None]:
        for integer in problem.integers[self._integers_loaded :]:
            self._untied.update(dict.fromkeys(integer.bits, integer))
        self._integers_loaded = len(problem.integers)
        yield from ()

    def _require_with_integers(self, constraint: IntegerLinear) -> Steps[None]:
        literals = [literal for _, literal in constraint.booleans]
        self._tie(literals)
        terms = yield from self._products(literals, [weight for weight, _ in constraint.booleans])
        for count, (coefficient, integer) in enumerate(constraint.integers):
            if count % TERMS_PER_STEP == 0:
                yield None
            terms.append(self._integers.multiple(integer, coefficient))
            self.budget.charge(PER_INTEGER_TERM)
        self._assert(self._integers.at_least(terms, constraint.least), *constraint.conditions)

    def _tie(self, literals: Iterable[int]) -> None:
        for literal in literals if self._untied else ():
            if integer := self._untied.get(abs(literal)):
                self.budget.charge(PER_NEW_INTEGER * len(integer.bits))
                self._integers.tie(integer)
                for bit in integer.bits:
                    del self._untied[bit]

    def _at_most(self, literals: list[int], weights: list[int], k: int, guard: int) -> Steps[None]:
        """What is a clause goes to Z3 as one, which costs it much less."""
        yield None
        unless = [-guard] if guard else []
        if k < 0:
            self.add_clause(unless)
            return
        for literal, weight in zip(literals, weights, strict=True):
            if weight > k:
                self.add_clause([*unless, -literal])
        literals = [literal for literal, weight in zip(literals, weights, strict=True) if weight <= k]
        weights = [weight for weight in weights if weight <= k]
        if sum(weights) <= k:
            return
        if sum(weights) - min(weights) <= k:
            self.add_clause([*unless, *(-literal for literal in literals)])
        elif sum(weights) < NATIVE_RANGE:
            size = len(literals)
            self._count_loaded(PER_SUMMAND * size)
            terms, coefficients = (z3.Ast * size)(*map(self._bulk.address, literals)), (ctypes.c_int * size)(*weights)
            self._assert(z3.Z3_mk_pble(self.context.ref(), size, terms, coefficients, k), guard)
        else:
            yield from self._integers_at_most(literals, weights, k, guard)

    def _integers_at_most(self, literals: list[int], weights: list[int], k: int, guard: int) -> Steps[None]:
        products = yield from self._products(literals, weights)
        self._assert(self._integers.at_most(products, k), guard)

    def _products(self, literals: list[int], weights: list[int]) -> Steps[list[Ast]]:
        products: list[Ast] = []
        for literal, weight in zip(literals, weights, strict=True):
            if len(products) % TERMS_PER_STEP == 0:
                yield None
            known = len(self._integers)
            products.append(self._integers.product(literal, weight))
            self.budget.charge(PER_SUMMAND + PER_NEW_INTEGER * (len(self._integers) - known))
        return products

    def _assert(self, atom: Ast, *guards: int) -> None:
        context, held = self.context.ref(), z3.BoolRef(atom, self.context)
        if any(guards):
            self._tie(guards)
            either = [*(self._ast(-guard) for guard in guards), held.ast]
            held = z3.BoolRef(z3.Z3_mk_or(context, len(either), (z3.Ast * len(either))(*either)), self.context)
        z3.Z3_solver_assert(context, self.solver.solver, held.ast)

    def _ast(self, literal: int) -> Ast:
        return (z3.Ast * 1)(self._bulk.address(literal))[0]

    def _add(self, clause: list[int]) -> None:
        self._tie(clause)
        self._bulk.add(clause)
        self._count_loaded(len(clause) + 1)

    def _feed(self, clauses: Clauses, position: int, most: int) -> int:
        end = self._bulk.feed(clauses, position, most)
        if self._untied:
            self._tie(clauses.literals[position:end])
        self._count_loaded(end - position)
        return end

    def _count_loaded(self, literals: int) -> None:
        self.budget.charge(PER_LOADED_LITERAL * literals)
        self._unread += literals

    def _solve(self, assumptions: list[int], conflicts: int | None) -> Steps[bool | None]:
        self._tie(assumptions)
        self.budget.charge(PER_ASSUMPTION * len(assumptions))
        # The first slice must outlast Z3's reading: cut off there, its finite-domain solver can lose a sum.
        # A small load fits in any first slice. It is left out, so that the limit seldom changes.
        setup = PER_UNREAD_LITERAL * self._unread if self._unread > LARGE_LOAD else 0
        self._unread = 0
        return self.checks.run(lambda: self._bulk.check(assumptions), self.budget, conflicts, setup)

    def _core(self) -> list[int]:
        core, context = self.solver.unsat_core(), self.context.ref()
        self.budget.charge(PER_SUMMAND * len(core))
        return [self._bulk.literal(z3.Z3_ast_vector_get(context, core.vector, i).value) for i in range(len(core))]


def z3_oracle(problem: Problem | None, linear_arithmetic: bool) -> Oracle:
    if linear_arithmetic:
        return Z3Oracle(problem is None, linear_arithmetic=True)
    return Z3Oracle(problem is None, finite=problem is not None and fits_natively(problem))
