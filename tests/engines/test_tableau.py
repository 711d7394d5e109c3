"""The search on a dense tableau, against enumeration."""

import random
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wpm2
from tests.api.test_series import two_costs
from tests.engines.linear import MODEST, planted
from tests.oracle import assert_optimal, formulas
from wpm2.engines import tableau

LIGHT = ("equal", "small", "levels", "diverse", "near ties")


def alone(solve):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("wpm2.api.run.search", tableau.tableau_search)
        patch.setattr(tableau, "HOPEFUL", 0)
        return solve()


@given(formulas(LIGHT), st.lists(st.integers(-10, 10).filter(bool), max_size=3))
def test_clauses_under_assumptions(formula, assumptions):
    hard, soft = formula
    result = alone(lambda: wpm2.solve(wpm2.Formula(hard, soft), assumptions))
    assert_optimal(result, hard + [[literal] for literal in assumptions], soft)


def test_linear_constraints():
    for seed in range(150):
        case = planted(seed, kinds=(*MODEST, "near ties"), weights=(*LIGHT, "like the rows"))
        assert case.agrees(alone(case.solve), case.optimum()), seed


@pytest.mark.parametrize("seed", range(10))
def test_costs_that_differ_in_their_last_bits(seed):
    """Floating point cannot tell such knapsacks' solutions apart."""
    rng, solver = random.Random(seed), wpm2.Solver()
    items = [(10**7 + rng.randint(0, 9), 2**46 + rng.randint(0, 9)) for _ in range(10)]
    solver.add_linear([(size, v) for v, (size, _) in enumerate(items, 1)], ">=", least := 4 * 10**7 + 25)
    for variable, (_, weight) in enumerate(items, 1):
        solver.add_soft([-variable], weight)
    totals = (map(sum, zip(*chosen, strict=True)) for chosen in product(*([item, (0, 0)] for item in items)))
    assert alone(solver.solve).lower_bound == min(weight for size, weight in totals if size >= least)


def test_it_leads_a_front_from_the_second_point_on():
    front = list(two_costs(60, 50).pareto())
    assert len(front) > 5 and front[-1].stats["work"] < 6_000 * len(front)
