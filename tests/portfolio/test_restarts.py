"""Bet-and-run over WPM2."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wpm2
from tests.certificates.samples import certified, proved
from tests.covers.test_strategies import task_of
from tests.oracle import formulas, optimum
from tools import applications
from wpm2.engines.wpm2 import wpm2 as usual
from wpm2.formula.data import FormulaData
from wpm2.portfolio import plan, restarts


def work_of(engine, formula, most=4e6):
    task = task_of(FormulaData(*formula))
    task.budget.most_work = most
    task.run(engine(task))
    return task.budget.work


def unweighted_cover(seed):
    hard, soft = applications.set_cover(random.Random(seed), 60, 50)
    return hard, [(1, clause) for _, clause in soft]


@given(formulas(), st.sampled_from([1, 30, 300]), st.integers(0, 3))
def test_restarts_agree_with_enumeration(formula, trial, seed):
    problem = (task := task_of(FormulaData(*formula))).problem
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(restarts, "TRIAL", trial)
        task.run(restarts.bet_and_run(task, seed))
    least = optimum(list(problem.hard), list(zip(problem.weights, problem.soft, strict=True)))
    assert task.bounds.closed and (task.bounds.upper if task.bounds.model else None) == least


def test_restarts_recover_from_a_bad_start(monkeypatch):
    monkeypatch.setattr(restarts, "TRIAL", 20_000)
    circuit = applications.lut_mapping(random.Random(3), 130)
    assert work_of(restarts.bet_and_run, circuit) < 0.7 * work_of(usual, circuit)


def test_the_run_with_the_best_early_bound_ends_sooner_than_the_one_with_the_worst(monkeypatch):
    monkeypatch.setattr(restarts, "TRIAL", 20_000)
    covers, promise = [unweighted_cover(seed) for seed in range(6)], restarts.Run.promise
    best = sum(work_of(restarts.bet_and_run, cover) for cover in covers)
    monkeypatch.setattr(restarts.Run, "promise", lambda run, work: -promise(run, work))
    assert best < 0.7 * sum(work_of(restarts.bet_and_run, cover) for cover in covers)


def test_a_run_that_outlasts_its_trial_is_certified(monkeypatch):
    monkeypatch.setattr(restarts, "TRIAL", 2000)
    monkeypatch.setattr(plan, "portfolio", lambda task, *_: restarts.bet_and_run(task))
    formula = FormulaData(*unweighted_cover(4))
    result, lines = certified(formula)
    assert result.stats["trials"] > restarts.FIRST_TRIALS and proved(formula, lines) == result.cost


def test_the_second_worker_restarts_and_the_workers_share_learnt_clauses():
    formula = wpm2.Formula(*applications.phylogeny(random.Random(1), 70, 45))
    one, two = (wpm2.solve(formula, jobs=jobs, work_limit=limit).stats for jobs, limit in ((1, 1e6), (2, 6e6)))
    assert two["trials"] and two["imported_learnt"] and "wpm2_restarts_work" not in two
    assert "exported_learnt" not in one


def test_near_a_proof_the_restarts_take_work_from_the_lp_search_and_not_from_the_tree_search():
    stats = wpm2.solve(wpm2.Formula(*applications.max_clique(random.Random(1), 170)), work_limit=6e6).stats
    assert stats["wpm2_restarts_work"] > stats["bnb_work"] > 1.5 * stats["lp_work"]
