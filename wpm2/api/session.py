"""The solves of one formula. What they keep is valid as long as the log of edits says so."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from ..engines.tiny import iterative_deepening
from ..formula.clauses import model_of
from ..formula.data import Constraint, FormulaData
from ..formula.edits import Edit, EditLog
from ..formula.pace import Spend
from ..formula.result import Result, Status, copy_of, satisfies, values_of
from ..options import Options
from ..problem.incremental import IncrementalNormalizer
from ..runtime.budget import Budget
from ..runtime.state import IncrementalState
from ..runtime.task import Engine, Task
from .levels import Levels
from .modelling import Labels
from .run import Run, driver_for

MOST_RECHECKED = 1000  # new linear constraints or names that are tested on the last model; more will likely break it
# Selectors save the set-up after a removal, but hide structure: on auctions and cliques the search takes up to six
# times as long. So not all names get one if a search takes more work than this. A linear term also has to be encoded.
HARD_PER_LITERAL, HARD_PER_TERM = 15, 100


class Solved(NamedTuple):
    """A result, and what it was the answer to."""

    result: Result
    lower: int  # in the problem's units
    moment: int  # in the log
    clauses: int
    constraints: int


class Session:
    """Without a log, no edit and no second solve may follow."""

    def __init__(self, formula: FormulaData, log: EditLog | None = None, previous: "Session | None" = None) -> None:
        self.formula, self.log = formula, log or EditLog()
        self.state = IncrementalState(final=log is None, log=self.log, searched_at=self.log.now)
        self.state.lasting = None if log is None else {}
        permanent, self._lost_permanent = set(formula.named), False
        if previous:
            self.state.winner, self.state.was_short = previous.state.winner, previous.state.was_short
            self._lost_permanent = previous._lost_permanent or previous.normalizer.lost_permanent()
            permanent = previous._names_without_selector()
        self.normalizer: IncrementalNormalizer = IncrementalNormalizer(formula, self.log, permanent)
        self._is_hard = False  # whether a search took far longer than its set-up
        self._started = self.log.now
        self._assumed: frozenset[Hashable] = frozenset()
        self._levels: tuple[int, Levels] | None = None
        self._solved: Solved | None = None
        self._unchecked = self.log.subscribe("result")  # the names that grew since `_solved`
        self._last_model: bytes | None = None
        self.finished_selectors: list[int] = []  # of enumerations, which the garbage collector may end during a search

    def renewed(self) -> "Session":
        """This one, unless it no longer fits, or a new one would do better."""
        while self.finished_selectors:
            self.normalizer.retire(self.finished_selectors.pop())
        stale = self.state.stale or self.log.has(Edit.RENUMBERED, self._started) or self.normalizer.stale()
        return Session(self.formula, self.log, self) if stale else self

    def new_run(self, options: Options, budget: Budget, on_model: Callable[[Result], object] | None = None) -> Run:
        if options.certificate:
            from .certified import CertifiedRun

            return CertifiedRun(self.formula, options, budget, on_model)
        return Run(self.normalizer, options, budget, on_model)

    def levels(self, labels: Labels, spend: Spend) -> Levels:
        if self._levels is None or self.log.has(Edit.OBJECTIVE, self._levels[0]):
            weights = self.formula.weights
            levels = [labels.levels.get(place, 0) for place in range(len(weights))]
            self._levels = self.log.now, Levels(weights, levels, self.formula, spend, labels.used_levels)
        return self._levels[1]

    def refuted(self, assumptions: Sequence[int]) -> bool:
        """Whether the last solve proved that the hard constraints have no model under these assumptions."""
        solved = self._narrowed()
        if solved is None or self.formula.top is not None:
            return False
        return solved.result.status is Status.UNSATISFIABLE and self._assumed.issubset(assumptions)

    def standing_result(self, assumptions: Sequence[int]) -> Result | None:
        """The last optimum, if constraints were only added since and its model meets them."""
        self._assume(assumptions)
        formula, solved = self.formula, self._narrowed()
        if solved is None or solved.result.status is not Status.OPTIMUM:
            return None
        result, values = solved.result, values_of(solved.result)
        if len(values) - 1 != (max(formula.variables, *map(abs, assumptions)) if assumptions else formula.variables):
            return None
        if formula.hard.falsified(values, solved.clauses):
            return None
        constraints, named = formula.constraints[solved.constraints :], self._unchecked.added
        if len(constraints) + len(named) > MOST_RECHECKED:
            return None
        if assumptions and not all(values[abs(literal)] == (literal > 0) for literal in assumptions):
            return None
        for member in chain(constraints, *named.values()):
            if not (member.holds(values) if isinstance(member, Constraint) else satisfies(values, member)):
                return None
        self._remember(result, solved.lower)
        return copy_of(result, {"decisions": 0, "work": 0, "seconds": 0.0, "proof": result.stats["proof"]})

    def search(
        self,
        run: Run,
        assumptions: Sequence[int] = (),
        hint: Sequence[int] = (),
        selector: int = 0,
        driver: Engine | None = None,
    ) -> Result:
        """`selector` is a literal of the problem, which is assumed too."""
        if run.options.certificate:  # its proof has to be whole, so it uses nothing of this session
            from .certified import search_from_nothing

            return search_from_nothing(run, driver or driver_for(run.options), assumptions, hint)
        self._assume(assumptions, selector)
        numbering, options, state = self.normalizer.numbering, run.options, self.state
        dense_hint = list(map(numbering.literal, hint))  # before the oracle numbers variables of its own

        def prepare(task: Task) -> None:
            problem, bounds = task.problem, task.bounds
            if selector:
                problem.assumptions.append(selector)
            task.hint = dense_hint
            if dense_hint:
                bounds.offer(model_of(dense_hint, problem.variables))
            if options.engine == "auto" and not (state.final or options.trace or task.budget.exhausted):
                iterative_deepening(task)
            if bounds.closed:
                return
            if run.levels:
                # Every core below the top level rests on hardening, and is lost to the next solve. Hardening for good
                # needs no activation literal, which on package upgrades saves up to a fifth of the work.
                task.state = replace(state, final=True, engines={})
            if self._last_model:
                bounds.offer(self._last_model.ljust(problem.variables + 1, b"\0"))
            if solved := self._narrowed():
                bounds.raise_lower(solved.lower, solved.result.stats["proof"], not solved.result.rests_on_highs)

        run.search(driver or driver_for(options), assumptions, prepare, state)
        result = run.result()
        if run.task and not state.final:
            numbering.taken, state.searched_at, state.winner = state.variables, self.log.now, run.task.state.winner
            problem = run.task.problem
            self._is_hard |= run.budget.work > HARD_PER_LITERAL * problem.size + HARD_PER_TERM * problem.terms
            self._last_model = run.task.bounds.model or self._last_model
            self._remember(copy_of(result, result.stats.copy()), run.task.bounds.lower)
        return result

    def _names_without_selector(self) -> set[Hashable]:
        """For the next session. After one forced new start the old names are expected to stay; after two, none is."""
        if self._lost_permanent and self.normalizer.lost_permanent() and not self._is_hard:
            return set()
        return self.normalizer.still_permanent()

    def _assume(self, assumptions: Sequence[int], selector: int = 0) -> None:
        """Logs how the assumptions differ from the last ones."""
        if not (assumptions or selector or self._assumed):
            return
        assumed = frozenset[Hashable]([*assumptions, ("selector", selector)] if selector else assumptions)
        if not assumed <= self._assumed:
            self.log.record(Edit.HARD_ADDED)
        if not assumed >= self._assumed:
            self.log.record(Edit.HARD_REMOVED)
        self._assumed = assumed

    def _narrowed(self) -> Solved | None:
        """The last solve, if the present question only has more constraints."""
        solved, log = self._solved, self.log
        if solved and not log.has(Edit.HARD_REMOVED, solved.moment) and not log.has(Edit.OBJECTIVE, solved.moment):
            return solved
        return None

    def _remember(self, result: Result, lower: int) -> None:
        self._solved = Solved(result, lower, self.log.now, len(self.formula.hard), len(self.formula.constraints))
        self._unchecked.added.clear()
