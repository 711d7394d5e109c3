"""What users of z3.Optimize rely on."""

import copy
import gc
import itertools
import threading
from fractions import Fraction

import pytest
import z3

from wpm2 import InputError, Status
from wpm2.oracles.terms import TermOptimizer
from wpm2.oracles.z3_checks import Checks
from wpm2.smt import Optimize

RESCUE = 60_000  # milliseconds after which a test that would hang fails


def crowded(as_term=False, seats=13):
    """One guest too many for the seats: the optimum is 1, and very hard to prove."""
    context = z3.Context()
    optimize = Optimize(ctx=context)
    sits = [[z3.Bool(f"g{guest}s{seat}", context) for seat in range(seats)] for guest in range(seats + 1)]
    optimize.add(z3.Not(z3.And(pair)) for seat in zip(*sits, strict=True) for pair in itertools.combinations(seat, 2))
    if as_term:
        return optimize, optimize.minimize(z3.Sum([z3.If(z3.Or(row), 0, 1) for row in sits]))
    return optimize, optimize.add_soft([z3.Or(row) for row in sits])[0]


def drinks():
    tea, coffee = z3.Bools("tea coffee")
    optimize = Optimize()
    optimize.add(z3.Or(tea, coffee))
    optimize.add_soft(z3.Not(tea), 2, "price")
    return optimize, optimize.add_soft(z3.Not(coffee), 3, "price")


def test_keeps_id_zero_apart_from_no_id():
    lamp = z3.Bool("lamp")
    optimize = Optimize()
    first, second = optimize.add_soft(lamp, 1, id=0), optimize.add_soft(z3.Not(lamp), 5)
    assert optimize.check() == z3.sat
    assert (first.value().as_long(), second.value().as_long()) == (0, 5)


def test_copy_is_independent():
    optimize, _ = drinks()
    twin = copy.copy(optimize)
    twin.add(z3.BoolVal(False))
    assert (twin.check(), optimize.check()) == (z3.unsat, z3.sat)
    assert copy.deepcopy(optimize).check() == z3.sat


def test_model_has_universes():
    sort = z3.DeclareSort("Team")
    home, away, winner = z3.Consts("home away winner", sort)
    optimize = Optimize()
    optimize.add(home != away)
    optimize.add_soft(winner == home)
    assert optimize.check() == z3.sat
    assert optimize.model().sorts() == [sort]
    assert len(optimize.model().get_universe(sort)) >= 2


def test_with_is_a_scope():
    optimize, price = drinks()
    with optimize:
        optimize.add(z3.Bool("coffee"))
        assert (optimize.check(), price.value().as_long()) == (z3.sat, 3)
    assert (optimize.check(), price.value().as_long()) == (z3.sat, 2)


def test_prints_as_a_script():
    optimize, _ = drinks()
    assert repr(optimize) == optimize.sexpr()
    again = z3.Optimize()
    again.from_string(optimize.sexpr())
    assert again.check() == z3.sat
    assert again.model().eval(again.objectives()[0], model_completion=True).as_long() == 2


def test_has_statistics():
    optimize, _ = drinks()
    assert optimize.check() == z3.sat
    assert optimize.statistics().keys()


def test_accepts_tuning_settings():
    optimize, price = drinks()
    optimize.set(maxsat_engine="wmax", random_seed=4)
    optimize.set("opt.priority", "lex")
    assert (optimize.check(), price.value().as_long()) == (z3.sat, 2)


@pytest.mark.usefixtures("on_both")
def test_tracks_assertions_for_a_core():
    age = z3.Int("age")
    optimize = Optimize()
    optimize.assert_and_track(age >= 18, "adult")
    optimize.assert_and_track(age < 12, "child")
    optimize.add_soft(age == 30)
    assert optimize.check() == z3.unsat
    assert sorted(map(str, optimize.unsat_core())) == ["adult", "child"]


def test_lists_assertions_and_objectives():
    optimize, _ = drinks()
    assert isinstance(optimize.assertions(), z3.AstVector)
    assert optimize.check() == z3.sat
    assert [optimize.model().eval(term, model_completion=True).as_long() for term in optimize.objectives()] == [2]


@pytest.mark.usefixtures("on_both")
def test_minimizes_and_maximizes_terms():
    width, height = z3.Ints("width height")
    optimize = Optimize()
    optimize.add(width >= 2, height >= 1, width + height <= 9)
    optimize.add_soft(width >= 4)
    narrow, tall = optimize.minimize(width), optimize.maximize(height)
    assert optimize.check() == z3.sat
    assert (narrow.value().as_long(), tall.value().as_long()) == (4, 5)


