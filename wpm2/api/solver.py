"""Solver: add, remove, assume, reweight, solve and enumerate, in any order."""

import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from ..errors import InputError, UsageError, quoted
from ..formula.clauses import as_clause
from ..formula.data import FormulaData
from ..formula.integers import Integer
from ..formula.pace import unlimited
from ..formula.result import Result, Status
from ..formula.weights import Weight
from ..options import Options
from ..portfolio.plan import check
from ..runtime.budget import Budget, LimitReached, Stop
from .enumeration import best_models, ranked
from .integers import Hint, IntegerModel
from .migration import from_release_2
from .modelling import whole_number
from .run import Run, spending
from .session import Session
from .solve import as_formula, check_hooks

if TYPE_CHECKING:
    from .explanation import Explainer


class Solver(IntegerModel):
    """Keeps its cores and learnt clauses between solves. Only interrupt() may be called during one."""

    def __init__(self, formula: Any = None, **options: Any) -> None:
        self._options = _without_certificate(Options.of(options))
        check(self._options)
        super().__init__(FormulaData() if formula is None else as_formula(formula).copy())
        if self._formula.maximizes:
            self._formula.maximizes = False
            self._formula.warnings.append("the file says max:, and a Solver's costs are those of the negated objective")
        self._result: Result | None = None
        self._run: Run | None = None  # that is under way
        self._assumptions: list[int] = []
        self._session: Session | None = None
        self._explainer: Explainer | None = None
        self._interrupts = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the formula, the options and the last result. It learns anew."""
        if self._limit:
            self._check_idle()
        return {
            "formula": self._formula.copy(),
            "labels": self._labels.copy(),
            "options": vars(self._options),
            "assumptions": self._assumptions,
            "result": self._result,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Solver.__init__(self, **state["options"])
        self._formula, self._labels = state["formula"], state["labels"]
        if hasattr(self._labels, "members"):
            self._labels = from_release_2(self._formula, self._labels)
        self._assumptions, self._result = state["assumptions"], state["result"]

    @property
    def result(self) -> Result | None:
        """Of the latest solve. While that runs, its best so far, or None before the first model."""
        if run := self._run:
            best = run.result()
            return None if best.cost is None else self._labelled(best)
        return self._result

    @result.setter
    def result(self, result: Result | None) -> None:
        self._result = result

    def close(self) -> None:
        """Frees the oracles. `result` stays readable."""
        self._closed, self._session, self._explainer = True, None, None

    def interrupt(self) -> None:
        """Ends the call that is under way, and every unfinished enumeration. May be called from any thread."""
        self._interrupts += 1  # first, since an enumeration looks at it after it has set `_limit`
        if limit := self._limit:
            limit.stop()

    def solve(
        self,
        assumptions: Iterable[int] = (),
        *,
        time_limit: float | None = None,
        on_model: Callable[[Result], object] | None = None,
        hint: Hint | None = None,
        stop: Stop | None = None,
        **options: Any,
    ) -> Result:
        """The assumptions and options hold for this solve only. `on_model` gets each better result."""
        interrupts = self._interrupts
        if on_model is not None or stop is not None:
            check_hooks(on_model, stop)
        assumed, hinted = as_clause(assumptions), [] if hint is None else self._hinted(hint)
        chosen = self._options_with(time_limit, options)
        session = self._current_session()
        needs_a_run = on_model or hinted or options or chosen.trace or chosen.certificate or chosen.models
        if not needs_a_run and (result := session.standing_result(assumed)):
            self._assumptions, self._result = assumed, self._labelled(result)
            return result
        limit = Budget(chosen.time_limit, chosen.work_limit, stop)
        if not chosen.models:
            return self._search(session, chosen, limit, interrupts, assumed, on_model, hinted)

        def search(session: Session, selector: int) -> Result:
            return self._search(session, chosen, limit, interrupts, assumed, on_model, hinted, selector)

        over, integers = self._varied(None)
        self._result = ranked(best_models(self._current_session, search, limit, chosen.models, over, 1, integers))
        return self._result

    def enumerate(
        self,
        limit: int | None = None,
        over: Iterable[int | Integer] | None = None,
        *,
        assumptions: Iterable[int] = (),
        time_limit: float | None = None,
        distance: int = 1,
    ) -> Iterator[Result]:
        """The best models that differ from all earlier ones on `distance` of the variables `over`, cheapest first.

        If the time is up or the solver is interrupted, the last result is the one that is no OPTIMUM.
        """
        self._check_idle()
        if limit is not None and whole_number(limit, "limit") < 0:
            raise InputError(f"limit must be at least 0, not {limit}")
        if whole_number(distance, "distance") < 1:
            raise InputError(f"distance must be at least 1, not {distance}")
        shown, integers = self._varied(over)
        assumed, options, interrupts = as_clause(assumptions), self._proving_options(time_limit), self._interrupts
        budget = Budget(options.time_limit, options.work_limit)

        def search(session: Session, selector: int) -> Result:
            self._formula.declared = max([self._formula.declared, *shown[-1:]])
            return self._search(session, options, budget, interrupts, assumed, selector=selector)

        results = best_models(self._current_session, search, budget, limit, shown, int(distance), integers)
        return (result for result in results if result.status is not Status.UNSATISFIABLE)

    def pareto(
        self, time_limit: float | None = None, *, assumptions: Iterable[int] = (), stop: Stop | None = None
    ) -> Iterator[Result]:
        """One result for each undominated vector of level costs, of the formula as it is now, in lexicographic order.

        If the time is up or the solver is interrupted, the last result is the one that is no OPTIMUM.
        """
        self._check_idle()
        check_hooks(None, stop)
        assumed, options = as_clause(assumptions), self._proving_options(time_limit)
        budget, twin = Budget(options.time_limit, options.work_limit, stop), copy(self)
        for literal in assumed:
            twin.add_hard([literal])
        return self._pareto(twin, options, budget, self._interrupts)

    def explain(
        self,
        assumptions: Iterable[int] | None = None,
        *,
        time_limit: float | None = None,
        minimal: bool = True,
        stop: Stop | None = None,
    ) -> list[Hashable]:
        """A minimal conflicting set of names and assumptions (by default the last solve's), or [] if none.

        At a limit it warns and returns a conflict that may not be minimal, or raises TimeoutError if it knows none.
        """
        from .explanation import Explainer

        check_hooks(None, stop)
        assumed = self._assumptions if assumptions is None else as_clause(assumptions)
        options = self._options_with(time_limit, {})
        self._check_idle()
        explainer, self._explainer = self._explainer, None  # an exception may strike between two steps of an update
        if explainer is None or explainer.normalizer.mostly_retired():
            explainer = Explainer(self._formula, self._log)
        conflict: list[Hashable] = []  # the smallest that is proved so far

        def report(smaller: list[Hashable]) -> None:
            conflict[:] = smaller

        self._limit = limit = Budget(options.time_limit, options.work_limit, stop)
        try:
            limit.finish(explainer.explain(assumed, minimal, limit, options, report))
            self._explainer = explainer
        except LimitReached:
            self._explainer = explainer
            if limit.stopped:
                raise InterruptedError("explain() was interrupted") from None
            if not conflict and self._session and self._session.refuted(assumed):
                conflict += [*self._formula.named, *dict.fromkeys(assumed)]
            if not conflict:
                raise TimeoutError("explain() reached its limit before it found a conflict or a model") from None
            if minimal:
                warnings.warn("explain() reached its limit, so the conflict may not be minimal", RuntimeWarning, 2)
        finally:
            self._limit = None
        if both := [
            literal for literal in sorted(set(assumed).intersection(conflict)) if literal in self._formula.named
        ]:
            message = f"in this conflict, {both[0]} may be the assumption or the constraints of that name"
            warnings.warn(f"{message}; give them a name that is no integer", RuntimeWarning, 2)
        return conflict

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the formula in the format that the name ends in. Levels become weights far apart."""
        from .writing import write

        self._check_idle()
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected a path, not {quoted(path)}")
        formula = self._formula.flattened()
        if self._labels.has_levels:
            formula.weights = self._current_session().levels(self._labels, unlimited).scaled
        write(formula, os.fspath(path))

    def _pareto(self, twin: "Solver", options: Options, limit: Budget, interrupts: int) -> Iterator[Result]:
        from .pareto import Dominance

        points: list[dict[int, Weight]] = []
        dominance = None
        while True:
            self._check_idle()
            session = twin._current_session()
            try:
                self._limit = limit
                if self._interrupts != interrupts:
                    limit.stop()
                with suppress(LimitReached):  # the search then ends at once
                    if dominance is None or dominance.session is not session:
                        dominance = Dominance(session, twin._labels, limit)
                    dominance.exclude(points)
                result = twin._search(session, options, limit, twin._interrupts, [])
            finally:
                self._limit = None
            points.append(result.level_costs.copy())
            if result.status is not Status.UNSATISFIABLE:
                yield result
            if result.status is not Status.OPTIMUM:
                return

    def _search(
        self,
        session: Session,
        options: Options,
        limit: Budget,
        interrupts: int,
        assumptions: list[int],
        on_model: Callable[[Result], object] | None = None,
        hint: list[int] | None = None,
        selector: int = 0,
    ) -> Result:
        """`interrupts` is their number when the user's call began."""
        run = session.new_run(options, limit, on_model and (lambda result: on_model(self._labelled(result))))
        run.variable_names = self._labels.variables
        self._assumptions, self._result = assumptions, None
        try:
            self._limit = limit
            if self._interrupts != interrupts:
                limit.stop()
            if self._labels.has_levels:
                run.levels = session.levels(self._labels, spending(limit))
            self._run = run
            self._result = session.search(run, assumptions, hint or [], selector)
        except LimitReached:
            self._result = run.result()
        except BaseException:  # it may have struck between two steps that belong together
            self._session = None
            self._result = self._labelled(run.result())
            raise
        finally:
            self._limit = self._run = None
        if run.out_of_memory:
            self._session = None
        return self._labelled(self._result)

    def _labelled(self, result: Result) -> Result:
        """Fills in what only a Solver knows."""
        if self._labels.dropped:
            result.violated[:] = map(self._labels.index, result.violated)
        if not self._labels.has_levels and result.lower_bound is not None:
            result.level_bounds[0] = result.lower_bound
            if result.cost is not None:
                result.level_costs[0] = result.cost
        if names := self._labels.soft_names:
            result.violated_names[:] = dict.fromkeys(names[index] for index in result.violated if index in names)
        return result

    def _options_with(self, time_limit: float | None, changes: dict[str, Any]) -> Options:
        if time_limit is not None:
            changes = changes | {"time_limit": time_limit}
        return Options.of(vars(self._options) | changes) if changes else self._options

    def _proving_options(self, time_limit: float | None) -> Options:
        """For a series of results, whose order rests on proofs."""
        return replace(self._options_with(time_limit, {}), gap=None, target=None)

    def _current_session(self) -> Session:
        self._check_idle()
        self._session = self._session.renewed() if self._session else Session(self._formula, self._log)
        return self._session


def _without_certificate(options: Options) -> Options:
    if options.certificate:
        raise UsageError("a certificate is for one solve; pass it to solve()")
    return options
