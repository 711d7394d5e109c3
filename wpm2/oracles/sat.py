"""The PySAT oracle, on CaDiCaL, whose budget of conflicts is exact. Glucose tests its own only when it restarts.

It calls PySAT's compiled module directly. The Python classes around that module install a SIGINT
handler which jumps out of the solver and leaves it unusable; here Ctrl-C waits for the next slice.
"""

from collections.abc import Sequence

from ..errors import EngineError
from ..formula.clauses import Clauses, model_of
from ..problem import Steps
from .base import EncodingOracle

SLICE_WORK = 50_000  # CaDiCaL cannot be interrupted, so a call is cut into slices of about this much
LEAST_SLICE = 20  # conflicts
# Units of work, fitted on the shared instances.
PER_PROPAGATION, PER_CONFLICT, PER_LITERAL, PER_VARIABLE = 0.15, 25, 0.2, 0.05


class BackEnd:
    """The private functions of PySAT that are used here."""

    def __init__(self) -> None:
        import pysolvers

        names = ("new", "add_cl", "solve_lim", "cbudget", "core", "model", "acc_stats", "del")
        try:
            functions = [getattr(pysolvers, f"cadical195_{name}") for name in names]
        except AttributeError as error:
            raise EngineError(f"this release of PySAT does not suit the oracle sat ({error}); use cdcl") from None
        self.new, self.add, self.solve, self.budget, self.core, self.model, self.stats, self.delete = functions


class SatOracle(EncodingOracle):
    _solver = None  # until it is built

    def __init__(self, incremental: bool = False) -> None:
        super().__init__(incremental)
        self._back_end = BackEnd()
        self._solver = self._back_end.new()
        self._slice = 100  # conflicts; follows SLICE_WORK
        self._searched = 0.0  # the work that CaDiCaL's counters stood for after the last slice
        self._assumptions: list[int] = []

    def __del__(self) -> None:
        if self._solver is not None:
            self._back_end.delete(self._solver, None)

    def model(self) -> bytes:
        self.budget.charge(2 * PER_VARIABLE * self.variables)
        return model_of(self._back_end.model(self._solver) or (), self.variables)

    def prefer(self, literals: Sequence[int]) -> None:
        """CaDiCaL would keep such phases for good, instead of starting from them."""

    def _add(self, clause: list[int]) -> None:
        self._back_end.add(self._solver, clause)

    def _feed(self, clauses: Clauses, position: int, most: int) -> int:
        end = clauses.feed(self._back_end.add, self._solver, position, most)
        self.budget.charge(PER_LITERAL * (end - position))
        return end

    def _solve(self, assumptions: list[int], conflicts: int | None) -> Steps[bool | None]:
        self._assumptions = assumptions
        if conflicts == 0:  # it would mean no limit
            conflicts = 1
        while conflicts is None or conflicts > 0:
            yield None
            allowed = self._slice if conflicts is None else min(conflicts, self._slice)
            self._back_end.budget(self._solver, allowed)
            answer: int = self._back_end.solve(self._solver, assumptions, 0)
            work = self._charge(len(assumptions))
            if answer:
                return answer > 0
            if allowed == self._slice:
                self._slice = max(LEAST_SLICE, int(allowed * min(2.0, SLICE_WORK / (work + 1))))
            if conflicts is not None:
                conflicts -= allowed
        return None

    def _charge(self, assumptions: int) -> float:
        stats, before = self._back_end.stats(self._solver), self._searched
        self.conflicts = stats["conflicts"]
        self._searched = PER_PROPAGATION * stats["propagations"] + PER_CONFLICT * stats["conflicts"]
        work: float = self._searched - before + PER_LITERAL * assumptions + PER_VARIABLE * self.variables
        self.budget.charge(work)
        return work

    def _core(self) -> list[int]:
        return self._back_end.core(self._solver, self._assumptions) or []
