"""A stand-in for z3.Optimize, for soft constraints."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NoReturn

import z3

from ..api.levels import Levels
from ..api.run import Run
from ..covers.memory import Memory
from ..engines.wpm2 import wpm2
from ..errors import EngineError, InputError, Undecided, quoted
from ..formats import opened
from ..formats.streams import text_chunks
from ..formula.data import FormulaData
from ..formula.result import Result, Status
from ..formula.weights import Weight, as_weight
from ..options import Options
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget
from .script import Assertion, assertions, weight_of
from .theory import TheoryOracle


class Unsupported(InputError, NotImplementedError):
    pass


class Objective:
    """The soft constraints that share an id."""

    def __init__(self, owner: "Optimize", group: str) -> None:
        self._owner, self._group = owner, group

    def value(self) -> Any:
        """Their cost in the best model, as a Z3 number."""
        self._owner.model()
        cost = self._owner._costs.get(self._group, 0)
        return (z3.IntVal if cost.denominator == 1 else z3.RealVal)(str(cost), self._owner.ctx)

    upper = value

    def lower(self) -> Any:
        if not self._owner.result or self._owner.result.status is not Status.OPTIMUM:
            raise Unsupported("lower() needs a check() that proved the optimum; see result.lower_bound")
        return self.value()


class Optimize:
    """Ids are minimized one after another, in the order in which they first appear, as in Z3."""

    def __init__(self, ctx: Any = None) -> None:
        self.ctx = ctx or z3.main_ctx()
        self.result: Result | None = None  # the bounds and the violated soft constraints of the last check
        self._assertions: list[Assertion] = []
        self._scopes: list[int] = []
        self._seconds: float | None = None
        self._options = Options(oracle="z3", cover_optimizer="cores")
        self._limit = Budget()
        self._model: Any = None
        self._costs: dict[str, Weight] = {}
        self._reason = ""
        self._on_model: Callable[[Any], object] | None = None

    def add(self, *formulas: Any) -> None:
        self._assertions += [Assertion(term, None, "") for term in self._terms(formulas)]

    assert_exprs = add

    def __iadd__(self, formula: Any) -> "Optimize":
        self.add(formula)
        return self

    def add_soft(self, arg: Any, weight: Any = "1", id: Any = None) -> Any:
        exact, group = weight_of(weight) if isinstance(weight, str) else as_weight(weight), str(id or "")
        terms = list(self._terms([arg]))
        self._assertions += [Assertion(term, exact, group) for term in terms]
        return (
            Objective(self, group)
            if z3.is_expr(arg) or isinstance(arg, bool)
            else [Objective(self, group)] * len(terms)
        )

    def from_string(self, text: str) -> None:
        self._assertions += assertions(text, self.ctx)

    def from_file(self, path: str | os.PathLike[str]) -> None:
        with opened(os.fspath(path)) as stream:
            try:
                self.from_string(b"".join(text_chunks(stream, lambda _: None)).decode(errors="replace"))
            except InputError as error:
                raise InputError(error.cause, error.line, os.fspath(path)) from None

    def assertions(self) -> list[Any]:
        return [assertion.term for assertion in self._assertions if assertion.weight is None]

    def push(self) -> None:
        self._scopes.append(len(self._assertions))

    def pop(self) -> None:
        if not self._scopes:
            raise InputError("pop() without push()")
        del self._assertions[self._scopes.pop() :]

    def set(self, *pairs: Any, **settings: Any) -> None:
        """Takes `timeout`, in milliseconds."""
        for name, value in [*zip(pairs[::2], pairs[1::2], strict=True), *settings.items()]:
            if name == "timeout":
                self._seconds = Options(time_limit=float(as_weight(value, "timeout")) / 1000).time_limit or None
            elif (name, value) != ("priority", "lex"):
                raise Unsupported(f"the setting {name}={quoted(value)} is not supported")

    def set_on_model(self, on_model: Callable[[Any], object]) -> None:
        self._on_model = on_model

    def interrupt(self) -> None:
        """May be called from any thread."""
        self._limit.stop()

    def check(self, *assumptions: Any) -> Any:
        """z3.sat for a proven optimum. After z3.unknown, model() is the best one found, if there is one."""
        hard = [*self.assertions(), *self._terms(assumptions)]
        soft = [assertion for assertion in self._assertions if assertion.weight is not None]
        weights, groups = [a.weight or 0 for a in soft], list(dict.fromkeys(a.group for a in soft))
        rank = {group: -place for place, group in enumerate(groups)}
        levels = Levels(weights or [0], [rank[a.group] for a in soft] or [0])
        self.result, self._model, self._reason, self._limit = None, None, "", Budget(self._seconds)
        sums = self._options.cover_optimizer != "cores"
        oracle = TheoryOracle(self.ctx, hard, [a.term for a in soft], [weight < 0 for weight in weights], sums)
        best = None

        def publish(result: Result) -> None:
            self.result = levels.unscaled(result)
            self._costs = {groups[-level]: cost for level, cost in self.result.level_costs.items() if groups}
            if best is not None:
                if any(z3.is_false(best.eval(term, model_completion=True)) for term in hard):
                    raise EngineError("Z3 produced a model that does not check")
                self._model = oracle.without_own_variables(best)

        def improved(result: Result) -> None:
            nonlocal best
            best = oracle.latest
            if self._on_model:
                publish(result)
                self._on_model(self._model)

        formula = FormulaData(soft=[(weight, [variable]) for variable, weight in enumerate(weights, 1)])
        run = Run(Normalizer(formula), self._options, self._limit, improved)
        try:
            run.search(partial(wpm2, memory=Memory(oracle)), weights=levels.scaled[: len(soft)])
        except Undecided as error:
            self._reason = str(error)
        finally:
            publish(result := run.result())
        if result.status in (Status.OPTIMUM, Status.UNSATISFIABLE):
            return z3.sat if result.status is Status.OPTIMUM else z3.unsat
        self._reason = self._reason or "timeout"
        return z3.unknown

    def model(self) -> Any:
        if self._model is None:
            raise z3.Z3Exception("model is not available")
        return self._model

    def reason_unknown(self) -> str:
        return self._reason

    def lower(self, objective: Objective) -> Any:
        return objective.lower()

    def upper(self, objective: Objective) -> Any:
        return objective.upper()

    def __getattr__(self, name: str) -> Callable[..., NoReturn]:
        if name.startswith("_") or not hasattr(z3.Optimize, name):
            raise AttributeError(name)

        def refuse(*arguments: Any, **keywords: Any) -> NoReturn:
            raise Unsupported(f"{name}() is not supported; wpm2.smt.Optimize minimizes soft constraints only")

        return refuse

    def _terms(self, formulas: Iterable[Any]) -> Iterator[Any]:
        for formula in formulas:
            if isinstance(formula, bool):
                yield z3.BoolVal(formula, self.ctx)
            elif z3.is_bool(formula) and formula.ctx is self.ctx:
                yield formula
            elif (
                z3.is_expr(formula)
                or isinstance(formula, str)
                or not hasattr(formula, "__getitem__")
                and not isinstance(formula, Iterable)
            ):
                raise InputError(f"expected a Boolean Z3 formula of this optimizer's context, not {quoted(formula)}")
            else:
                yield from self._terms(formula)
