"""Optimize against z3.Optimize on random programs. Where the domain is finite, enumeration is the judge."""

import random
from fractions import Fraction
from itertools import product

import pytest
import z3
from hypothesis import example, given
from hypothesis import strategies as st

from wpm2.oracles.difference import is_difference_logic
from wpm2.runtime.budget import Budget
from wpm2.smt import Optimize

pytestmark = pytest.mark.usefixtures("on_z3")
X, Y, R, B, P = z3.Int("x"), z3.Int("y"), z3.Real("r"), z3.BitVec("b", 2), z3.Bool("p")
DOMAIN = [X >= -1, X <= 2, Y >= 0, Y <= 2, z3.Or(z3.Q(1, 2) == R, R == -1)]
POINTS = list(product(range(-1, 3), range(3), (Fraction(1, 2), -1), range(4), (False, True)))


def random_term(rng):
    """In Z3, and as a function of a point."""
    m, n = rng.randint(-3, 3), rng.randint(1, 3)
    return rng.choice(
        [
            (m * X + n * Y, lambda x, y, r, b, p: m * x + n * y),
            (n * R - X, lambda x, y, r, b, p: n * r - x),
            (z3.If(P, m, 0) + z3.If(X > Y, n, 0), lambda x, y, r, b, p: m * p + n * (x > y)),
            (X * Y, lambda x, y, r, b, p: x * y),
            (z3.BV2Int(B) - Y, lambda x, y, r, b, p: b - y),
            (B + n, lambda x, y, r, b, p: (b + n) % 4),
        ]
    )


def random_formula(rng):
    (term, value), k, flag = random_term(rng), rng.randint(0, 2), rng.choice((None, None, True, False))
    at_most = z3.ULE(term, k) if z3.is_bv(term) else term <= k
    if flag is None:
        return z3.Not(at_most), lambda *point: value(*point) > k
    return z3.Or(at_most, flag == P), lambda *point: value(*point) <= k or point[-1] == flag


class Program:
    """The same calls on both optimizers, and what they mean."""

    def __init__(self, rng, priority):
        self.rng, self.optimizers, self.points = rng, (Optimize(), z3.Optimize()), POINTS
        self.goals, self.groups = [], {}  # a goal is its handles, its sign and its function
        self.call("set", "priority", priority)
        self.call("add", DOMAIN)
        for step in rng.choices([self.hard, self.soft, self.soft, self.soft, self.term], k=rng.randint(1, 9)):
            step()

    def call(self, name, *arguments):
        return [getattr(optimize, name)(*arguments) for optimize in self.optimizers]

    def hard(self):
        formula, holds = random_formula(self.rng)
        self.points = [point for point in self.points if holds(*point)]
        if self.rng.random() < 0.5:
            self.call("add", formula)
        else:
            self.call("assert_and_track", formula, z3.FreshBool())

    def soft(self):
        (formula, holds), group = random_formula(self.rng), self.rng.choice((None, 0, "a"))
        weight = self.rng.choice((1, 2, 5, -3, Fraction(1, 4), 2**40))
        handles = self.call("add_soft", formula, str(weight), group)
        if group not in self.groups:
            wishes = self.groups[group] = []
            self.goals.append((handles, 1, lambda *point: sum(w for w, met in wishes if not met(*point))))
        self.groups[group].append((weight, holds))

    def term(self):
        (term, value), sign = random_term(self.rng), self.rng.choice((1, -1))
        self.goals.append((self.call("minimize" if sign > 0 else "maximize", term), sign, value))

    def costs(self, point):
        return tuple(sign * value(*point) for _, sign, value in self.goals)

    def expected(self, priority):
        costs = set(map(self.costs, self.points))
        if not costs:
            return []
        if priority == "box":
            return [tuple(map(min, zip(*costs, strict=True)))]
        if priority == "lex" or len(self.goals) < 2:
            return [min(costs)]
        return sorted(
            c for c in costs if not any(d != c and all(map(Fraction.__le__, map(Fraction, d), c)) for d in costs)
        )

    def answers(self, side, most):
        optimize, found = self.optimizers[side], []
        while len(found) < most and optimize.check() == z3.sat:
            found.append(tuple(sign * number(handles[side].value()) for handles, sign, _ in self.goals))
            yield found[-1]


def number(value):
    return Fraction(str(value))


def point_of(model):
    values = [model.eval(variable, model_completion=True) for variable in (X, Y, R, B, P)]
    return (*map(number, values[:-1]), z3.is_true(values[-1]))


@pytest.mark.parametrize("priority", ["lex", "box", "pareto"])
@given(seed=st.integers(0, 10**9))
def test_finite_programs(priority, seed):
    program = Program(random.Random(seed), priority)
    ours, expected, found = program.optimizers[0], program.expected(priority), []
    for costs in program.answers(0, 99 if priority == "pareto" and len(program.goals) > 1 else 1):
        found.append(costs)
        assert point_of(ours.model()) in program.points
        shown = 1 if priority == "box" else len(costs)
        assert program.costs(point_of(ours.model()))[:shown] == costs[:shown]
        assert all(handles[0].lower().eq(handles[0].upper()) for handles, _, _ in program.goals)
    assert sorted(found) == expected and ours.reason_unknown() == ""
    assert (program.optimizers[1].check() == z3.unsat) == (not expected)
    if not expected:
        solver = z3.Solver()
        solver.add(ours.assertions())
        assert solver.check(ours.unsat_core()) == z3.unsat


