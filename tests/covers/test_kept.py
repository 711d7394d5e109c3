"""A kept Solver runs the same WPM2 as a fresh one, and retracts what held for one solve only."""

import random
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wpm2
from tests.oracle import ROOT, WEIGHTS, assert_optimal, formulas, random_formula
from tools.applications import package_upgrade
from wpm2.covers import finder
from wpm2.encodings import totalizer
from wpm2.engines import wpm2 as loop
from wpm2.formula.clauses import Clauses
from wpm2.formula.edits import Edit
from wpm2.options import Options
from wpm2.oracles import cdcl
from wpm2.problem import Problem
from wpm2.runtime.budget import Budget
from wpm2.runtime.state import IncrementalState
from wpm2.runtime.task import Task

OPTIONS = [
    {"engine": "wpm2"},
    {"oracle": "sat"},
    {"cover_optimizer": "binary"},
    {"cover_optimizer": "upper-bound", "oracle": "z3"},
    {"cover_optimizer": "lp"},
]


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(loop, "ACTIVATE_AFTER", 0)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@given(formulas(most=6), st.integers(0, 2**32))
def test_edits_agree_with_enumeration_when_every_solve_hardens(options, formula, seed):
    (hard, soft), rng = formula, random.Random(seed)
    hard, soft = [*hard, [6, -6]], [*soft, (1, [1, 2])]
    solver = wpm2.Solver(wpm2.Formula(hard, soft), **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop, "ACTIVATE_AFTER", 0)
        patch.setattr(cdcl, "SIMPLIFY_AFTER", -1e6)
        patch.setattr(finder, "MANY_TERMS", 2)
        for _ in range(5):
            assumed = [rng.choice((v, -v)) for v in rng.sample(range(1, 7), rng.choice((0, 0, 1, 2)))]
            assert_optimal(solver.solve(assumed), hard + [[literal] for literal in assumed], soft)
            if rng.random() < 0.5:
                hard += random_formula(rng, 6, 1, 0)[0]
                solver.add_hard(hard[-1])
            else:
                index = rng.randrange(len(soft))
                soft[index] = rng.choice(list(WEIGHTS.values()))(rng), soft[index][1]
                solver.set_weight(index, soft[index][0])


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_hardened_term_may_be_false_in_the_next_solve(options, at_once):
    solver = wpm2.Solver(wpm2.Formula([[-2, -3], [-3, -4], [-2, -4]], [(50, [1, 5]), (1, [2]), (2, [3]), (3, [4])]))
    first = solver.solve(**options)
    assert first.cost == 3 and first.stats["hardened"]
    solver.add_hard([-1])
    solver.add_hard([-5])
    assert solver.solve(**options).cost == 53


def test_a_short_solve_keeps_its_cores_rather_than_hardening():
    solver = wpm2.Solver(ROOT / "instances" / "set-cover.wcnf", engine="wpm2")
    assert wpm2.solve(ROOT / "instances" / "set-cover.wcnf", engine="wpm2").stats["hardened"]
    assert "hardened" not in solver.solve().stats


def test_levels_are_hardened_at_once():
    rng = random.Random(1)
    hard, _ = random_formula(rng, 120, 150, 0, (2, 3), against=0.8)
    formula = wpm2.Formula(hard, [(100 ** (v % 3), [v]) for v in range(1, 121)])
    kept, fresh = wpm2.Solver(formula, engine="wpm2").solve(), wpm2.solve(formula, engine="wpm2")
    assert kept.cost == fresh.cost and kept.stats["hardened"] > 30
    assert kept.stats["work"] < min(loop.ACTIVATE_AFTER, 2 * fresh.stats["work"])


def kept_task(problem, state):
    task = Task.of(problem, Budget(), Options(engine="wpm2"))
    task.state = state
    return task


def test_an_imported_clause_holds_for_one_solve_only(at_once):
    state, soft = IncrementalState(final=False), Clauses([[1], [2], [3]])
    problem = Problem(3, Clauses([[-1, -2]]), soft, [1, 1, 1], assumptions=[-3])
    first = kept_task(problem, state)
    first.shared.append((-3,))
    first.run(loop.wpm2(first))
    state.log.record(Edit.HARD_REMOVED)
    second = kept_task(Problem(3, problem.hard, soft, problem.weights), state)
    second.run(loop.wpm2(second))
    assert (first.bounds.upper, second.bounds.upper) == (2, 1)


def test_a_kept_oracle_eliminates_variables_and_gets_them_back():
    hard, _ = random_formula(random.Random(2), 200, 600, 0, (3,))
    soft, state = Clauses([v] for v in range(1, 61)), IncrementalState(final=False)
    first = kept_task(Problem(200, Clauses(hard), soft, [1] * 60), state)
    first.run(loop.wpm2(first))
    kernel = state.engines["wpm2"][1].oracle.kernel
    assert kernel.stats()["eliminated_variables"] > 0
    opposite = [-v if first.bounds.model[v] else v for v in range(189, 201)]
    state.log.record(Edit.HARD_ADDED)
    problem = first.problem.assuming(opposite)
    second, fresh = kept_task(problem, state), kept_task(problem, IncrementalState())
    for task in (second, fresh):
        task.run(loop.wpm2(task))
    assert second.bounds.model and second.bounds.upper == fresh.bounds.upper
    assert kernel.stats()["restored_variables"] > 0


def test_propagation_finds_cores_under_the_assumptions():
    hard, soft = package_upgrade(random.Random(1), 300)
    switches = list(range(901, 921))
    guarded = [[*clause, -switches[index % 20]] for index, clause in enumerate(hard)]
    solver = wpm2.Solver(wpm2.Formula(guarded, soft), engine="wpm2")
    kept, fresh = solver.solve(assumptions=switches), wpm2.solve(wpm2.Formula(hard, soft), engine="wpm2")
    assert kept.cost == fresh.cost and kept.stats["work"] < 1.5 * fresh.stats["work"]
    assert solver.solve().cost == wpm2.solve(wpm2.Formula(guarded, soft)).cost < kept.cost


def test_a_limit_in_the_middle_of_a_totalizer_loses_no_term(monkeypatch):
    monkeypatch.setattr(totalizer, "INPUTS_PER_STEP", 1)
    hard = [list(some) for some in combinations(range(1, 8), 4)]
    formula = wpm2.Formula(hard, [(1, [-v]) for v in range(1, 8)])
    for limit in range(1, wpm2.Solver(formula, engine="wpm2").solve().stats["work"], 5):
        solver = wpm2.Solver(formula, engine="wpm2")
        solver.solve(work_limit=limit)
        assert solver.solve().lower_bound == 4
