"""The kernel's integers and added variables are certified as it uses them, and no change proves too much."""

import random
import tempfile
from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wpm2
from tests.bnb.test_long_runs import pigeons, watch_kernels
from tests.certificates.samples import certified, proved, signed
from tests.certificates.test_lp import mutated
from wpm2 import Solver, Status, verify
from wpm2.certificates.amounts import AmountProof
from wpm2.certificates.checker.plain import plain
from wpm2.certificates.checker.translation import Translation
from wpm2.errors import InputError
from wpm2.formula.data import FormulaData


def schedule(rng, scale=1, looser=0):
    """Tasks on two machines, with due dates and wishes for an early start."""
    solver, lengths = Solver(), [scale * rng.randint(1, 9) for _ in range(rng.randint(3, 7))]
    starts = [solver.integer(0, sum(lengths)) for _ in lengths]
    for i, j in combinations(range(len(starts)), 2):
        if (i - j) % 2 == 0 or rng.random() < 0.3:
            first = solver.variable((i, j))
            solver.add_linear([(1, starts[j]), (-1, starts[i])], ">=", lengths[i] - looser, only_if=[first])
            solver.add_linear([(1, starts[i]), (-1, starts[j])], ">=", lengths[j], only_if=[-first])
    for start in starts:
        solver.add_linear([(1, start)], "<=", scale * rng.randint(0, 9), weight=rng.randint(1, 4), per_unit=True)
        solver.add_soft([-solver.at_least(start, rng.randint(1, 5))], rng.randint(1, 9))
    return solver


def quantities(rng, scale=1, looser=0):
    """Coefficients of both signs, so that bounds are rounded."""
    solver = Solver()
    integers = [solver.integer(-rng.randint(0, 5), scale * rng.randint(2, 20)) for _ in range(rng.randint(2, 5))]
    literals = [solver.variable(name) for name in "abcde"]
    for _ in range(rng.randint(2, 6)):
        chosen = rng.sample(integers, 2) + rng.sample(literals, 2)
        terms = [(rng.choice((-7, -3, -2, -1, 1, 1, 2, 5)), x) for x in chosen]
        weight, relation = rng.choice((None, None, 9, 30)), rng.choice((">=", ">=", "<=", "="))
        bound, conditions = rng.randint(-9, 30) - looser, rng.sample(literals, rng.randint(0, 2))
        solver.add_linear(terms, relation, bound, weight=weight, only_if=conditions)
    for integer in integers:
        solver.add_cost(integer, rng.randint(-4, 6))
    for literal in literals:
        solver.add_soft([literal, -rng.choice(literals)][: rng.randint(1, 2)], rng.randint(1, 40))
    return solver


def one_at_most(rng, scale=1):
    """Enough terms for groups and cores by propagation, which passes through the integers."""
    solver, count = Solver(), rng.randint(30, 36)
    integers = [solver.integer(0, 3 * scale) for _ in range(count)]
    for integer in integers:
        solver.add_cost(integer, rng.randint(4, 5))
    for first in range(0, count - 3, 3):
        for one, other in combinations(integers[first : first + rng.randint(3, 4)], 2):
            solver.add_linear([(1, one), (rng.randint(1, 2), other)], ">=", rng.randint(1, 2))
    return solver


