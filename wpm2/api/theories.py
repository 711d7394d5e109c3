"""Deciding and optimizing Z3 formulas, within one budget.

The search runs in a Z3 context of its own. Each call into Z3 clears its context's interrupt, so only an idle
context holds on to the user's. Whatever goes in or comes out is in the user's context.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import z3

from ..engines.wpm2 import wpm2_on
from ..errors import Undecided, UsageError
from ..formats import opened
from ..formats.streams import text_chunks
from ..formula.data import FormulaData
from ..formula.result import Result
from ..formula.weights import Weight
from ..options import Options
from ..oracles.terms import TermOptimizer
from ..oracles.theory import EVALUATION_WORK, TheoryOracle, truth
from ..oracles.z3_checks import TICKS, UNLIMITED, Checks
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget, LimitReached
from .run import Run

__all__ = ["TICKS", "UNLIMITED", "Bound", "LimitReached", "Theories", "conjunction", "script_at", "theory_options"]

STEP_WORK = 8
LOOK_SECONDS = 0.01  # between two looks at the user's context, each of which is a call into Z3


def theory_options(options: Options) -> Options:
    """The options as they apply to theories. Raises UsageError for one that does not."""
    refused = {
        "a certificate": options.certificate is not None,  # first, since it sets the others
        f"the engine {options.engine}": options.engine not in ("auto", "wpm2"),
        f"the oracle {options.oracle}": options.oracle not in ("auto", "z3", "z3-lia"),
        f"the cover optimizer {options.cover_optimizer}": options.cover_optimizer in ("bnb", "mip", "lp"),
        "a scheduler": options.scheduler is not None,
        "a list of models": options.models is not None,
    }
    for what, given in refused.items():
        if given:
            raise UsageError(f"{what} works on clauses only, so it does not apply to SMT-LIB")
    optimizer = "cores" if options.cover_optimizer == "auto" and not options.variant else options.cover_optimizer
    oracle = options.oracle
    if oracle == "auto":
        oracle = "z3-lia" if options.as_published else "z3"
    return replace(options, engine="wpm2", oracle=oracle, cover_optimizer=optimizer, bnb=None)


def script_at(path: str) -> bytes:
    """A file's text in UTF-8."""
    with opened(path) as stream:
        return b"".join(text_chunks(stream, lambda _: None))


def conjunction(formulas: Sequence[Any], context: Any) -> Any:
    """z3.And, without its checks of each argument."""
    arguments = (z3.Ast * len(formulas))(*[formula.ast for formula in formulas])
    return z3.BoolRef(z3.Z3_mk_and(context.ref(), len(formulas), arguments), context)


class Decision(NamedTuple):
    model: Any  # None if there is none
    core: list[Any]


class Bound(NamedTuple):
    """A value as Z3 gives it: `expression` is infinity * oo + number + epsilon * epsilon."""

    expression: Any
    infinity: Any
    number: Any
    epsilon: Any

    @property
    def finite(self) -> bool:
        return bool(self.infinity.as_string() == "0")

    @property
    def attained(self) -> bool:
        return self.finite and self.epsilon.as_string() == "0"


class ContextBudget(Budget):
    """Also ends when the context is interrupted."""

    def __init__(self, options: Options, context: Any) -> None:
        super().__init__(options.time_limit, options.work_limit)
        self.context, self.nothing, self.true = context, z3.Model(context), z3.BoolVal(True, context)
        self.next_look = 0.0
        self.take_interrupt()  # an earlier one was not meant for this search

    @property
    def exhausted(self) -> bool:
        if self.elapsed() > self.next_look:
            self.next_look = self.elapsed() + LOOK_SECONDS
            if self.take_interrupt():
                self.stop()
        return super().exhausted

    def take_interrupt(self) -> bool:
        """An interrupted context refuses to evaluate anything until its next check."""
        try:
            truth(self.nothing, self.true)
        except z3.Z3Exception:
            z3.SimpleSolver(ctx=self.context).check()
            return True
        return False


