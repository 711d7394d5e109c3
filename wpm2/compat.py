"""Stand-ins for pysat.examples.rc2. RC2's tuning arguments are kept as attributes, and have no effect."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from copy import copy
from decimal import Decimal
from math import inf
from numbers import Rational
from typing import Any, NamedTuple, Self

from pysat.formula import IDPool

from .api.solve import as_formula
from .api.solver import Solver
from .formula.clauses import as_clause
from .formula.data import FormulaData, common_unit
from .formula.result import Result, Status
from .formula.weights import Weight, as_weight, format_weight

__all__ = ["RC2", "RC2Stratified"]

INFINITE = 1  # the level of the soft clauses whose weight is infinite
STATISTICS = ("restarts", "conflicts", "decisions", "propagations", "work")


class VariableMap(NamedTuple):
    """From the caller's variables to the solver's, and back. Later ones differ, to leave room for blocking."""

    e2i: dict[int, int]
    i2e: dict[int, int]


class Oracle:
    """What programs ask of RC2's SAT solver. Its literals are the solver's, as `vmap` gives them."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._phases: dict[int, int] = {}
        self._interrupt_waits = False
        self._last, self._assumptions = Result(status=Status.UNKNOWN), list[int]()
        self._totals: Counter[str] = Counter()

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> None:
        self._solver.add_hard(clause)

    def append_formula(self, formula: Iterable[Iterable[int]], no_return: bool = True) -> None:
        for clause in formula:
            self.add_clause(clause)

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        self._phases |= {abs(literal): literal for literal in as_clause(literals)}

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Whether the hard clauses have a model, at any cost. None after an interrupt."""
        return self.solve_limited(assumptions)

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        if not expect_interrupt:
            self.clear_interrupt()
        self.search(assumptions=as_clause(assumptions), on_model=lambda _: self._solver.interrupt())
        return self.get_status()

    def search(self, **arguments: Any) -> Result:
        """Solver.solve(), with the phases and the waiting interrupt."""
        if self._phases:
            arguments["hint"] = list(self._phases.values())
        self._assumptions = arguments.get("assumptions", [])
        self._last = result = (
            Result(status=Status.UNKNOWN) if self._interrupt_waits else self._solver.solve(**arguments)
        )
        self._totals.update({name: result.stats.get(name, 0) for name in (*STATISTICS, "seconds")})
        return result

    def get_status(self) -> bool | None:
        return None if self._last.status is Status.UNKNOWN else self._last.status is not Status.UNSATISFIABLE

    def get_model(self) -> list[int] | None:
        return self._last.model

    def get_core(self) -> list[Any] | None:
        if self.get_status() is not False or not self._assumptions:
            return None
        return self._solver.explain(self._assumptions, minimal=False) or None

    def interrupt(self) -> None:
        self._interrupt_waits = True
        self._solver.interrupt()

    def clear_interrupt(self) -> None:
        self._interrupt_waits = False

    def accum_stats(self) -> dict[str, int]:
        """Sums of Result.stats. A count that no engine reported is 0."""
        return {name: self._totals[name] for name in STATISTICS}

    def time(self) -> float:
        return float(self._last.stats.get("seconds", 0))

    def time_accum(self) -> float:
        return float(self._totals["seconds"])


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
        given, infinite = _without_infinite_weights(formula)
        self._solver, self._soft = Solver(given), given.soft.copy()
        same = {variable: variable for variable in range(1, given.variables + 1)}
        self.vmap, self.pool = VariableMap(same, dict(same)), IDPool(start_from=given.variables + 1)
        self._weight_types = {type(weight) for weight in getattr(formula, "wght", ()) if weight != inf}
        self._lower: Weight = sum(weight for weight in given.weights if weight < 0)  # no model costs less
        self._falsifiers: dict[int, int] = {}  # of soft clauses, by index
        self.oracle = Oracle(self._solver)
        for clause in infinite:
            self.add_clause(clause, inf)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def delete(self) -> None:
        self._solver.close()

    def add_clause(self, clause: Any, weight: Any = None) -> None:
        """A hard clause, a soft one, or PySAT's native [literals, bound] for "at most"."""
        exact = None if weight is None else 1 if weight == inf else as_weight(weight)
        if _is_at_most(clause):
            literals = self._add_at_most(*clause, soft=exact is not None)
        else:
            literals = self._mapped(clause)
            if exact is None:
                self._solver.add_hard(literals)
        if exact is not None:
            self._solver.add_soft(literals, exact, level=INFINITE if weight == inf else 0)
            self._soft.append(literals)
            self._lower += min(exact, 0)
            if weight != inf:
                self._weight_types.add(type(weight))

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
        self.oracle.interrupt()

    def clear_interrupt(self) -> None:
        """As in PySAT, `interrupted` still tells how the last call ended."""
        self.oracle.clear_interrupt()

    def oracle_time(self) -> float:
        return self.oracle.time_accum()

    def _compute(self) -> list[int] | None:
        result = self.oracle.search()
        self.interrupted = result.status in (Status.FEASIBLE, Status.UNKNOWN)
        if self.interrupted:
            self.clear_interrupt()
        self._lower = max(self._lower, result.level_bounds.get(0, self._lower))
        if result.level_bounds.get(INFINITE) or self.cost == inf:
            self.cost = inf
        elif any(issubclass(kind, Decimal) for kind in self._weight_types):
            self.cost = Decimal(format_weight(self._lower))
        elif all(issubclass(kind, Rational) for kind in self._weight_types):
            self.cost = self._lower
        else:
            self.cost = float(self._lower)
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


def _without_infinite_weights(formula: Any) -> tuple[FormulaData, list[Any]]:
    """The formula with 0 for each infinite weight, and the clauses that had one."""
    if inf not in getattr(formula, "wght", ()):
        return as_formula(formula), []
    finite = copy(formula)
    finite.wght = [0 if weight == inf else weight for weight in formula.wght]
    given = as_formula(finite)
    return given, [clause for clause, weight in zip(given.soft, formula.wght, strict=True) if weight == inf]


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