def mixture(rng, scale=1):
    """Every kind of constraint, and enough of them for long chains of bounds."""
    solver = Solver()
    integers = [solver.integer(-rng.randint(0, 3), scale * rng.randint(1, 12)) for _ in range(rng.randint(5, 12))]
    variables = [solver.variable() for _ in range(rng.randint(5, 40))]

    def literals(least, most):
        return [rng.choice(variables) * rng.choice((1, -1)) for _ in range(rng.randint(least, most))]

    for _ in range(rng.randint(len(integers), 4 * len(integers))):
        terms = [(rng.choice((-1, 1, -1, 1, 2, -3)), x) for x in rng.sample(integers, rng.randint(1, 3))]
        terms += [(rng.randint(1, 9), literal) for literal in literals(0, 2)]
        weight, relation = rng.choice((None, None, 1, 5, 5)), rng.choice((">=", "<=", ">=", "<=", "="))
        kind = {"only_if": literals(weight is None, 2), "per_unit": bool(weight) and rng.random() < 0.4}
        solver.add_linear(terms, relation, scale * rng.randint(-3, 6), weight=weight, **kind)
    for _ in variables:
        solver.add_soft(literals(1, 2), rng.randint(1, 9))
        if rng.random() < 0.5:
            solver.add_hard(literals(3, 3))
    for integer in rng.sample(integers, len(integers) // 2):
        solver.add_cost(integer, rng.randint(-3, 5))
    return solver


def solved(solver, **options):
    with tempfile.TemporaryDirectory() as folder:
        result = solver.solve(certificate=(proof := Path(folder, "proof")), **options)
        assert "the certificate proves" in verify(solver, result, proof)
        return result, proof.read_text().splitlines()


@settings(max_examples=settings().max_examples // 3)
@given(
    build=st.sampled_from([schedule, quantities, one_at_most, mixture]),
    seed=st.integers(0, 2**32),
    scale=st.sampled_from([1, 1, 7, 10**6, 10**15]),
    engine=st.sampled_from(["wpm2", "wpm2", "auto", "lp"]),
)
def test_what_is_proved_is_certified(build, seed, scale, engine):
    solver = build(random.Random(seed), scale)
    result, _ = solved(solver, engine=engine, work_limit=150_000)
    plainly = solver.solve(work_limit=150_000)
    for one, other in (result, plainly), (plainly, result):
        assert one.cost is None or (other.status is not Status.UNSATISFIABLE and other.lower_bound <= one.cost)


def test_long_chains_that_round_a_bound_which_they_assume():
    for seed in range(60):
        solved(mixture(random.Random(seed)), engine="wpm2", work_limit=60_000)


def test_the_samples_have_cores_and_groups_of_integers_and_harden_them(monkeypatch):
    kinds, core = Counter(), AmountProof.core

    def counting(self, weight, terms, at_most_one, reached):
        kinds["group" if at_most_one else min(len(terms), 2)] += 1
        core(self, weight, terms, at_most_one, reached)

    monkeypatch.setattr(AmountProof, "core", counting)
    for build in schedule, quantities, one_at_most:
        for seed in range(6):
            result, _ = solved(build(random.Random(seed)), engine="wpm2")
            assert result.status in (Status.OPTIMUM, Status.UNSATISFIABLE)
            kinds["hardened"] += result.stats.get("hardened", 0)
    assert set(+kinds) == {0, 1, 2, "group", "hardened"}


def test_wide_domains_add_little_work():
    narrow, wide = (solved(schedule(random.Random(5), scale), engine="wpm2")[0] for scale in (1, 10**6))
    assert wide.status is Status.OPTIMUM and wide.stats["work"] < 30 * narrow.stats["work"]


@pytest.mark.parametrize("times", [1, 2])
def test_a_cycle_over_a_billion_values(times):
    solver = Solver()
    x, y, z = (solver.integer(0, 10**9) for _ in range(3))
    for low, high in (x, y), (y, z):
        solver.add_linear([(1, high), (-1, low)], ">=", 1)
    solver.add_linear([(times, x), (-times, z)], ">=", 0, weight=4)
    result, lines = solved(solver, work_limit=50_000)
    assert (result.status, result.cost) == (Status.OPTIMUM, 4) and len(lines) < 500


def test_added_variables_are_defined(monkeypatch):
    kernels = watch_kernels(monkeypatch, addition_gain=1)
    places, apart = pigeons(9, 8)
    result, lines = certified(formula := FormulaData(apart, [(1, clause) for clause in places]), engine="wpm2")
    assert proved(formula, lines) == result.cost == 1
    assert sum(line.startswith("define") for line in lines) == kernels[0].stats()["added_variables"] > 0


def test_a_cost_counts_the_terms_as_they_are_then():
    """Were the core's weight counted beside its terms' first weights, the bound would be 2."""
    formula = FormulaData([[-1]], [(1, [1]), (1, [2])])
    steps = ["cost 3 1", "core 1 -1 1", "cost 4 2", "combine 4 0 1 -4", "bound 2", "end"]
    with pytest.raises(InputError, match="does not follow"):
        proved(formula, signed(formula, steps))


def test_no_mutation_proves_a_false_bound():
    """A looser model has a proof that is nearly right."""
    outcomes = Counter()
    for seed in range(24):
        rng, build = random.Random(seed), (schedule, quantities)[seed % 2]
        steps = solved(build(random.Random(seed)), engine="wpm2")[1][2:]
        for looser in 0, 1:
            formula = plain(build(random.Random(seed), looser=looser)._formula)
            if (best := wpm2.solve(formula).cost) is None:
                continue
            translation = Translation(formula)
            beyond = (best - translation.offset) // translation.unit + 1
            for number in range(6):
                changed = [line for line in steps[:-1] if not line.startswith("bound")]
                for _ in range(number % 3):
                    changed = mutated(rng, changed) if changed else changed
                last = [line for line in steps if line.startswith("bound")][-1:]
                try:
                    ending = [f"bound {beyond}"] if number > 2 else last
                    outcome = proved(formula, signed(formula, [*changed, *ending, "end"]))
                except InputError:
                    outcomes["refused"] += 1
                else:
                    assert outcome is not None and outcome <= best, seed
                    outcomes["accepted"] += 1
    assert outcomes["accepted"] > 20 and outcomes["refused"] > outcomes["accepted"]