class Theories:
    """A call raises LimitReached once the budget is spent, and Undecided if Z3 gives up."""

    def __init__(self, context: Any, options: Options) -> None:
        self.context, self.options = context, theory_options(options)
        self._given = options
        self._budget = ContextBudget(options, context)
        self._latest: Any = None  # the solver or optimizer that ran last
        self._caller: Checks | TermOptimizer | None = None  # whose thread ran it
        self._counts: Counter[str] = Counter()

    @cached_property
    def _own(self) -> Any:
        return z3.Context(timeout=UNLIMITED, rlimit=0)  # the budget alone sets limits

    @property
    def solver_options(self) -> dict[str, Any] | None:
        """For a Solver in the place of Z3. None if the options ask for Z3."""
        if self._given.oracle != "auto" or self._given.as_published:
            return None
        return vars(replace(self._given, time_limit=None, work_limit=None, memory_limit=None, jobs=1))

    @property
    def exhausted(self) -> bool:
        return self._budget.exhausted

    @property
    def interrupted(self) -> bool:
        return self._budget.stopped

    def interrupt(self) -> None:
        self._budget.stop()

    def pace(self) -> None:
        """For each small step of a translation."""
        self._budget.check()
        self._budget.charge(STEP_WORK)

    def limits_left(self) -> dict[str, Any]:
        """As options of a solve."""
        budget = self._budget
        left = {"time_limit": budget.seconds_left(), "work_limit": budget.most_work - budget.work}
        return {name: max(0, rest) for name, rest in left.items() if getattr(self.options, name) is not None}

    def account(self, result: Result) -> None:
        """For the work of a solve."""
        self._budget.charge(result.stats["work"])
        self._counts.update({name: count for name, count in result.stats.items() if isinstance(count, int)})

    def stats(self) -> dict[str, Any]:
        return {"decisions": 0, **self._counts, "work": self._budget.work, "seconds": self._budget.elapsed()}

    def z3_statistics(self) -> Any:
        if self._caller and self._caller.running:
            wait([self._caller.running])
        return (z3.SimpleSolver(ctx=self.context) if self._latest is None else self._latest).statistics()

    def evaluate(self, model: Any, term: Any) -> Any:
        self._budget.charge(EVALUATION_WORK)
        try:
            return model.eval(term, model_completion=True)
        except z3.Z3Exception:
            if not self._budget.take_interrupt():
                raise
            self._budget.stop()
            return model.eval(term, model_completion=True)

    def decide(self, hard: Sequence[Any], assumed: Sequence[Any] = (), conflicts: int | None = None) -> Decision | None:
        """None if that many conflicts were not enough."""
        with self._oracle(hard, assumed, [False] * len(assumed), sums=False) as oracle:
            satisfiable = self._budget.finish(oracle.solve(list(range(1, len(assumed) + 1)), conflicts))
            if satisfiable is None:
                self._budget.check()
                return None
            if satisfiable:
                return Decision(oracle.solver.model().translate(self.context), [])
            return Decision(None, [assumed[variable - 1] for variable in sorted(oracle.core())])

    def minimize_soft(
        self,
        hard: Sequence[Any],
        soft: Sequence[Any],
        weights: Sequence[Weight],
        on_model: Callable[[Any, Result], object],
    ) -> tuple[Result, Undecided | None]:
        """WPM2. The result stands even if a limit ends it, or Z3 gives up for the reason that comes with it."""
        sums = self.options.cover_optimizer != "cores"
        formula = FormulaData(soft=[(weight, [variable]) for variable, weight in enumerate(weights, 1)])

        def improved(result: Result) -> None:
            on_model(oracle.latest.translate(self.context), result)

        run, reason = Run(Normalizer(formula), self.options, self._budget, improved), None
        try:
            with self._oracle(hard, soft, [weight < 0 for weight in weights], sums) as oracle:
                run.search(partial(wpm2_on, oracle=oracle))
        except Undecided as error:
            reason = error
        if run.task:
            self._counts.update(run.task.stats)
        return run.result(), reason

    def optimize_term(
        self,
        hard: Sequence[Any],
        groups: Sequence[tuple[Sequence[Any], Sequence[Weight]]],
        term: Any,
        maximized: bool,
        on_model: Callable[[Any], object],
    ) -> tuple[Bound, Bound] | None:
        """Z3's own search, and if that finishes, the term's bounds. The groups of formulas and weights come first."""
        self._budget.check()
        optimizer = TermOptimizer(self._inside(hard), self._budget)
        self._latest, self._caller = optimizer.optimize, optimizer
        for group, (formulas, weights) in enumerate(groups):
            self._budget.finish(optimizer.add_soft(self._inside(formulas), weights, group))
        handle = optimizer.add_term(term.translate(self._own), maximized)
        if not optimizer.run(lambda model: on_model(model.translate(self.context))):
            return None
        return self._bound(handle.lower(), handle.lower_values()), self._bound(handle.upper(), handle.upper_values())

    def _bound(self, expression: Any, values: Any) -> Bound:
        return Bound(*(part.translate(self.context) for part in (expression, *values)))

    def _inside(self, formulas: Sequence[Any]) -> Any:
        return conjunction(formulas, self.context).translate(self._own)

    @contextmanager
    def _oracle(
        self, hard: Sequence[Any], soft: Sequence[Any], rewarded: list[bool], sums: bool
    ) -> Iterator[TheoryOracle]:
        self._budget.check()
        with closing(TheoryOracle(self._own, self._budget, self.options.oracle == "z3-lia")) as oracle:
            self._latest, self._caller = oracle.solver, oracle.checks
            own_hard, own_soft = self._inside(hard), self._inside(soft)
            if not sums:
                self._budget.finish(oracle.suit_logic(own_hard, own_soft))
            self._budget.finish(oracle.take(own_hard, own_soft, rewarded))
            yield oracle
