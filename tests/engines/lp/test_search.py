"""The search over LP bounds, and what it shares with other engines."""

import random
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given

import wpm2
from tests.engines.test_linear import FAULTS
from tests.oracle import assert_optimal, assignments, cost, formulas, random_formula, satisfies
from wpm2.engines.lp import fixed_by_reduced_costs, lp_if_it_pays, lp_search, relaxation, tree
from wpm2.formula.clauses import Clauses
from wpm2.options import Options
from wpm2.problem import Linear, Problem
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task


def task_of(variables, hard, soft, linear=(), assumptions=(), cutoff=None):
    clauses, weights = Clauses(clause for _, clause in soft), [weight for weight, _ in soft]
    problem = Problem(variables, Clauses(hard), clauses, weights, list(linear), list(assumptions))
    return Task.of(problem, Budget(work=3e7), Options(), cutoff)


def packing(seed, variables=9):
    """A task, and each of its models with its cost and the literals of its shared clauses."""
    rng = random.Random(seed)
    hard, soft = random_formula(rng, variables, 8, 6, (2, 3), "diverse", against=0.8)
    soft += [(rng.randint(1, 10**6), [v]) for v in range(1, variables + 1)]
    models = []
    for true in assignments(variables):
        if satisfies(true, hard):
            softs = {(variables + 1 + i) * (1 if satisfies(true, [c]) else -1) for i, (_, c) in enumerate(soft)}
            models.append((cost(true, soft), true | softs))
    return task_of(variables, hard, soft), sorted(models, key=lambda model: model[0])