@pytest.mark.usefixtures("on_both")
def test_exact_weights_scopes_and_assumptions():
    optimize, x = Optimize(), z3.Int("x")
    handle = optimize.add_soft(x > 0, 1e-7)
    optimize.add_soft(x > 5, -2)
    optimize.add_soft(x > 9, "1/3")
    optimize.push()
    optimize.add(False)
    assert optimize.check() == z3.unsat
    optimize.pop()
    assert optimize.check() == z3.sat and handle.value().as_fraction() == Fraction(-5, 3)
    assert optimize.check(x < 0) == z3.sat and optimize.result.cost == Fraction(-5, 3) + Fraction(1, 10**7)


def test_a_model_shows_the_users_declarations_alone():
    context = z3.Context()
    optimize, sort = Optimize(context), z3.DeclareSort("Team", context)
    home, away = z3.Consts("home away", sort)
    goals = z3.Function("goals", sort, z3.IntSort(context))
    optimize.add_soft([goals(home) == 2, goals(away) == 1])
    assert optimize.check() == z3.sat
    for model in (optimize.model(), copy.deepcopy(optimize.model())):
        assert sorted(map(str, model)) == sorted(map(str, model.decls())) == ["away", "goals", "home"]
        assert len(model[sort]) == 2 and "k!" not in f"{model} {model.sexpr()}"


def test_recursive_functions_datatypes_and_quantifiers():
    context = z3.Context()
    optimize, integers, (n, m) = Optimize(context), z3.IntSort(context), z3.Ints("n m", context)
    factorial = z3.RecFunction("factorial", integers, integers)
    z3.RecAddDefinition(factorial, n, z3.If(n <= 0, 1, n * factorial(n - 1)))
    colours, (red, _) = z3.EnumSort("Colour", ["red", "blue"], context)
    optimize.add(n >= 0, n <= 4, z3.Implies(z3.Const("c", colours) == red, n < 2))
    optimize.add_soft([factorial(n) == 6, z3.ForAll(m, z3.Implies(m > n, m > 2))], 2)
    cost = optimize.add_soft(z3.Const("c", colours) == red, 3)
    assert (optimize.check(), cost.value().as_long(), optimize.model()[n].as_long()) == (z3.sat, 3, 3)


def test_translating_to_another_context():
    optimize, _ = drinks()
    optimize.maximize(z3.BitVec("b", 3))
    twin = optimize.translate(context := z3.Context())
    assert twin.check() == z3.sat and twin.model()[z3.BitVec("b", 3, context)] == 7 and twin.result.cost == 2 + 7


def test_optima_that_no_model_has():
    x, y = z3.Reals("x y")
    optimize = Optimize()
    optimize.add(x < 3, y <= x)
    handles = optimize.maximize(x), optimize.maximize(y), optimize.add_soft([y == x, y < x, y > x], 2)[0]
    assert optimize.check() == z3.sat and optimize.result.status is Status.FEASIBLE
    assert [str(handle.value()) for handle in handles] == ["3 + -1*epsilon", "3 + -1*epsilon", "4"]
    optimize.set(priority="pareto")
    assert optimize.check() == z3.unknown and "Pareto" in optimize.reason_unknown()


def test_an_irrational_optimum():
    optimize, x = Optimize(), z3.Real("x")
    optimize.add(x * x <= 2)
    handle = optimize.maximize(x)
    assert optimize.check() == z3.sat and z3.is_true(z3.simplify(handle.value() * handle.value() == 2))
    assert abs(optimize.result.cost**2 - 2) < Fraction(1, 10**29) and "rounded" in optimize.result.warnings[0]


@pytest.mark.usefixtures("on_z3")
def test_a_wrong_optimum_from_z3_is_beaten(monkeypatch):
    x, make, lies = z3.Int("x"), TermOptimizer.__init__, iter([3, 5])

    def lying(self, hard, budget):
        make(self, z3.And(hard, x.translate(hard.ctx) <= next(lies, 99)), budget)

    monkeypatch.setattr(TermOptimizer, "__init__", lying)
    optimize = Optimize()
    optimize.add(x >= 0, x <= 50)
    handle = optimize.maximize(x)
    assert (optimize.check(), handle.lower().as_long(), handle.upper().as_long()) == (z3.sat, 50, 50)


def test_box_shows_a_model_for_each_objective_and_pareto_has_no_end_on_a_line():
    x, y = z3.Ints("x y")
    optimize = Optimize()
    optimize.add(x + y <= 4)
    optimize.maximize(x)
    optimize.maximize(y)
    optimize.set(priority="pareto")
    points = {(optimize.check().r, *(optimize.model()[v].as_long() for v in (x, y))) for _ in range(4)}
    assert len(points) == 4 and all(answer == z3.sat.r and a + b == 4 for answer, a, b in points)
    optimize.add(x >= 0, y >= 0)
    optimize.set(priority="box")
    assert [optimize.check() == z3.sat and optimize.model()[x].as_long() for _ in range(4)] == [4, 0, False, 4]


@pytest.fixture
def global_settings():
    yield z3.set_param
    z3.reset_params()


