"""Stand-ins for pysat.examples.rc2. RC2's tuning arguments are kept as attributes, and have no effect."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any, NamedTuple, Self

from pysat.formula import IDPool

from .api.solve import as_formula
from .api.solver import Solver
from .formula.clauses import as_clause
from .formula.data import common_unit
from .formula.result import Result, Status
from .formula.weights import Weight, as_weight, format_weight

__all__ = ["RC2", "RC2Stratified"]


class VariableMap(NamedTuple):
    """From the caller's variables to the solver's, and back. Later ones differ, to leave room for blocking."""

    e2i: dict[int, int]
    i2e: dict[int, int]


class RC2:
    def __init__(
        self,
        formula: Any,
        solver: str = "g3",
        adapt: bool = False,
        exhaust: bool = False,
        incr: bool = False,
        minz: bool = False,
        process: int = 0,
        trim: int = 0,
        verbose: int = 0,
    ) -> None:
        self.solver, self.adapt, self.exhaust, self.incr = solver, adapt, exhaust, incr
        self.minz, self.process, self.trim, self.verbose = minz, process, trim, verbose
        self.cost: Any = 0  # the optimum, or after an interrupt a lower bound
        self.model: list[int] | None = None
        self.interrupted = False
        given = as_formula(formula)
        self._solver, self._soft = Solver(given), given.soft.copy()
        same = {variable: variable for variable in range(1, given.variables + 1)}
        self.vmap, self.pool = VariableMap(same, dict(same)), IDPool(start_from=given.variables + 1)
        self._weight_types = set(map(type, getattr(formula, "wght", ())))
        self._floor: Weight = sum(weight for weight in given.weights if weight < 0)  # no model costs less
        self._falsifiers: dict[int, int] = {}  # of soft clauses, by index
        self._interrupt_waits = False
        self._seconds = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def delete(self) -> None:
        self._solver.close()

    def add_clause(self, clause: Any, weight: Any = None) -> None:
        """A hard clause, a soft one, or PySAT's native [literals, bound] for "at most"."""
        exact = None if weight is None else as_weight(weight)
        if _is_at_most(clause):
            literals = self._add_at_most(*clause, soft=exact is not None)
        else:
            literals = self._mapped(clause)
            if exact is None:
                self._solver.add_hard(literals)
        if exact is not None:
            self._solver.add_soft(literals, exact)
            self._soft.append(literals)
            self._weight_types.add(type(weight))
            self._floor += min(exact, 0)

    def compute(self, expect_interrupt: bool = False) -> list[int] | None:
        """An optimal model, or None if there is none or the call was interrupted."""
        if not expect_interrupt:
            self.clear_interrupt()
        return self._compute()

    def enumerate(self, block: int = 0, expect_interrupt: bool = False) -> Iterator[list[int]]:
        """Models, cheapest first. Each blocks itself, its satisfied set (1) or its falsified set (-1) for good."""
        model = self.compute(expect_interrupt)
        while model is not None:
            assert self._solver.result
            if block == 1:
                self._block_satisfied(self._solver.result)
            elif block == -1:
                self._solver.add_hard([lit for index in self._solver.result.violated for lit in self._soft[index]])
            else:
                self.add_clause([-literal for literal in model])
            yield model
            model = self._compute()

    def interrupt(self) -> None:
        """Ends the call that is under way, or else the next one that expects it. May be called from any thread."""
        self._interrupt_waits = True
        self._solver.interrupt()

    def clear_interrupt(self) -> None:
        """As in PySAT, `interrupted` still tells how the last call ended."""
        self._interrupt_waits = False

    def oracle_time(self) -> float:
        return self._seconds

    def _compute(self) -> list[int] | None:
        result = Result(status=Status.UNKNOWN) if self._interrupt_waits else self._solver.solve()
        self._seconds += result.stats.get("seconds", 0.0)
        self.interrupted = result.status in (Status.FEASIBLE, Status.UNKNOWN)
        if self.interrupted:
            self.clear_interrupt()
        if result.lower_bound is not None:
            self._floor = max(self._floor, result.lower_bound)
        self.cost = self._floor
        if any(issubclass(kind, Decimal) for kind in self._weight_types):
            self.cost = Decimal(format_weight(self._floor))
        elif any(issubclass(kind, float) for kind in self._weight_types):
            self.cost = float(self._floor)
        if result.status is not Status.OPTIMUM:
            return None
        self.model = [v if result.value(ours) else -v for v, ours in sorted(self.vmap.e2i.items())]
        return self.model

    def _mapped(self, clause: Any) -> list[int]:
        literals, (e2i, i2e) = as_clause(clause), self.vmap
        for variable in map(abs, literals):
            if variable not in e2i:
                e2i[variable] = ours = self._solver.variable()
                i2e[ours] = variable
                self.pool.top = max(self.pool.top, variable)
        return [e2i[literal] if literal > 0 else -e2i[-literal] for literal in literals]

    def _add_at_most(self, members: Any, bound: Any, coefficients: Any = (), *, soft: bool) -> list[int]:
        """A soft one gives the unit clause that holds just if it does."""
        literals = self._mapped(members)
        terms = list(zip(list(coefficients) or [1] * len(literals), literals, strict=True))
        if not soft:
            self._solver.add_linear(terms, "<=", bound)
            return []
        holds = self._solver.variable()
        step = common_unit({as_weight(bound, "bound"), *(as_weight(c, "coefficient") for c, _ in terms)})
        self._solver.add_linear(terms, "<=", bound, only_if=[holds])
        self._solver.add_linear(terms, ">=", as_weight(bound) + step, only_if=[-holds])
        return [holds]

    def _block_satisfied(self, result: Result) -> None:
        holding = sorted(set(range(len(self._soft))) - set(result.violated))
        for index in holding:
            if index not in self._falsifiers:
                self._falsifiers[index] = self._solver.variable()
                for literal in self._soft[index]:
                    self._solver.add_hard([-self._falsifiers[index], -literal])
        self._solver.add_hard([self._falsifiers[index] for index in holding])


def _is_at_most(clause: Any) -> bool:
    return isinstance(clause, list | tuple) and len(clause) in (2, 3) and isinstance(clause[0], Collection)


class RC2Stratified(RC2):
    def __init__(
        self,
        formula: Any,
        solver: str = "g3",
        adapt: bool = False,
        blo: str = "div",
        exhaust: bool = False,
        incr: bool = False,
        minz: bool = False,
        nohard: bool = False,
        process: int = 0,
        trim: int = 0,
        verbose: int = 0,
    ) -> None:
        super().__init__(formula, solver, adapt, exhaust, incr, minz, process, trim, verbose)
        self.blo, self.nohard, self.hard = blo, nohard, not nohard