@given(seed=st.integers(0, 10**9), ticks=st.integers(1, 30_000))
@example(seed=3571, ticks=3172)  # Z3, once stopped, gives a lower bound above the optimum
def test_the_bounds_hold_wherever_a_limit_strikes(seed, ticks):
    program = Program(random.Random(seed), "lex")
    program.optimizers[0].set(rlimit=ticks)
    answer, expected = program.optimizers[0].check(), program.expected("lex")
    assert answer in (z3.unknown, z3.sat if expected else z3.unsat)
    for ((handle, _), sign, _), cost in zip(program.goals, *expected[:1], strict=True) if expected else ():
        lower, upper = (tuple(map(number, values)) for values in (handle.lower_values(), handle.upper_values()))
        assert lower <= (0, sign * cost, 0) <= upper


@given(seed=st.integers(0, 10**9))
def test_unbounded_and_strict_optima_agree_with_z3(seed):
    rng, variables, values = random.Random(seed), z3.Reals("u v"), []
    sums = [sum(rng.randint(-2, 2) * variable for variable in variables) for _ in range(5)]
    hard = [rng.choice((total < 3, total <= 2, z3.Or(total < -1, total == 4))) for total in sums[2 : rng.randint(3, 5)]]
    for optimize in (Optimize(), z3.Optimize()):
        optimize.set(priority="box")
        optimize.add(hard)
        handles = optimize.minimize(sums[0]), optimize.maximize(sums[1])
        values.append(optimize.check() == z3.sat and [limit_of(handle) for handle in handles])
    assert values[0] == values[1]


def limit_of(handle):
    """The factor of epsilon depends on the search, so only its sign counts."""
    infinity, value, epsilon = map(number, handle.upper_values())
    return infinity, value, epsilon and epsilon / abs(epsilon)


def is_difference(formula):
    return Budget().finish(is_difference_logic(formula, Budget()))


def theory_atom(rng):
    x, y = rng.sample(z3.Ints("x y z"), 2)
    real, bits, table = z3.Real("r"), z3.BitVec("b", 4), z3.Array("a", z3.IntSort(), z3.IntSort())
    function, k = z3.Function("f", z3.IntSort(), z3.IntSort()), rng.randint(-3, 3)
    atom = rng.choice(
        [
            x - y <= k,
            x == k,
            2 * real > x + k,
            bits & 5 == k % 8,
            table[x] == y + k,
            function(x) > y,
            z3.Bool(1),
        ]
    )
    return atom if rng.random() < 0.6 else z3.Not(atom)


def difference_atom(rng):
    x, y = rng.sample(z3.Ints("x y z"), 2)
    k = rng.randint(-2, 2) + rng.choice((0, 0, 0, 2**70))
    atom = rng.choice([x - y <= k, x + k < y, x == y + k, x + 1 > k, x == k, k - x >= 0, x - x <= k, z3.Bool(1)])
    assert is_difference(atom) and not is_difference(z3.Or(atom, x + y <= k))
    return atom if rng.random() < 0.6 else z3.Not(atom)


@pytest.mark.parametrize("random_atom", [theory_atom, difference_atom])
@given(seed=st.integers(0, 10**9))
def test_soft_constraints_over_theories_agree_with_z3(random_atom, seed):
    rng, ours, theirs = random.Random(seed), Optimize(), z3.Optimize()
    hard = [z3.Or(random_atom(rng), random_atom(rng)) for _ in range(rng.randint(0, 10))]
    soft = [(z3.And(random_atom(rng), random_atom(rng)), rng.randint(1, 9), rng.choice("aab")) for _ in range(10)]
    for optimize in (ours, theirs):
        optimize.add(hard)
        handles = {group: optimize.add_soft(formula, weight, group) for formula, weight, group in soft}
        if optimize is ours:
            own_handles = handles
    assert (answer := ours.check()) == theirs.check()
    if answer == z3.sat:

        def costs(model):
            false = [(w, g) for formula, w, g in soft if not z3.is_true(model.eval(formula, model_completion=True))]
            return [sum(w for w, g in false if g == group) for group in handles]

        assert all(z3.is_true(ours.model().eval(formula, model_completion=True)) for formula in hard)
        assert costs(ours.model()) == [handle.value().as_long() for handle in own_handles.values()]
        assert costs(ours.model())[0] == costs(theirs.model())[0] and costs(ours.model()) <= costs(theirs.model())
        assert {declaration.name() for declaration in ours.model().decls()} <= {*"xyzrbaf", "k!1"}
