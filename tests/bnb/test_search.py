import random
from collections import Counter
from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
import wpm2
from bnb.local.search import LocalSearch
from bnb.local.table import Table
from bnb.options import Options
from bnb.search import BranchAndBound
from tests.bnb.test_bound import instance_of
from tests.oracle import assert_optimal, assignments, cost, formulas, optimum, random_formula, satisfies

IN_RANGE = ("equal", "small", "levels", "diverse", "near ties")


def random_options(seed):
    rng, options = random.Random(seed), {}
    for option in fields(Options):
        if isinstance(option.default, bool):
            options[option.name] = rng.random() < 0.6
        elif isinstance(option.default, str):
            options[option.name] = rng.choice(option.metadata["choices"])
    return options | {
        "local_search": rng.random() < 0.2,  # it would find most optima before the search starts
        "seed": seed,
        "reduction_interval": rng.choice((2, 30)),
        "phase_propagations": 100,
        "resolvent_limit": rng.choice((0, 2, 3, 64)),
        "resilience_threshold": rng.choice((0, 60, 100)),
        "longest_compensation": rng.choice((0, 3, 64)),
        "refutation_budget": rng.choice((0, 20)),
        "ternary_score": rng.choice((0, 1, 2)),
        "core_activity": rng.choice((0.0, 0.1)),
    }


@settings(max_examples=15 * settings().max_examples)
@given(formulas(IN_RANGE), st.integers(0, 10**9))
def test_option_mixes_agree_with_brute_force(formula, seed):
    assert_optimal(bnb.solve(*formula, **random_options(seed)), *formula)


def medium_formula(seed):
    rng = random.Random(seed)
    n = rng.randint(30, 60)
    hard, _ = random_formula(rng, n, int(n * rng.uniform(2.5, 4)), 0, (3,))
    return hard, random_formula(rng, n, 0, n, (1, 1, 2), rng.choice(("equal", "small", "levels")))[1]


@settings(max_examples=3 * settings().max_examples)
@given(st.integers(0, 10**9))
def test_option_mixes_agree_with_wpm2_on_larger_formulas(seed):
    hard, soft = medium_formula(seed)
    expected = wpm2.solve(wpm2.Formula(hard, soft), cover_optimizer="cores").cost
    assert_optimal(bnb.solve(hard, soft, **random_options(seed)), hard, soft, expected)


def test_every_counted_technique_fires():
    counts = Counter()
    for seed in range(150):
        dense = random_formula(random.Random(seed), 24, 5, 200, (1, 2, 2, 2, 3), "small")
        counts.update(bnb.solve(*(dense if seed % 2 else medium_formula(seed)), **random_options(seed)).stats)
    assert len(counts) > 30 and [name for name, count in counts.items() if not count] == []


@given(formulas(IN_RANGE), st.integers(0, 10**9))
def test_a_paused_search_has_true_bounds_and_accepts_a_better_one(formula, seed):
    hard, soft = formula
    least, instance = optimum(hard, soft), instance_of(hard, soft)
    search = BranchAndBound(instance, Options.of(**random_options(seed)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bnb.search.STEP", 5)
        for step, _ in enumerate(search.steps()):
            assert least is None or search.lower <= least
            if search.lower < search.upper:
                models = [true for true in assignments(instance.variables) if satisfies(true, hard)]
                best = [true for true in models if cost(true, soft) == least < search.upper]
                assert not best or any(true.issuperset(cube) for true in best for cube in search.frontier())
            if step == 3 and least is not None:
                search.upper = min(search.upper, least + 1)
    assert search.model is None if least is None else search.upper == least


@pytest.mark.parametrize("seed", range(20))
def test_local_search_prices_an_incumbent_that_costs_more_than_the_upper_bound(seed):
    rng = random.Random(seed)
    soft = [(rng.randint(1, 99), [rng.choice((v, -v)) for v in rng.sample(range(1, 41), 2)]) for _ in range(120)]
    instance = instance_of([], soft)
    walk, incumbent = LocalSearch(Table(instance), seed), bytes(instance.variables + 1)
    for _ in range(50):
        walk.step(100, incumbent, 1)
        true = {v if value else -v for v, value in enumerate(walk.assignment.model())}
        assert walk.assignment.found == cost(true, soft)


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"soft": [(2**60, [1])]}, OverflowError),
        ({"hard": [[0]]}, ValueError),
        ({"soft": [(-1, [1])]}, ValueError),
        ({"soft": [(0.5, [1])]}, ValueError),
        ({"scheme": "fast"}, ValueError),
        ({"speed": 1}, ValueError),
    ],
)
def test_bad_input(arguments, error):
    with pytest.raises(error):
        bnb.solve(**arguments)
