"""Problems of Booleans and linear integers go to a Solver. The answers are checked by enumeration."""

import random
from itertools import combinations, product

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from wpm2.api.theories import Theories
from wpm2.smt import Optimize

x, y = z3.Ints("x y")
p, q = z3.Bools("p q")


@pytest.fixture(scope="module", autouse=True)
def z3_calls():
    calls = []
    with pytest.MonkeyPatch.context() as patch:
        oracle = Theories._oracle
        patch.setattr(Theories, "_oracle", lambda *given, **more: calls.append(1) or oracle(*given, **more))
        yield calls


def value_at(term, point):
    value = z3.simplify(z3.substitute(term, *point))
    return z3.is_true(value) if z3.is_bool(value) else value.as_long()


def points(span):
    for a, b, c in product(span, span, (False, True)):
        yield (x, z3.IntVal(a)), (y, z3.IntVal(b)), (p, z3.BoolVal(c))


def random_problem(rng):
    def term():
        k = rng.choice((-3, 2, 3))
        return rng.choice([x, -y, x - y + 1, k * x + y, (x + y) / k, (x - 3 * y) % k, z3.If(p, x, 1 - y)])

    def atom():
        a, b, c = p, term() <= rng.randint(-2, 2), term() > term()
        counts = [z3.AtMost(a, b, c, 1), z3.PbEq([(a, 2), (b, 1), (c, 1)], 2), z3.PbGe([(a, 2), (b, -1), (c, 3)], 2)]
        return rng.choice([a, b, c, term() == term(), z3.Distinct(x, y, term()), z3.If(a, b, c), rng.choice(counts)])

    def formula():
        return rng.choice([z3.Or, z3.Implies, z3.Xor, lambda a, b: a == b, lambda a, b: z3.Not(z3.And(a, b))])(
            atom(), atom()
        )

    optimize, hard = Optimize(), [x >= -2, y >= x - 1, 2 * y <= 3, z3.Not(y < -1), formula(), formula()]
    optimize.add(hard)
    costs = []
    for group in range(rng.randint(2, 3)):
        if rng.random() < 0.5:
            sign, aim = rng.choice((1, -1)), term()
            (optimize.minimize if sign > 0 else optimize.maximize)(aim)
            costs.append(sign * aim)
        else:
            wishes = [(formula(), rng.randint(-2, 4)) for _ in range(3)]
            for wish, weight in wishes:
                optimize.add_soft(wish, weight, group)
            costs.append(z3.Sum([z3.If(wish, 0, weight) for wish, weight in wishes]))
    vectors = {tuple(value_at(c, at) for c in costs) for at in points(range(-2, 3)) if value_at(z3.And(hard), at)}
    return optimize, costs, vectors


def answers(optimize, costs, most):
    found = []
    while len(found) < most and optimize.check() == z3.sat:
        found.append(tuple(optimize.model().eval(cost, True).as_long() for cost in costs))
    return found


@given(st.integers(0, 10**9))
def test_the_optimum_and_the_front(z3_calls, seed):
    optimize, costs, vectors = random_problem(random.Random(seed))
    z3_calls.clear()
    assert answers(optimize, costs, 1) == sorted(vectors)[:1]
    optimize.set(priority="pareto")
    front = [v for v in sorted(vectors) if not any(w != v and all(map(int.__le__, w, v)) for w in vectors)]
    assert answers(optimize, costs, 99) == front and not z3_calls


@given(st.integers(0, 10**9))
def test_differences_need_no_bounds(z3_calls, seed):
    rng, times, optimize, plain = random.Random(seed), z3.Ints("a b c d"), Optimize(), z3.Solver()

    def atom():
        first, second = rng.sample([*times, *times, z3.IntVal(0), z3.If(p, 3, -4)], 2)
        return rng.choice([first - second >= rng.randint(-3, 9), first == second + rng.randint(-9, 9)])

    hard = [times[0] >= rng.randint(-20, 20), *(z3.Or([atom() for _ in range(rng.randint(1, 2))]) for _ in range(5))]
    optimize.add(hard), plain.add(hard), z3_calls.clear()
    least = optimize.minimize(times[0])
    assert optimize.check() == plain.check() and not z3_calls
    assert plain.check() == z3.unsat or plain.check(times[0] < least.value()) == z3.unsat


@pytest.mark.parametrize(
    ("hard", "optimum"),
    [
        ([x >= y, y <= 0], "-1*oo"),
        ([x >= 50 * y, y >= 50], "2500"),
        ([x == z3.If(p, y, 2 * y), y >= 3], "3"),
        ([x * y == 6, x >= -9, x <= 9, y >= 2, y <= 9], "1"),
        ([x >= 0, x <= 9, z3.Real("r") * 2 == 3, x >= z3.Real("r")], "2"),
        ([x >= 10**30, x <= 10**31], str(10**30)),
    ],
)
def test_all_else_is_left_to_z3(z3_calls, hard, optimum):
    optimize = Optimize()
    optimize.add(hard), z3_calls.clear()
    least = optimize.minimize(x)
    assert (optimize.check(), str(least.value())) == (z3.sat, optimum) and z3_calls


def test_an_assumption_is_no_bound(z3_calls):
    optimize = Optimize()
    optimize.add(x >= 0, z3.Implies(p, x >= 7), z3.Implies(q, x == 9)), z3_calls.clear()
    assert optimize.check(p, z3.Bool("free"), x <= 3) == z3.unsat and not z3_calls
    assert sorted(map(str, optimize.unsat_core())) == ["p", "x <= 3"]


def test_a_front_goes_on_after_an_interrupt():
    optimize, found = Optimize(), []
    optimize.add(x >= 0, y >= 0, x + y <= 4)
    optimize.maximize(x), optimize.maximize(y), optimize.set(priority="pareto")
    found += answers(optimize, [x, y], 2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Theories, "exhausted", True)
        assert optimize.check() == z3.unknown
    assert found + answers(optimize, [x, y], 9) == [(4, 0), (3, 1), (2, 2), (1, 3), (0, 4)]


def test_a_schedule_takes_little_work():
    starts, lengths, optimize = z3.IntVector("start", 6), [30, 50, 20, 70, 40, 60], Optimize()
    optimize.add([start >= 0 for start in starts])
    for (a, long_a), (b, long_b) in combinations(zip(starts, lengths, strict=True), 2):
        optimize.add(z3.Or(a + long_a <= b, b + long_b <= a))
    waiting = optimize.minimize(z3.Sum(starts))
    assert (optimize.check(), waiting.value().as_long()) == (z3.sat, 500)
    assert optimize.result.stats["work"] < 1_000_000
