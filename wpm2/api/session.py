"""What a Solver keeps from one solve to the next, so that an edit costs what it changes."""

from collections.abc import Sequence
from typing import NamedTuple

from ..engines.tiny import Tiny
from ..formula.clauses import model_of
from ..formula.data import FormulaData
from ..formula.edits import EditLog
from ..formula.pace import Spend
from ..formula.result import Result, Status, copy_of, values_of
from ..options import Options
from ..portfolio.plan import search
from ..problem.normalize import Normalizer
from ..runtime.state import IncrementalState
from ..runtime.task import Task
from .levels import Levels
from .modelling import Labels
from .run import Run, driver_for

MOST_RETIRED = 0.5  # the share of the problem that may be switched off for good
MOST_RECHECKED = 1000  # new linear constraints that are tested on the last model; more are likely to break it


class Solved(NamedTuple):
    """A result, and what it was the answer to."""

    result: Result
    revision: tuple[int, ...]
    assumptions: frozenset[int]
    clauses: int
    constraints: int
    switch: int
    lower: int  # in the problem's units


class Session:
    """It follows a formula whose lists only grow. A Solver starts a new one when this one is spent."""

    def __init__(self, formula: FormulaData, labels: Labels, log: EditLog) -> None:
        self.log = log
        self.formula, self.labels, self.normalizer = formula, labels, Normalizer(formula)
        self._hard = formula.hard  # remove() replaces it
        self._state = IncrementalState(final=False, log=log)
        self._tiny = Tiny()
        self._levels: tuple[tuple[int, int], Levels] | None = None
        self._solved: Solved | None = None
        self._last_model: bytes | None = None

    def spent(self) -> bool:
        """Whether a new session would do better, or this one no longer fits."""
        if self._hard is not self.formula.hard or self.normalizer.retired_share() > MOST_RETIRED:
            return True
        return self._state.stale

    def levels(self, spend: Spend) -> Levels | None:
        formula, placed = self.formula, self.labels.levels
        if not placed:
            return None
        state = len(formula.weights), formula.reweighted
        if self._levels is None or self._levels[0] != state:
            levels = [placed.get(index, 0) for index in range(len(formula.weights))]
            self._levels = state, Levels(formula.weights, levels, formula, spend)
        return self._levels[1]

    def refuted(self, assumptions: Sequence[int]) -> bool:
        """Whether the last solve proved that the hard constraints have no model under these assumptions."""
        solved = self._narrowed(assumptions, 0)
        return solved is not None and solved.result.status is Status.UNSATISFIABLE and self.formula.top is None

    def standing_result(self, assumptions: Sequence[int]) -> Result | None:
        """The last optimum, if constraints were only added since and its model meets them."""
        formula, solved = self.formula, self._narrowed(assumptions, 0)
        if solved is None or solved.result.status is not Status.OPTIMUM:
            return None
        result, values = solved.result, values_of(solved.result)
        if len(values) - 1 != max([formula.variables, *map(abs, assumptions)]):
            return None
        if formula.hard.falsified(values, solved.clauses):
            return None
        constraints = formula.constraints[solved.constraints :]
        if len(constraints) > MOST_RECHECKED or not all(map(result.value, assumptions)):
            return None
        for members in (constraints, *formula.removable.values()):
            for member in members:
                if not member.holds(values):
                    return None
        self._remember(result, assumptions, 0, solved.lower)
        return copy_of(result, {"decisions": 0, "work": 0, "seconds": 0.0, "proof": result.stats["proof"]})

    def search(self, run: Run, assumptions: Sequence[int], hint: Sequence[int], switch: int) -> Result:
        """`switch` is a literal of the problem, which is assumed too."""
        numbering, options = self.normalizer.numbering, run.options
        dense_hint = list(map(numbering.literal, hint))  # before the oracle numbers variables of its own
        solved = self._narrowed(assumptions, switch)

        def prepare(task: Task) -> None:
            problem, bounds = task.problem, task.bounds
            if switch:
                problem.assumptions.append(switch)
            if driver is search and self._keeps_memory(options):
                task.state = self._state
            task.hint = dense_hint
            if dense_hint:
                bounds.offer(model_of(dense_hint, problem.variables))
            if tries_tiny and not task.budget.exhausted:
                self._tiny.attempt(task)
            if bounds.closed:
                return
            if self._last_model:
                bounds.offer(self._last_model.ljust(problem.variables + 1, b"\0"))
            if solved and not options.certificate:  # which has to hold the whole proof
                bounds.raise_lower(solved.lower, solved.result.stats["proof"], not solved.result.rests_on_highs)

        driver = driver_for(options)
        tries_tiny = options.engine == "auto" and not options.certificate and not options.trace
        run.search(driver, assumptions, prepare=prepare)
        result = run.result()
        numbering.taken = self._state.variables
        if run.task:
            self._last_model = run.task.bounds.model or self._last_model
            self._remember(copy_of(result, result.stats.copy()), assumptions, switch, run.task.bounds.lower)
        return result

    def _keeps_memory(self, options: Options) -> bool:
        """A kept oracle hardens nothing, and hardening is what separates levels."""
        return options.engine in ("auto", "wpm2") and not options.variant and not self.labels.levels

    def _revision(self) -> tuple[int, ...]:
        """It changes with every edit that can lower the optimum or change a cost."""
        formula, labels = self.formula, self.labels
        return len(formula.weights), formula.reweighted, labels.removals, len(labels.removed_soft)

    def _narrowed(self, assumptions: Sequence[int], switch: int) -> Solved | None:
        """The last solve, if the present question only has more constraints."""
        solved = self._solved
        if solved and solved.revision == self._revision() and solved.switch in (0, switch):
            return solved if solved.assumptions.issubset(assumptions) else None
        return None

    def _remember(self, result: Result, assumptions: Sequence[int], switch: int, lower: int) -> None:
        sizes = len(self.formula.hard), len(self.formula.constraints)
        self._solved = Solved(result, self._revision(), frozenset(assumptions), *sizes, switch, lower)
