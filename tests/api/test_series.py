"""Pareto fronts, spreads and lists of the best models, against enumeration."""

import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wpm2
from tests.oracle import assignments, cost, formulas, hard_max_cut, highest, random_formula, satisfies
from wpm2 import Status

ENGINES = ["auto", "auto", "wpm2", "lp", "bnb"]


def ranked_solver(rng, variables, levels):
    """A solver with every kind of soft constraint, its hard clauses, and a model's costs, the highest level first."""
    hard, _ = random_formula(rng, variables, rng.randint(0, variables), 0, (2, 3))
    solver, prices = wpm2.Solver(wpm2.Formula(hard), engine=rng.choice(ENGINES)), {level: [] for level in levels}
    for level in [*levels, *rng.choices(levels, k=4 * variables)]:
        weight, kind = rng.choice([*range(-2, 9), Fraction(1, 3)]), rng.random()
        a, b = (clause for _, clause in random_formula(rng, variables, 0, 2, (0, 1, 1, 1, 1, 1, 2, 3))[1])
        if kind < 0.8:
            solver.add_soft(a, weight, level=level)
            prices[level].append(lambda true, w=weight, a=a: w * true.isdisjoint(a))
        elif kind < 0.9:
            solver.add_soft_group([a, b], weight, level=level)
            prices[level].append(lambda true, w=weight, both=(a, b): w * (not satisfies(true, both)))
        else:
            solver.add_cardinality(a + b, "<=", 1, weight=2, level=level, per_unit=True)
            prices[level].append(lambda true, xs=a + b: 2 * max(0, sum(x in true for x in xs) - 1))
    return solver, hard, lambda true: tuple(sum(price(true) for price in prices[level]) for level in levels)


def undominated(vectors):
    return sorted(v for v in vectors if not any(u != v and all(map(lambda a, b: a <= b, u, v)) for u in vectors))


@given(st.randoms(use_true_random=True), st.sampled_from([[0], [1, 0], [1, 0], [3, -1], [2, 1, 0], [5, 2, 0, -1]]))
def test_a_front_has_each_undominated_vector_once(rng, levels):
    variables = rng.randint(1, 7)
    solver, hard, costs = ranked_solver(rng, variables, levels)
    models = [true for true in assignments(variables) if satisfies(true, hard)]
    before = solver.solve()
    for assumptions in [], [rng.choice([1, -1])]:
        front = list(solver.pareto(assumptions=assumptions))
        vectors = [tuple(result.level_costs[level] for level in levels) for result in front]
        assert vectors == undominated({costs(true) for true in models if true.issuperset(assumptions)})
        assert all(r.status is Status.OPTIMUM and satisfies(set(r.model), hard) for r in front)
        assert vectors == [costs(set(result.model)) for result in front]
    assert solver.result is before and solver.solve(seed=1).level_costs == before.level_costs


def two_costs(sets, rows, **options):
    rng = random.Random(1)
    solver = wpm2.Solver(wpm2.Formula([rng.sample(range(1, sets + 1), 5) for _ in range(rows)]), **options)
    for level in 0, 1:
        for variable in range(1, sets + 1):
            solver.add_soft([-variable], rng.randint(1, 100), level=level)
    return solver


def test_a_front_is_that_of_the_formula_at_the_call():
    solver = two_costs(12, 10)
    expected, front = [result.level_costs for result in solver.pareto()], solver.pareto()
    first = next(front)
    solver.add_hard([])
    assert len(expected) > 2 and [result.level_costs for result in (first, *front)] == expected


def test_a_front_says_when_it_was_cut_short():
    solver = two_costs(12, 10)
    assert [result.status for result in solver.pareto(time_limit=0)] == [Status.UNKNOWN]
    front = solver.pareto()
    assert next(front).status is Status.OPTIMUM
    solver.interrupt()
    assert [result.status for result in front] == [Status.UNKNOWN]
    *proved, last = two_costs(60, 60, work_limit=30_000).pareto()
    assert last.status is not Status.OPTIMUM and all(result.status is Status.OPTIMUM for result in proved)


@given(formulas(most=7), st.integers(1, 4), st.none() | st.sets(st.integers(1, 8)), st.sampled_from(ENGINES))
def test_each_model_of_a_spread_is_the_cheapest_that_is_far_from_all_earlier(formula, distance, over, engine):
    (hard, soft), solver = formula, wpm2.Solver(wpm2.Formula(*formula), engine=engine)
    shown, before = range(1, highest(hard, soft) + 1) if over is None else over, solver.solve().cost
    left = [true for true in assignments(max([highest(hard, soft), *shown])) if satisfies(true, hard)]
    results = list(solver.enumerate(8, over, distance=distance))
    for result in results:
        found = set(result.model)
        assert found in left and result.cost == cost(found, soft) == min(cost(true, soft) for true in left)
        left = [true for true in left if sum((v in true) != (v in found) for v in shown) >= distance]
    assert (len(results) == 8 or not left) and solver.solve().cost == before


@pytest.mark.parametrize("distance", [0, -1, 1.5, None])
def test_a_distance_is_a_positive_integer(distance):
    with pytest.raises(wpm2.InputError, match="distance"):
        wpm2.Solver().enumerate(distance=distance)


@given(formulas(most=5), st.integers(1, 9))
def test_the_best_models(formula, count):
    hard, soft = formula
    costs = sorted(cost(true, soft) for true in assignments(highest(hard, soft)) if satisfies(true, hard))[:count]
    solver = wpm2.Solver(wpm2.Formula(hard, soft))
    for result in wpm2.solve(wpm2.Formula(hard, soft), models=count), solver.solve(models=count):
        assert [each.cost for each in result.models] == [cost(set(each.model), soft) for each in result.models] == costs
        assert len({tuple(each.model) for each in result.models}) == len(costs)
        assert (result.status, result.cost) == ((Status.OPTIMUM, costs[0]) if costs else (Status.UNSATISFIABLE, None))
    assert solver.solve().models == []


def test_the_best_models_say_when_they_were_cut_short():
    result = wpm2.solve(wpm2.Formula(*hard_max_cut()), models=3, work_limit=20_000)
    assert [each.status for each in result.models] == [result.status] == [Status.FEASIBLE]
