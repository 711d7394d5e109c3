"""The PySAT oracle.

It calls PySAT's compiled module directly. The Python classes around that module install a SIGINT
handler which jumps out of the solver and leaves it unusable; here Ctrl-C waits for the next slice.
"""

from collections.abc import Sequence
from time import perf_counter

import pysolvers

from .. import encodings
from ..clauses import Clauses, model_of
from ..problem import Linear, Steps
from .base import Oracle, Sum

SLICE_SECONDS = 0.1
SWITCH_SECONDS = 0.3  # plus the time that loading takes again


class BackEnd:
    def __init__(self, name: str) -> None:
        self.cadical = name.startswith("cadical")
        self.add, self.solve, self.budget, self.core, self.model, self.prefer, self.delete = (
            getattr(pysolvers, f"{name}_{function}")
            for function in ("add_cl", "solve_lim", "cbudget", "core", "model", "setphases", "del")
        )


GLUCOSE, CADICAL = BackEnd("glucose3"), BackEnd("cadical153")


class SatOracle(Oracle):
    """Glucose's calls are cheap and release the GIL. CaDiCaL takes over a single solve that turns out hard."""

    def __init__(self, incremental: bool = False) -> None:
        super().__init__(incremental)
        self._back_end, self._solver = GLUCOSE, pysolvers.glucose3_new()
        self._slice = 300  # conflicts; follows SLICE_SECONDS
        self._assumptions: list[int] = []

    def __del__(self) -> None:
        self._back_end.delete(self._solver, *[None] * self._back_end.cadical)

    def model(self) -> bytes:
        return model_of(self._back_end.model(self._solver) or (), self.variables)

    def prefer(self, literals: Sequence[int]) -> None:
        self._back_end.prefer(self._solver, literals)

    def require(self, constraint: Linear) -> Steps[None]:
        return encodings.require(self, constraint)

    def sum(self, literals: list[int], weights: list[int]) -> Sum:
        return encodings.WeightedSum(self, literals, weights).at_most

    def _add(self, clause: list[int]) -> None:
        self._back_end.add(self._solver, clause)

    def _feed(self, clauses: Clauses, position: int, most: int) -> int:
        return clauses.feed(self._back_end.add, self._solver, position, most)

    def _solve(self, assumptions: list[int], conflicts: int | None) -> Steps[bool | None]:
        self._assumptions = assumptions
        while conflicts is None or conflicts > 0:
            yield
            if self._switch_due():
                yield from self._switch()
            budget = self._slice if conflicts is None else min(conflicts, self._slice)
            start = perf_counter()
            self._back_end.budget(self._solver, budget)
            if self._back_end.cadical:
                answer = {1: True, -1: False}.get(self._back_end.solve(self._solver, assumptions, 0))
            else:  # the last argument releases the GIL
                answer = self._back_end.solve(self._solver, assumptions, 0, 1)
            self.seconds += (spent := perf_counter() - start)
            if answer is not None:
                return answer
            if budget == self._slice:
                self._slice = max(100, int(budget * min(2.0, SLICE_SECONDS / spent)))
            if conflicts is not None:
                conflicts -= budget
        return None

    def _switch_due(self) -> bool:
        size = len(self.hard.literals) + len(self.added.literals)
        return self._back_end is GLUCOSE and not self.incremental and self.seconds > SWITCH_SECONDS + 1e-6 * size

    def _switch(self) -> Steps[None]:
        solver = pysolvers.cadical153_new()
        try:
            for clauses in (self.hard, self.added):
                position = 0
                while position < len(clauses.literals):
                    position = clauses.feed(CADICAL.add, solver, position, 50_000)
                    yield
        except BaseException:
            CADICAL.delete(solver, None)
            raise
        GLUCOSE.delete(self._solver)
        self._back_end, self._solver, self._slice = CADICAL, solver, 300

    def _core(self) -> list[int]:
        return self._back_end.core(self._solver, *[self._assumptions] * self._back_end.cadical) or []
