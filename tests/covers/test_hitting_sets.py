"""The optimizers `bnb` and `lp`: master problems of covers, and the hitting sets that test them."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wpm2
from tests.oracle import assert_optimal, formulas, optimum, random_formula
from wpm2.covers.cover import Core
from wpm2.covers.objective import Objective
from wpm2.covers.optimizers import hitting_sets
from wpm2.covers.optimizers.master import Component, MasterProblems
from wpm2.formula.clauses import Clauses
from wpm2.options import Options
from wpm2.oracles import sat_oracle
from wpm2.problem import Problem
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task

# (head start, share): the hitting sets alone, in the shortest turns, and held back.
SCHEDULES = [(10**9, 0), (1, 1), (1, 0.1)]


def solved(formula, schedule=SCHEDULES[0], **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hitting_sets, "HEAD_START", schedule[0])
        patch.setattr(hitting_sets, "SHARE", schedule[1])
        patch.setattr("wpm2.engines.optimizers.suits_tree_search", lambda problem: False)
        return wpm2.solve(wpm2.Formula(*formula), **options)


def covering(seed, sets=24, elements=50):
    rng = random.Random(seed)
    hard = [rng.sample(range(1, sets + 1), 3) for _ in range(elements)]
    return hard, [(rng.randint(10, 99), [-variable]) for variable in range(1, sets + 1)]


def hidden(formula, steps):
    """Each set's cost lies behind a chain of implications, so that only the oracle's cores reveal the problem."""
    hard, soft = formula
    sets = len(soft)
    chains = [[-(v + sets * step), v + sets * (step + 1)] for v in range(1, sets + 1) for step in range(steps)]
    return hard + chains, [(weight, [literal - sets * steps]) for weight, (literal,) in soft]


def components(hard, softs, cores=()):
    variables = max(abs(literal) for clause in [softs, *hard] for literal in clause)
    problem, budget = Problem(variables, Clauses(hard), Clauses([s] for s in softs), [1] * len(softs)), Budget()
    objective = Objective(sat_oracle())
    budget.finish(objective.read(problem))
    masters = MasterProblems(Task.of(problem, budget, Options()), objective)
    budget.finish(masters.read())
    for core in cores:
        masters.learn(core)
    return budget.finish(masters.components(softs))


@pytest.mark.parametrize("optimizer", ["bnb", "lp"])
@pytest.mark.parametrize("oracle", ["cdcl", "sat", "z3", "z3-lia"])
@settings(max_examples=settings().max_examples // 3)
@given(formulas(most=7), st.sampled_from(SCHEDULES))
def test_every_oracle_agrees_with_brute_force(optimizer, oracle, formula, schedule):
    assert_optimal(solved(formula, schedule, cover_optimizer=optimizer, oracle=oracle), *formula)


@pytest.mark.parametrize("optimizer", ["bnb", "lp"])
@given(st.integers(0, 10**9), st.sampled_from(SCHEDULES))
def test_larger_formulas_agree_with_cores_and_every_bound_is_true(optimizer, seed, schedule):
    rng, events = random.Random(seed), []
    hard, _ = random_formula(rng, 30, rng.randint(20, 90), 0, (2, 3, 3, 3, 4))
    soft = random_formula(rng, 30, 0, 40, (1, 1, 1, 2), rng.choice(("equal", "small", "levels", "diverse")))[1]
    expected = wpm2.solve(wpm2.Formula(hard, soft), cover_optimizer="cores").cost
    result = solved((hard, soft), schedule, cover_optimizer=optimizer, trace=events.append)
    assert_optimal(result, hard, soft, expected)
    assert expected is None or all(event["lower"] <= expected for event in events)


@pytest.mark.parametrize("optimizer", ["bnb", "lp"])
@pytest.mark.parametrize("seed", range(4))
def test_a_kept_solver_stays_right_as_clauses_and_assumptions_change(optimizer, seed):
    rng, (hard, soft) = random.Random(seed), covering(seed, 9, 14)
    solver = wpm2.Solver(cover_optimizer=optimizer)
    for clause in hard:
        solver.add_hard(clause)
    for weight, clause in soft:
        solver.add_soft(clause, weight)
    for _ in range(5):
        assumed = [rng.choice((v, -v)) for v in rng.sample(range(1, 10), rng.randint(0, 2))]
        assert solver.solve(assumptions=assumed).cost == optimum(hard + [[literal] for literal in assumed], soft)
        hard.append(rng.sample(range(1, 10), 2))
        solver.add_hard(hard[-1])


def test_a_master_problem_falls_into_components():
    found = components([[-1, -2], [-3, -4], [-4, -5]], [1, 2, 3, 4, 5])
    assert found == [Component((1, 2), ((-1, -2),)), Component((3, 4, 5), ((-4, -5), (-3, -4)))]


def test_a_neighbour_is_kept_only_if_it_links_soft_literals():
    (component,) = components([[-1, 3], [-2, -3], [-1, 4], [-2, 5, 6, 7], [3, 8]], [1, 2])
    assert set(map(frozenset, component.clauses)) == {frozenset({-1, 3}), frozenset({-2, -3})}
    problem = component.renumbered({1: 7, 2: 9})
    assert (problem.variables, problem.weights) == (3, [7, 9])


def test_cores_and_groups_on_soft_literals_are_known_and_others_are_not():
    cores = [Core((1, 2)), Core((2, 3, 99), at_most_one=True), Core((3, 4, 99))]
    assert components([], [1, 2, 3, 4], cores) == [Component((4,), ()), Component((1, 2, 3), ((-2, -3), (-1, -2)))]


def test_max_resolution_optimizes_a_cover_of_a_formula_that_is_too_large_for_it():
    large, events = hidden(covering(1), 100), []
    result = wpm2.solve(wpm2.Formula(*large), cover_optimizer="bnb", trace=events.append)
    assert_optimal(result, *large, wpm2.solve(wpm2.Formula(*covering(1)), cover_optimizer="cores").cost)
    by_bnb = [event for event in events if event.get("optimizer") == "bnb"]
    assert by_bnb[-1]["bound"] == result.cost and sum(event["resolutions"] for event in by_bnb) > 0
    assert result.stats["relaxation_cores"] > 0


def test_reduced_costs_harden_terms():
    results = [solved(hidden(covering(seed), 5), cover_optimizer="lp") for seed in range(6)]
    assert sum(result.stats.get("hardened_by_reduced_costs", 0) for result in results) > 0
    for seed, result in enumerate(results):
        assert result.cost == wpm2.solve(wpm2.Formula(*covering(seed)), cover_optimizer="cores").cost
        assert not result.rests_on_highs
