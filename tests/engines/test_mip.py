"""HiGHS, where the user has asked to trust it."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st

import wpm2
from tests.oracle import (
    hard_max_cut,
    random_formula,
)
from wpm2.engines.mip_model import TRUSTED_COEFFICIENT, TRUSTED_PRODUCT, TRUSTED_TOTAL_WEIGHT


def near_ties(seed, total, coefficient, engine):
    """With a coefficient, one constraint is almost parallel to the objective."""
    rng, n = random.Random(seed), 12
    hard, _ = random_formula(rng, n, 16, 0, (2, 3), against=0.9)
    soft = [(total // n - rng.randint(0, 4), [v]) for v in range(1, n + 1)]
    solver = wpm2.Solver(wpm2.Formula(hard, soft), engine=engine)
    if coefficient:
        solver.add_linear([(coefficient - rng.randint(0, 4), v) for v in range(1, n + 1)], "<=", 4 * coefficient - 9)
    return solver.solve()


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 10**6), st.sampled_from([0, 10, 100, TRUSTED_COEFFICIENT]))
def test_highs_is_right_at_the_edge_of_the_trusted_range(seed, coefficient):
    total = TRUSTED_PRODUCT // coefficient if coefficient else TRUSTED_TOTAL_WEIGHT
    mip, exact = (near_ties(seed, total, coefficient, engine) for engine in ("mip", "bnb"))
    assert (mip.status, mip.cost) == (exact.status, exact.cost)


def test_highs_is_not_trusted_with_large_weights_beside_large_coefficients():
    result = near_ties(817, 10**10, 10**4, "mip")
    assert (result.status, result.cost, result.rests_on_highs) == (wpm2.Status.OPTIMUM, 6666666652, False)


def test_highs_keeps_a_model_that_is_better_by_one():
    rng, n = random.Random(1333), 18
    hard = [[-v for v in rng.sample(range(1, n + 1), 3)] for _ in range(3 * n)]
    formula = wpm2.Formula(hard, [(10**8 // n - rng.randint(0, 4), [v]) for v in range(1, n + 1)])
    assert wpm2.solve(formula, engine="mip").cost == wpm2.solve(formula, engine="bnb").cost


def test_a_proof_says_whether_it_rests_on_highs():
    hard, soft = hard_max_cut(12, 30)
    assert wpm2.solve(wpm2.Formula(hard, soft), engine="mip").rests_on_highs
    heavy = wpm2.solve(wpm2.Formula(hard, [(10**12 + i % 2, c) for i, (_, c) in enumerate(soft)]), engine="mip")
    assert heavy.status is wpm2.Status.OPTIMUM and not heavy.rests_on_highs
