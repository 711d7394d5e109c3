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
from ..tune import T
from .base import Oracle, Sum

SLICE_SECONDS = 0.1


class SatOracle(Oracle):
    def __init__(self, incremental: bool = False, back_end: str = T("SAT", "cadical153")) -> None:
        super().__init__(incremental)
        self._cadical = back_end.startswith("cadical")
        self._add_cl, self._solve_lim, self._budget, self._get_core, self._model, self._phases, self._del = (
            getattr(pysolvers, f"{back_end}_{name}")
            for name in ("add_cl", "solve_lim", "cbudget", "core", "model", "setphases", "del")
        )
        self._solver = getattr(pysolvers, f"{back_end}_new")()
        self._slice = 300  # conflicts; follows SLICE_SECONDS
        self._assumptions: list[int] = []

    def __del__(self) -> None:
        if hasattr(self, "_solver"):
            self._del(self._solver, *[None] * self._cadical)

    def model(self) -> bytes:
        return model_of(self._model(self._solver) or (), self.variables)

    def prefer(self, literals: Sequence[int]) -> None:
        self._phases(self._solver, literals)

    def require(self, constraint: Linear) -> Steps[None]:
        return encodings.require(self, constraint)

    def sum(self, literals: list[int], weights: list[int]) -> Sum:
        return encodings.WeightedSum(self, literals, weights).at_most

    def _add(self, clause: list[int]) -> None:
        self._add_cl(self._solver, clause)

    def _feed(self, clauses: Clauses, position: int, most: int) -> int:
        return clauses.feed(self._add_cl, self._solver, position, most)

    def _solve(self, assumptions: list[int], conflicts: int | None) -> Steps[bool | None]:
        self._assumptions = assumptions
        while conflicts is None or conflicts > 0:
            yield
            budget = self._slice if conflicts is None else min(conflicts, self._slice)
            start = perf_counter()
            self._budget(self._solver, budget)
            if self._cadical:
                answer = {1: True, -1: False}.get(self._solve_lim(self._solver, assumptions, 0))
            else:  # the last argument releases the GIL
                answer = self._solve_lim(self._solver, assumptions, 0, 1)
            if answer is not None:
                return answer
            if budget == self._slice:
                self._slice = max(100, int(budget * min(2.0, SLICE_SECONDS / (perf_counter() - start))))
            if conflicts is not None:
                conflicts -= budget
        return None

    def _core(self) -> list[int]:
        return self._get_core(self._solver, *[self._assumptions] * self._cadical) or []
