"""Stand-ins for pysat.examples.rc2. RC2's tuning arguments are kept as attributes, and have no effect."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

from .api.solver import Solver
from .formula.clauses import as_clause
from .formula.result import Result, Status
from .formula.weights import format_weight

__all__ = ["RC2", "RC2Stratified"]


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
        self.cost: Any = 0
        self.model: list[int] | None = None
        self.interrupted = False
        self._solver = Solver(formula)
        # The caller's variables and ours. Later ones are renumbered, to leave room for blocking.
        self._variables = {v: v for v in range(1, self._solver._formula.variables + 1)}
        self._weight_types = set(map(type, getattr(formula, "wght", ())))
        self._falsifiers: dict[int, int] = {}
        self._seconds = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def delete(self) -> None:
        self._solver.close()

    @cached_property
    def pool(self) -> Any:
        from pysat.formula import IDPool

        return IDPool(start_from=max(self._variables, default=0) + 1)

    def add_clause(self, clause: Any, weight: Any = None) -> None:
        """A hard clause, a soft one, or PySAT's native [literals, bound] for "at most"."""
        if isinstance(clause, list | tuple) and len(clause) in (2, 3) and isinstance(clause[0], list | tuple):
            coefficients = clause[2] if len(clause) == 3 else [1] * len(clause[0])
            terms = zip(coefficients, self._mapped(clause[0]), strict=True)
            self._solver.add_linear(terms, "<=", clause[1], weight=weight)
        elif weight is None:
            self._solver.add_hard(self._mapped(clause))
        else:
            self._solver.add_soft(self._mapped(clause), weight)
        self._weight_types.add(type(weight))

    def compute(self, expect_interrupt: bool = False) -> list[int] | None:
        """An optimal model, or None if there is none or the call was interrupted."""
        result = self._solver.solve()
        self._seconds += result.stats.get("seconds", 0.0)
        self.interrupted = result.status in (Status.FEASIBLE, Status.UNKNOWN)
        if result.status is not Status.OPTIMUM:
            return None
        self.cost = result.cost
        if any(issubclass(kind, Decimal) for kind in self._weight_types):
            self.cost = Decimal(format_weight(self.cost))
        elif any(issubclass(kind, float) for kind in self._weight_types):
            self.cost = float(self.cost)
        self.model = [v if result.value(ours) else -v for v, ours in sorted(self._variables.items())]
        return self.model

    def enumerate(self, block: int = 0, expect_interrupt: bool = False) -> Iterator[list[int]]:
        """Models, cheapest first. Each blocks itself, its satisfied set (1) or its falsified set (-1) for good."""
        while (model := self.compute()) is not None:
            assert self._solver.result
            if block:
                self._block_set(self._solver.result, satisfied=block == 1)
            else:
                self.add_clause([-literal for literal in model])
            yield model

    def interrupt(self) -> None:
        self.interrupted = True
        self._solver.interrupt()

    def clear_interrupt(self) -> None:
        """An interrupt never outlasts its call here, so only the flag is left to clear."""
        self.interrupted = False

    def oracle_time(self) -> float:
        return self._seconds

    def _mapped(self, clause: Any) -> list[int]:
        literals = as_clause(clause)
        for literal in literals:
            if abs(literal) not in self._variables:
                self._variables[abs(literal)] = self._solver.variable()
        return [self._variables[lit] if lit > 0 else -self._variables[-lit] for lit in literals]

    def _block_set(self, result: Result, satisfied: bool) -> None:
        soft = self._solver._formula.soft
        if not satisfied:
            self._solver.add_hard([literal for index in result.violated for literal in soft[index]])
            return
        holding = sorted(set(range(len(soft))) - set(result.violated))
        for index in holding:
            if index not in self._falsifiers:
                self._falsifiers[index] = self._solver.variable()
                for literal in soft[index]:
                    self._solver.add_hard([-self._falsifiers[index], -literal])
        self._solver.add_hard([self._falsifiers[index] for index in holding])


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
