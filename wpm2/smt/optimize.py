"""A stand-in for z3.Optimize."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, Self

import z3

from ..api.theories import Bound, Theories, script_at
from ..errors import InputError, quoted
from ..formula.result import Result
from ..formula.weights import as_weight, format_weight
from .goals import Hard, Soft, Statement, TermGoal, translated
from .priorities import PRIORITIES, Lex
from .script import statements_of
from .search import Search
from .settings import Refusal, Settings
from .syntax import weight_of


class Objective:
    """A term, or the soft constraints that share an id. Its values are those of the last check()."""

    def __init__(self, owner: "Optimize", group: object) -> None:
        self.owner, self.group = owner, group

    def value(self) -> Any:
        """The optimum, or if that is not proved, the value in the best model."""
        search, place = self._search()
        return search.value(place)

    def lower(self) -> Any:
        return self._bounds()[0].expression

    def upper(self) -> Any:
        return self._bounds()[1].expression

    def lower_values(self) -> Any:
        return _vector(self._bounds()[0][1:], self.owner.ctx)

    def upper_values(self) -> Any:
        return _vector(self._bounds()[1][1:], self.owner.ctx)

    def _bounds(self) -> tuple[Bound, Bound]:
        search, place = self._search()
        return search.bounds[place]

    def _search(self) -> tuple[Search, int]:
        check = self.owner.last_check
        if check is None or self.group not in check.search_of:
            raise z3.Z3Exception("the objective has no value before check()")
        return check.search_of[self.group]


class Optimize:
    def __init__(self, ctx: Any = None) -> None:
        self.ctx = ctx or z3.main_ctx()
        self.last_check: Lex | None = None
        self._statements: list[Statement] = []
        self._scopes: list[int] = []
        self._settings = Settings()
        self._changed = True  # since the last check
        self._theories: Theories | None = None
        self._on_model: Callable[[Any], object] | None = None

    # Statements

    def add(self, *formulas: Any) -> None:
        self._state([Hard(formula) for formula in self._formulas(formulas)])

    assert_exprs = add

    def __iadd__(self, formula: Any) -> Self:
        self.add(formula)
        return self

    def assert_and_track(self, a: Any, p: Any) -> None:
        """If `a` takes part in a conflict, unsat_core() has `p`: a Boolean constant, or the name of one."""
        formulas = list(self._formulas([a, z3.Bool(p, self.ctx) if isinstance(p, str) else p]))
        if len(formulas) != 2 or not z3.is_const(formulas[1]):
            raise Refusal("assert_and_track takes one formula, and a Boolean constant or a name")
        self._state([Hard.tracked(*formulas)])

    def add_soft(self, arg: Any, weight: Any = "1", id: Any = None) -> Any:
        exact = weight_of(weight) if isinstance(weight, str) else as_weight(weight)
        group = id if isinstance(id, int) else "" if id is None else str(id)
        formulas = list(self._formulas([arg]))
        self._state([Soft(formula, exact, group) for formula in formulas])
        if z3.is_expr(arg) or isinstance(arg, bool):
            return Objective(self, group)
        return [Objective(self, group) for _ in formulas]

    def minimize(self, arg: Any) -> Objective:
        return self._aim(arg, maximized=False)

    def maximize(self, arg: Any) -> Objective:
        return self._aim(arg, maximized=True)

    def from_string(self, text: str | bytes) -> None:
        self._state(statements_of(text.decode(errors="replace") if isinstance(text, bytes) else text, self.ctx))

    def from_file(self, path: str | os.PathLike[str]) -> None:
        try:
            self.from_string(script_at(os.fspath(path)))
        except InputError as error:
            raise Refusal(error.cause, error.line, os.fspath(path)) from None

    def push(self) -> None:
        self._scopes.append(len(self._statements))

    def pop(self) -> None:
        if self._scopes:
            del self._statements[self._scopes.pop() :]
            self._changed = True

    def __enter__(self) -> Self:
        self.push()
        return self

    def __exit__(self, *exception: object) -> None:
        self.pop()

    # Settings

    def set(self, *pairs: Any, **settings: Any) -> None:
        if len(pairs) % 2:
            raise Refusal("set() takes names and values in pairs")
        for name, value in [*zip(pairs[::2], pairs[1::2], strict=True), *settings.items()]:
            self._settings.set(name, value, self.ctx)

    def set_initial_value(self, var: Any, value: Any) -> None:
        """Only a hint in Z3, and here not even that."""

    def set_on_model(self, on_model: Callable[[Any], object]) -> None:
        self._on_model = on_model

    def help(self) -> None:
        z3.Optimize(ctx=self.ctx).help()

    def param_descrs(self) -> Any:
        return z3.Optimize(ctx=self.ctx).param_descrs()

    # Solving

    def check(self, *assumptions: Any) -> Any:
        """z3.sat for a proven optimum. After z3.unknown, model() is the best one found, if there is one."""
        self._theories = Theories(self.ctx, self._settings.options())
        assumed, kind, check = list(self._formulas(assumptions)), PRIORITIES[self._settings.priority], self.last_check
        if self._changed or type(check) is not kind or not check.goes_on_under(assumed):
            check = kind(self._statements, assumed, self.ctx)
            if len(check.goals) < 2 and kind is not Lex:  # as in Z3, there is then one answer, given every time
                check = Lex(self._statements, assumed, self.ctx)
        self.last_check, self._changed = check, False
        return check.check(self._theories, partial(_announce, self._on_model) if self._on_model else None)

    def interrupt(self) -> None:
        """May be called from any thread."""
        if self._theories:
            self._theories.interrupt()

    @property
    def result(self) -> Result | None:
        """The bounds and the violated soft constraints of the last check."""
        return self._shown.result() if self._shown else None

    def model(self) -> Any:
        if not self._shown or not self._shown.best:
            raise z3.Z3Exception("model is not available")
        return self._shown.best.model

    def unsat_core(self) -> Any:
        return _vector(self._shown.core if self._shown else [], self.ctx)

    def reason_unknown(self) -> str:
        return self._shown.reason if self._shown else ""

    def statistics(self) -> Any:
        return self._theories.z3_statistics() if self._theories else z3.Optimize(ctx=self.ctx).statistics()

    def lower(self, objective: Objective) -> Any:
        return objective.lower()

    def upper(self, objective: Objective) -> Any:
        return objective.upper()

    def lower_values(self, objective: Objective) -> Any:
        return objective.lower_values()

    def upper_values(self, objective: Objective) -> Any:
        return objective.upper_values()

    # Showing and copying

    def assertions(self) -> Any:
        return _vector([s.formula for s in self._statements if isinstance(s, Hard)], self.ctx)

    def objectives(self) -> Any:
        return self._in_z3().objectives()

    def sexpr(self) -> str:
        return str(self._in_z3().sexpr())

    __repr__ = sexpr

    def translate(self, target: Any) -> "Optimize":
        twin = Optimize(target)
        twin._statements = [translated(statement, target) for statement in self._statements]
        twin._scopes, twin._settings.given = list(self._scopes), dict(self._settings.given)
        return twin

    def __copy__(self) -> "Optimize":
        return self.translate(self.ctx)

    def __deepcopy__(self, memo: object = None) -> "Optimize":
        return self.translate(self.ctx)

    @property
    def _shown(self) -> Search | None:
        return self.last_check.shown if self.last_check else None

    def _state(self, statements: Iterable[Statement]) -> None:
        self._statements += statements
        self._changed = True

    def _aim(self, term: Any, maximized: bool) -> Objective:
        if not (z3.is_arith(term) or z3.is_bv(term)) or term.ctx is not self.ctx:
            raise Refusal(f"expected an integer, real or bit-vector term of this context, not {quoted(term)}")
        self._state([goal := TermGoal(term, maximized)])
        return Objective(self, goal.key)

    def _in_z3(self) -> Any:
        optimize = z3.Optimize(ctx=self.ctx)
        for statement in self._statements:
            if isinstance(statement, Hard):
                optimize.add(statement.formula)
            elif isinstance(statement, Soft):
                optimize.add_soft(statement.formula, format_weight(statement.weight), statement.group)
            else:
                aim = optimize.maximize if statement.maximized else optimize.minimize
                aim(statement.number if statement.signed else statement.term)
        return optimize

    def _formulas(self, nested: Iterable[Any]) -> Iterator[Any]:
        for item in nested:
            if isinstance(item, bool):
                yield z3.BoolVal(item, self.ctx)
            elif z3.is_bool(item) and item.ctx is self.ctx:
                yield item
            elif isinstance(item, Iterable | z3.AstVector | z3.Goal) and not isinstance(item, str):
                yield from self._formulas(item)
            else:
                raise Refusal(f"expected a Boolean Z3 formula of this optimizer's context, not {quoted(item)}")


def _announce(on_model: Callable[[Any], object], search: Search) -> None:
    """No method, since a cycle of references would keep each check's large context until the next collection."""
    if search.best:
        on_model(search.best.model)


def _vector(terms: Iterable[Any], context: Any) -> Any:
    vector = z3.AstVector(ctx=context)
    for term in terms:
        vector.push(term)
    return vector
