"""The optimizers `bnb` and `lp`: relaxations of covers, and the hitting sets that test them."""

import random
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wpm2
from tests.oracle import assert_optimal, formulas, optimum, random_formula
from wpm2.covers import choice, relaxing
from wpm2.covers.memory import Fact
from wpm2.covers.objective import Objective
from wpm2.covers.relaxation import Part, Relaxations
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
        patch.setattr(relaxing, "HEAD_START", schedule[0])
        patch.setattr(relaxing, "SHARE", schedule[1])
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


def auction(seed, bids):
    """Weighted bids that exclude each other at random: few soft clauses with many weights."""
    rng = random.Random(seed)
    clashes = [[-a, -b] for a, b in combinations(range(1, bids + 1), 2) if rng.random() < 0.2]
    return clashes, [(rng.randint(500, 1500), [bid]) for bid in range(1, bids + 1)]


def parts(hard, softs, facts=()):
    variables = max(abs(literal) for clause in [softs, *hard] for literal in clause)
    problem, budget = Problem(variables, Clauses(hard), Clauses([s] for s in softs), [1] * len(softs)), Budget()
    objective = Objective(sat_oracle())
    budget.finish(objective.read(problem))
    relaxations = Relaxations(Task.of(problem, budget, Options()), objective)
    budget.finish(relaxations.read())
    for fact in facts:
        relaxations.learn(fact)
    return budget.finish(relaxations.parts(softs))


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


def test_a_relaxation_falls_into_independent_parts():
    found = parts([[-1, -2], [-3, -4], [-4, -5]], [1, 2, 3, 4, 5])
    assert found == [Part((1, 2), ((-1, -2),)), Part((3, 4, 5), ((-4, -5), (-3, -4)))]


def test_a_neighbour_is_kept_only_if_it_links_soft_literals():
    (part,) = parts([[-1, 3], [-2, -3], [-1, 4], [-2, 5, 6, 7], [3, 8]], [1, 2])
    assert set(map(frozenset, part.clauses)) == {frozenset({-1, 3}), frozenset({-2, -3})}
    problem = part.renumbered({1: 7, 2: 9})
    assert (problem.variables, problem.weights) == (3, [7, 9])


def test_cores_and_groups_on_soft_literals_are_known_and_others_are_not():
    facts = [Fact((1, 2)), Fact((2, 3, 99), exclusive=True), Fact((3, 4, 99))]
    assert parts([], [1, 2, 3, 4], facts) == [Part((4,), ()), Part((1, 2, 3), ((-2, -3), (-1, -2)))]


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


def test_the_default_hands_over_a_stalled_cover_with_many_weights(monkeypatch):
    monkeypatch.setattr(choice, "FIRST_STALL", 20_000)
    formula, events = wpm2.Formula(*auction(1, 70)), []
    result = wpm2.solve(formula, engine="wpm2", work_limit=10**6, trace=events.append)
    assert result.cost == result.lower_bound == wpm2.solve(formula, engine="bnb").cost
    assert any(event.get("resolutions") for event in events)
    assert wpm2.solve(formula, cover_optimizer="cores", work_limit=2 * result.stats["work"]).lower_bound < result.cost


def test_the_default_leaves_equal_weights_to_cores(monkeypatch):
    monkeypatch.setattr(choice, "FIRST_STALL", 1)
    hard, soft = auction(1, 40)
    formula = wpm2.Formula(hard, [(1, clause) for _, clause in soft])
    chosen, plain = (wpm2.solve(formula, engine="wpm2", cover_optimizer=name) for name in ("auto", "cores"))
    assert (chosen.model, chosen.stats["work"]) == (plain.model, plain.stats["work"])


@given(formulas())
def test_the_default_agrees_with_brute_force_when_it_hands_over_at_once(formula):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"FIRST_STALL": 0, "MANY_WEIGHTS": 1, "SHARE": 10}.items():
            patch.setattr(choice, name, value)
        assert_optimal(wpm2.solve(wpm2.Formula(*formula), engine="wpm2"), *formula)
