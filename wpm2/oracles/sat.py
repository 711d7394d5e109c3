"""The PySAT oracle, on CaDiCaL, whose budget of conflicts is exact. Glucose tests its own only when it restarts.

It calls PySAT's compiled module directly. The Python classes around that module install a SIGINT
handler which jumps out of the solver and leaves it unusable; here Ctrl-C waits for the next slice.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

from ..errors import EngineError
from ..formula.clauses import Clauses, model_of
from ..problem import Problem, Steps
from ..runtime.budget import Budget
from .base import EncodingOracle

SLICE_WORK = 50_000  # CaDiCaL cannot be interrupted, so a call is cut into slices of about this much
LEAST_SLICE = 20  # conflicts
MOST_INPROCESSED = 200_000  # literals; on more, one round of inprocessing can outlast a time limit by seconds
# Units of work, fitted on the shared instances.
PER_PROPAGATION, PER_CONFLICT, PER_LITERAL, PER_VARIABLE = 0.15, 25, 0.2, 0.05


class BackEnd:
    """The private functions of PySAT that are used here."""

    def __init__(self) -> None:
        import pysolvers

        def function(name: str) -> Any:
            try:
                return getattr(pysolvers, f"cadical195_{name}")
            except AttributeError as error:
                raise EngineError(f"this release of PySAT does not suit the oracle sat ({error}); use cdcl") from None

        self.new, self.set, self.add, self.delete = map(function, ("new", "set", "add_cl", "del"))
        self.budget, self.solve, self.stats = map(function, ("cbudget", "solve_lim", "acc_stats"))
        self.core, self.model = map(function, ("core", "model"))


class SatOracle(EncodingOracle):
    # The finalizer runs no Python code, in which Ctrl-C would be swallowed.
    __del__ = property(attrgetter("_delete"))
    _delete: Callable[[], object] = object  # until there is a solver

    def __init__(self) -> None:
        super().__init__()
        self._back_end = BackEnd()
        self._solver = self._back_end.new()
        self._delete = partial(self._back_end.delete, self._solver, None)
        self._searched = 0.0  # the work that CaDiCaL's counters stood for after the last slice
        self._assumptions: list[int] = []

    def load(self, problem: Problem, budget: Budget, final: bool = True) -> Steps[None]:
        untouched = not self.variables and not self.calls and not len(self.hard)  # later, an option would abort
        if untouched and problem.size > MOST_INPROCESSED:
            for technique in ("elim", "subsume", "probe"):
                self._back_end.set(self._solver, technique, 0)
        return super().load(problem, budget, final)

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
        size = LEAST_SLICE  # anew for each call, since other assumptions can make a conflict far dearer
        while conflicts is None or conflicts > 0:
            yield None
            allowed = size if conflicts is None else min(conflicts, size)
            self._back_end.budget(self._solver, allowed)
            answer: int = self._back_end.solve(self._solver, assumptions, 0)
            work = self._charge(len(assumptions))
            if answer:
                return answer > 0
            if allowed == size:
                size = max(LEAST_SLICE, int(allowed * min(2.0, SLICE_WORK / (work + 1))))
            if conflicts is not None:
                conflicts -= allowed
        return None

    def _charge(self, assumptions: int) -> float:
        stats, before = self._back_end.stats(self._solver), self._searched
        self._searched = PER_PROPAGATION * stats["propagations"] + PER_CONFLICT * stats["conflicts"]
        work: float = self._searched - before + PER_LITERAL * assumptions + PER_VARIABLE * self.variables
        self.budget.charge(work)
        return work

    def _core(self) -> list[int]:
        return self._back_end.core(self._solver, self._assumptions) or []
