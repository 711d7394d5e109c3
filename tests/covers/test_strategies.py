"""WPM2's strategies, alone and as a portfolio that shares clauses."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.bnb.test_long_runs import random_clauses
from tests.oracle import ROOT, formulas, optimum, random_formula
from tools import applications
from wpm2 import Formula, solve
from wpm2.api.solve import as_formula
from wpm2.covers import finder, strata
from wpm2.covers.optimizers.oll import Oll
from wpm2.covers.strategy import Strategy
from wpm2.engines.branch_and_bound import learning_search
from wpm2.engines.wpm2 import wpm2
from wpm2.formula.data import FormulaData
from wpm2.options import Options
from wpm2.oracles import cdcl
from wpm2.problem.normalize import Normalizer
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task

STRATEGIES = st.builds(
    Strategy,
    next_threshold=st.sampled_from([strata.by_halving, strata.by_diversity, strata.all_at_once]),
    stall=st.sampled_from([None, 1, 3]),
    seed=st.integers(0, 3),
    guided=st.booleans(),
)


def task_of(formula):
    task = Task.of(Budget().finish(Normalizer(formula).problem()), Budget(), Options(cover_optimizer="cores"))
    task.exports = True
    return task


def side_by_side(task, strategies):
    runs = [wpm2(task, strategy=strategy) for strategy in strategies]
    while not task.bounds.closed:
        for run in runs:
            if not task.bounds.closed:
                next(run, None)
    return task.bounds.upper if task.bounds.model else None


@given(formulas(), st.lists(STRATEGIES, min_size=1, max_size=3))
def test_strategies_agree_with_enumeration(formula, strategies):
    problem = (task := task_of(FormulaData(*formula))).problem
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cdcl, "SIMPLIFY_AFTER", -1e6)
        patch.setattr(finder, "MANY_TERMS", 2)
        patch.setattr(finder, "ENOUGH_FOR_GROUPS", 2)
        found = side_by_side(task, strategies)
    assert found == optimum(list(problem.hard), list(zip(problem.weights, problem.soft, strict=True)))


@given(
    st.integers(0, 2**32),
    st.sampled_from(["equal", "small", "diverse"]),
    st.lists(STRATEGIES, min_size=1, max_size=2),
    st.booleans(),
)
def test_strategies_agree_with_branch_and_bound_where_calls_have_conflicts(seed, weights, strategies, learnt):
    formula = FormulaData(*random_formula(random.Random(seed), 25, 60, 40, (3, 3, 3, 1), weights))
    other = task_of(formula)
    other.run(learning_search(other))
    task = task_of(formula)
    task.exports_learnt = learnt
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cdcl, "EXCHANGE_EVERY", 1)
        patch.setattr(cdcl, "SIMPLIFY_AFTER", 100)
        assert side_by_side(task, strategies) == (other.bounds.upper if other.bounds.model else None)


def test_learnt_clauses_save_a_second_search_work(monkeypatch):
    def work_of_second(learnt):
        first, second = task_of(formula), task_of(formula)
        second.shared = first.shared
        for task in first, second:
            task.exports_learnt = learnt
            task.run(wpm2(task))
            assert task.bounds.closed and not task.bounds.model
        return second.budget.work

    formula = FormulaData(random_clauses(1, 200, 900), [(1, [1, 2]), (1, [-1, 3])])
    monkeypatch.setattr(cdcl, "EXCHANGE_EVERY", 1000)
    assert work_of_second(learnt=True) < work_of_second(learnt=False) / 2


def test_a_stalled_search_is_finished_by_linear_search():
    formula = as_formula(ROOT / "instances" / "roster.wcnf")
    task = task_of(formula)
    assert side_by_side(task, [Strategy(stall=1)]) == side_by_side(task_of(formula), [Strategy()])
    assert task.stats["descents"]


def test_a_second_search_adopts_the_cores_of_the_first():
    task = task_of(as_formula(ROOT / "instances" / "satellite.wcnf"))
    first, second = wpm2(task), wpm2(task, strategy=Strategy(next_threshold=strata.all_at_once))
    while not task.stats["strata"]:
        next(second)
    while task.stats["cores"] < 3:
        next(first)
    task.run(second)
    assert task.stats["adopted_cores"] and task.bounds.closed


def test_the_seed_changes_the_cores_and_not_the_cost():
    def search(seed):
        events = []
        result = solve(
            Formula(*applications.max_cut(random.Random(1), 14, 40)), engine="wpm2", seed=seed, trace=events.append
        )
        return result.cost, [event["size"] for event in events if event["event"] == "core"]

    (cost, cores), (other_cost, other_cores) = search(0), search(1)
    assert cost == other_cost and cores != other_cores == search(1)[1]


def test_the_best_model_falsifies_fewer_terms_of_guided_cores(monkeypatch):
    def optimize(self, core):
        counts.append(len(self.state.falsified(best).intersection(core.terms)))
        return self.count(core)

    formula, shares = FormulaData(*applications.phylogeny(random.Random(1))), []
    side_by_side(solved := task_of(formula), [Strategy()])
    best = solved.bounds.model
    monkeypatch.setattr(Oll, "optimize", optimize)
    monkeypatch.setattr(finder, "MANY_TERMS", 10**9)
    for guided in (False, True):
        task, counts = task_of(formula), []
        task.bounds.offer(best)
        side_by_side(task, [Strategy(guided=guided)])
        assert min(counts) >= 1
        shares.append(counts.count(1) / len(counts))
    assert shares[0] < 0.9 < shares[1]


def test_very_many_distinct_weights_are_halved_and_not_sorted():
    n = 2 * strata.MOST_DISTINCT
    assert strata.by_diversity({weight: weight for weight in range(1, n + 1)}, 0) == n // 2 + 1


def total_work(formulas):
    return sum(solve(Formula(*formula), engine="wpm2", work_limit=3e5).stats["work"] for formula in formulas)


def test_cores_from_propagation_are_minimized_where_that_pays(monkeypatch):
    circuits = [applications.lut_mapping(random.Random(seed)) for seed in range(6)]
    minimized = total_work(circuits)
    monkeypatch.setattr(finder, "FIRST_CREDIT", -1)
    assert minimized < 0.75 * total_work(circuits)


def test_soft_literals_come_before_the_outputs_of_totalizers(monkeypatch):
    trees = [applications.phylogeny(random.Random(seed), 40, 25) for seed in range(4)]
    soft_first = total_work(trees)
    monkeypatch.setattr(finder.CoreFinder, "_soft_first", lambda self, terms: terms)
    assert soft_first < 0.9 * total_work(trees)
