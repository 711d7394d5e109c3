"""What a model shows, and the values of objectives after one whose optimum no model has."""

import copy
import random

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from tests.smt.test_differential import Program, number, point_of
from wpm2.smt import Optimize


def names_in(model):
    """By every way to read it."""
    names = sorted(declaration.name() for declaration in model.decls())
    assert names == sorted(map(str, model)) == sorted(str(model[place]) for place in range(len(model)))
    assert model.sexpr().count("(define-fun ") == str(model).count(" = ") == len(names)
    return names


@pytest.mark.parametrize("priority", ["lex", "box", "pareto"])
@pytest.mark.parametrize("aim", ["minimize", "maximize"])
@pytest.mark.parametrize("sort", [z3.IntSort(), z3.RealSort(), z3.BitVecSort(6)])
@pytest.mark.usefixtures("on_both")
def test_a_model_has_only_the_callers_constants(priority, aim, sort):
    stools, tables, optimize, models = z3.Const("stools", sort), z3.FreshConst(sort, "tables"), Optimize(), []
    optimize.set(priority=priority)
    optimize.set_on_model(models.append)
    optimize.add(stools >= 0, tables >= 0, stools <= 6, tables <= 4, 2 * stools + 3 * tables <= 12)
    optimize.add_soft([stools >= 2, tables >= 4], 2)
    getattr(optimize, aim)(3 * stools - 5 * tables)
    getattr(optimize, aim)(z3.If(stools > tables, stools, tables))
    assert optimize.check() == z3.sat
    for model in (*models, copy.copy(optimize.model()), optimize.model().translate(z3.Context())):
        assert names_in(model) == ["stools", str(tables)]


@pytest.mark.parametrize("sort", [z3.IntSort(), z3.RealSort()])
def test_ruling_out_each_model_ranks_them_all(sort):
    (buns, loaves), optimize, takings = z3.Consts("buns loaves", sort), Optimize(), []
    optimize.add([z3.Or([count == k for k in range(4)]) for count in (buns, loaves)], 2 * buns + 3 * loaves <= 6)
    handle = optimize.maximize(3 * buns + 5 * loaves)
    while len(takings) < 9 and optimize.check() == z3.sat:
        takings.append(handle.value().as_long())
        model = optimize.model()
        optimize.add(z3.Or([constant() != model[constant] for constant in model]))
    assert takings == [10, 9, 8, 6, 5, 3, 0]


@given(seed=st.integers(0, 10**9))
def test_a_model_that_was_ruled_out_does_not_return(seed):
    program = Program(random.Random(seed), "lex")
    optimize, seen = program.optimizers[0], set()
    while len(seen) < 2 and optimize.check() == z3.sat:
        point, model = point_of(optimize.model()), optimize.model()
        assert point not in seen and program.costs(point) == min(map(program.costs, set(program.points) - seen))
        seen.add(point)
        optimize.add(z3.Or([d() != model[d] for d in model if not d.arity()]))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("x", "strict", "turn"),
    [(z3.Int("x"), False, 5), (z3.Real("x"), False, 10**9), (z3.Real("x"), True, z3.RealVal("3.999999"))],
)
def test_objectives_after_an_optimum_that_no_model_has(x, strict, turn, sign):
    """Only the models beyond the turn count."""
    optimize, hosts, bits = Optimize(), z3.Int("hosts"), z3.BitVec("bits", 4)
    optimize.add(z3.Implies(strict, sign * x < 4), hosts <= 6)
    optimize.add(z3.Implies(z3.Or(hosts > 2, z3.ULT(bits, 9)), sign * x <= turn))
    handles = [optimize.add_soft(hosts != 2, id="first")]
    (optimize.maximize if sign > 0 else optimize.minimize)(x)
    handles += optimize.add_soft(sign * x <= turn, 5), optimize.maximize(hosts), optimize.minimize(bits)
    assert optimize.check() == z3.sat and [number(handle.value()) for handle in handles] == [0, 5, 1, 9]
    assert [optimize.model()[variable].as_long() for variable in (hosts, bits)] == [1, 9]


def test_a_term_that_worsens_without_end_gets_no_value():
    (x, y), optimize = z3.Ints("x y"), Optimize()
    optimize.add(x + y <= 4)
    first, second = optimize.maximize(x), optimize.maximize(y)
    assert optimize.check() == z3.unknown and "no model has" in optimize.reason_unknown()
    assert [str(bound) for bound in (first.value(), second.lower(), second.upper())] == ["oo", "-1*oo", "oo"]


def test_two_terms_that_grow_together():
    (x, y), optimize = z3.Ints("x y"), Optimize()
    optimize.add(x == -2 * y)
    handles = optimize.maximize(x), optimize.minimize(y)
    assert optimize.check() == z3.sat and [str(handle.value()) for handle in handles] == ["oo", "-1*oo"]
