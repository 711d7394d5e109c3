import json
import random
from fractions import Fraction

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from tests.oracle import command
from wpm2 import InputError
from wpm2.smt import Optimize
from wpm2.smt.difference import is_difference_logic

SCRIPT = """; a (comment
(set-logic QF_LIA) (declare-const x Int) (declare-fun |a b| () Bool)
(assert (=> |a b| (> x 5)))
(assert-soft |a b| :weight 2.5)
(assert-soft (< x
   3) :weight (/ 7 2))
(check-sat) (get-model)
"""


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
    assert is_difference_logic([atom]) and not is_difference_logic([z3.Or(atom, x + y <= k)])
    return atom if rng.random() < 0.6 else z3.Not(atom)


@pytest.mark.parametrize("random_atom", [theory_atom, difference_atom])
@given(seed=st.integers(0, 10**9))
def test_agrees_with_z3(random_atom, seed):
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


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda o: o.minimize(z3.Int("x")), "minimize"),
        (lambda o: o.set(priority="pareto"), "pareto"),
        (lambda o: o.add(z3.Int("x")), "Boolean"),
        (lambda o: o.from_string("\n(maximize 1)"), "line 2: .*maximize"),
        (lambda o: o.from_string(SCRIPT.replace("(< x", "(< y")), "line [56]: unknown constant y"),
        (lambda o: o.from_string("\n\n(assert true"), "line 3: .*cut short"),
    ],
)
def test_refusals(call, name):
    with pytest.raises(InputError, match=name):
        call(Optimize())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_command_reads_assert_soft(encoding, tmp_path):
    (path := tmp_path / "a.smt2").write_text(SCRIPT, encoding, newline="\r\n")
    run = command(path)
    assert run.returncode == 30 and "o 2.5\ns OPTIMUM FOUND\n" in run.stdout and "v (define-fun x () Int" in run.stdout
    assert json.loads(command(path, "--json").stdout)["cost"] == "2.5"
    assert command(path, "--engine", "bnb").returncode == 2