@pytest.mark.parametrize("as_term", [False, True])
@pytest.mark.parametrize("how", ["timeout", "rlimit", "global timeout", "interrupt", "context"])
@pytest.mark.usefixtures("on_both")
def test_every_stop_leaves_true_bounds(how, as_term, global_settings):
    optimize, objective = crowded(as_term)
    if how == "global timeout":
        global_settings("timeout", 200)
        optimize.set(rlimit=1000 * RESCUE)
    elif how in ("timeout", "rlimit"):
        optimize.set(how, {"timeout": 200, "rlimit": 400_000}[how])
    else:
        optimize.set(timeout=RESCUE)
        stop = threading.Timer(0.1, optimize.interrupt if how == "interrupt" else optimize.ctx.interrupt)
        optimize.set_on_model(lambda _: stop.ident or stop.start())
    assert optimize.check() == z3.unknown
    assert optimize.reason_unknown() == ("canceled" if how in ("interrupt", "context") else "timeout")
    assert optimize.result.stats["work"] < 100 * RESCUE
    lower, upper = (
        tuple(v.as_long() for v in values) for values in (objective.lower_values(), objective.upper_values())
    )
    assert lower <= (0, 1, 0) <= upper


@pytest.mark.parametrize("as_term", [False, True])
@pytest.mark.usefixtures("on_z3")
def test_an_interrupt_does_not_wait_for_a_check_that_ignores_it(as_term, monkeypatch):
    """As Z3 does for seconds while it turns a wide product into bits."""
    (optimize, _), release, ended = crowded(as_term, seats=2), threading.Event(), []

    def deaf(*_):
        optimize.interrupt()
        release.wait(RESCUE / 1000)
        ended.append(True)
        return 0

    monkeypatch.setattr(*((z3.Optimize, "check") if as_term else (Checks, "_with_solver")), deaf)
    assert (optimize.check(), optimize.reason_unknown(), ended) == (z3.unknown, "canceled", [])
    release.set()
    assert optimize.statistics().keys() and ended


def test_an_earlier_interrupt_and_the_global_priority(global_settings):
    optimize, price = drinks()
    early = optimize.add_soft(z3.Bool("coffee"), id="early")
    global_settings("opt.priority", "box")
    optimize.ctx.interrupt()
    assert (optimize.check(), price.value().as_long(), early.value().as_long()) == (z3.sat, 2, 0)


@pytest.mark.usefixtures("on_both")
def test_the_timeout_covers_the_set_up(monkeypatch):
    optimize, count = Optimize(), 500
    declarations = "".join(f"(declare-const x{i} Int)" for i in range(count))
    optimize.from_string(declarations + "".join(f"(assert-soft (< x{i} x{(i + 1) % count}))" for i in range(count)))
    optimize.set(timeout=100_000)
    monkeypatch.setattr("wpm2.runtime.budget.monotonic", itertools.count().__next__)  # each look takes a second
    assert optimize.check() == z3.unknown and optimize.result.stats["work"] < 10 * count


@pytest.mark.parametrize("as_term", [False, True])
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt, z3.Z3Exception])
@pytest.mark.usefixtures("on_both")
def test_an_exception_in_a_callback_reaches_the_caller(error, as_term):
    optimize, objective = crowded(as_term, seats=3)

    def on_model(model):
        assert threading.current_thread() is threading.main_thread() and model is optimize.model()
        if objective.value().as_long() == 1:
            raise error("from the callback")

    optimize.set_on_model(on_model)
    with pytest.raises(error, match="from the callback"):
        optimize.check()
    optimize.set_on_model(lambda _: None)
    assert (optimize.check(), objective.value().as_long()) == (z3.sat, 1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda o: o.minimize(z3.Bool("x")), "integer, real or bit-vector"),
        (lambda o: o.set(priority="best"), "lex, box, pareto"),
        (lambda o: o.set(speed=3), "unknown parameter 'speed'"),
        (lambda o: o.add(z3.Int("x")), "Boolean"),
        (lambda o: o.add(z3.Bool("x", z3.Context())), "context"),
        (lambda o: o.assert_and_track(True, z3.Int("x") > 0), "constant"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        call(Optimize())
    assert isinstance(refusal.value, z3.Z3Exception)


@pytest.mark.usefixtures("on_z3")
def test_a_check_frees_its_context_without_a_collection():
    def contexts():
        return sum(type(thing) is z3.Context for thing in gc.get_objects())

    optimize, _ = drinks()
    optimize.maximize(z3.BitVec("b", 2))
    assert optimize.check() == z3.sat
    gc.collect()
    gc.disable()
    try:
        before = contexts()
        assert [optimize.check(), optimize.check()] == [z3.sat, z3.sat] and contexts() == before
    finally:
        gc.enable()


def test_it_has_every_method_of_the_original():
    assert [name for name in vars(z3.Optimize) if name[0] != "_" and not hasattr(Optimize, name)] == []