def knapsacks(seed, variables=16):
    """Hard enough for a tree. Returns the task and its optimum."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 1000, (4, variables))
    profits, room = sizes.sum(axis=0) + rng.integers(0, 50, variables), sizes.sum(axis=1) // 2
    points = (np.arange(2**variables)[:, None] >> np.arange(variables)) & 1
    best = (points @ profits)[(points @ sizes.T <= room).all(axis=1)].max()
    out = list(range(-1, -variables - 1, -1))
    linear = [Linear(out, row.tolist(), int(row.sum() - most)) for row, most in zip(sizes, room, strict=True)]
    soft = [(int(profit), [v]) for v, profit in enumerate(profits, 1)]
    return task_of(variables, [], soft, linear), profits.sum() - best


@given(formulas())
def test_agrees_with_enumeration(formula):
    assert_optimal(wpm2.solve(wpm2.Formula(*formula), engine="lp"), *formula)


@pytest.mark.parametrize("squeezed", [False, True])
def test_trees_keep_a_true_bound_at_every_step(monkeypatch, squeezed):
    if squeezed:  # as on a huge problem: rows that do not fit, calls that are cut short, and no room for open nodes
        monkeypatch.setattr(relaxation, "MOST_ENTRIES", 100)
        monkeypatch.setattr(relaxation, "STEP_WORK", 0)
        monkeypatch.setattr(tree, "MOST_OPEN", 3)
    nodes, estimates = 0, []
    for seed in range(4):
        task, optimum = knapsacks(seed)
        for progress in lp_search(task):
            assert task.bounds.lower <= optimum <= task.bounds.upper
            estimates += [progress.expected] if progress else []
        assert task.bounds.closed and task.bounds.exact
        nodes += task.stats["lp_nodes"]
    assert nodes > 50 and estimates and min(estimates) > 0


def test_a_run_repeats():
    first, second = (wpm2.solve(FAULTS / "false-unsat-1.opb", engine="lp", work_limit=150_000) for _ in range(2))
    assert first.stats["lp_iterations"] > 0
    assert (first.model, first.lower_bound, first.stats["work"]) == (
        second.model,
        second.lower_bound,
        second.stats["work"],
    )


@pytest.mark.parametrize(
    ("task", "optimum"),
    [
        (task_of(0, [], []), 0),
        (task_of(0, [[]], []), None),
        (task_of(0, [], [(4, [])]), 4),
        (task_of(3, [[1, 2], [-1, 3]], []), 0),
        (task_of(2, [[1, 2]], [(3, [-1]), (5, [-2])], cutoff=3), None),
        (task_of(2, [[1, 2]], [(3, [-1]), (5, [-2])], cutoff=4), 3),
        (task_of(2, [[1, 2]], [(3, [-1]), (5, [-2])], assumptions=[-1]), 5),
        (task_of(2, [], [(7, [2]), (1, [1])], [Linear([1, -1, 1], [2, 1, 2], 6, guard=2)]), 7),
    ],
)
def test_edge_cases(task, optimum):
    task.run(lp_search(task))
    assert task.bounds.closed and (task.bounds.upper if task.bounds.model else None) == optimum


def test_what_reduced_costs_fix_holds_in_every_cheaper_model():
    fixed = 0
    for seed in range(60):
        task, models = packing(seed)
        task.bounds.upper = upper = models[3][0] if len(models) > 3 else task.bounds.upper
        literals = task.budget.finish(fixed_by_reduced_costs(task))
        for price, true in models:
            assert price >= upper or task.bounds.closed or true.issuperset(literals)
            assert price >= min(upper, task.bounds.lower)
        fixed += len(literals)
    assert fixed > 150


def test_its_shared_clauses_hold_in_every_cheaper_model():
    about_softs = 0
    for seed in range(60):
        task, models = packing(seed)
        task.bounds.upper = models[3][0] if len(models) > 3 else task.bounds.upper
        for _ in lp_search(task):
            for price, true in models:
                assert price >= task.bounds.upper or satisfies(true, task.shared)
        about_softs += sum(abs(lesson[0]) > task.problem.variables for lesson in task.shared)
    assert about_softs > 20


def test_true_shared_clauses_leave_the_optimum():
    for seed in range(40):
        (task, models), rng = packing(seed), random.Random(seed)
        literals = [sign * v for v in range(1, 25) for sign in (1, -1)]
        clauses = [tuple(rng.sample(literals, rng.randint(1, 3))) for _ in range(60)]
        shared = [clause for clause in clauses if all(satisfies(true, [clause]) for _, true in models[:3])]
        task.bounds.upper = models[3][0] if len(models) > 3 else task.bounds.upper
        for _ in lp_search(task):
            task.shared += shared[:2]
            del shared[:2]
        assert not models or task.bounds.upper == models[0][0]


def test_a_core_raises_the_first_bound():
    hard, soft = [[-1, -2, a * 3, b * 4, c * 5] for a, b, c in product((1, -1), repeat=3)], [(5, [1]), (7, [2])]
    bounds = []
    for shared in ([], [(-6, -7)]):
        task = task_of(5, hard, soft)
        task.shared += shared
        task.budget.finish(fixed_by_reduced_costs(task))
        bounds.append(task.bounds.lower)
    assert bounds == [0, 5]


def test_too_few_nurses_are_refuted_without_a_tree():
    nurses, days = 30, 28
    shifts = np.arange(1, nurses * days + 1).reshape(nurses, days)
    linear = [Linear(day.tolist(), [1] * nurses, 21) for day in shifts.T]
    linear += [Linear((-nurse).tolist(), [1] * days, days - 19) for nurse in shifts]
    task = task_of(nurses * days, [], [], linear)
    task.run(lp_if_it_pays(task))
    assert task.bounds.closed and not task.bounds.model and not task.stats["lp_nodes"]


def test_the_trial_drops_an_lp_that_proves_nothing():
    rng = random.Random(1)
    hard = [[v * rng.choice((1, -1)) for v in rng.sample(range(1, 2001), 5)] for _ in range(5000)]
    task = task_of(2000, hard, [(1, [v]) for v in range(1, 30)])
    task.run(lp_if_it_pays(task))
    assert task.stats["lp_calls"] and not task.stats["lp_cuts"] and not task.stats["lp_nodes"]
    assert not task.bounds.closed


def test_the_trial_keeps_an_lp_that_proves_much():
    hard = [[-a, -b] for first in range(1, 200, 10) for a, b in combinations(range(first, first + 10), 2)]
    task = task_of(200, hard, [(v, [v]) for v in range(1, 201)])
    task.run(lp_if_it_pays(task))
    assert task.bounds.closed and task.bounds.upper == sum(v for v in range(1, 201) if v % 10)
