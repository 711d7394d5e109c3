"""The default: its registry, its shares, components and workers."""

import os
import random
import signal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wpm2
from tests.oracle import (
    ROOT,
    assert_optimal,
    formulas,
    hard_max_cut,
    optimum,
    random_formula,
)
from tools import applications
from wpm2.errors import UsageError
from wpm2.formula.data import FormulaData
from wpm2.options import ENGINES, Options
from wpm2.portfolio import components, plan, registry, shares
from wpm2.presolve.components import split
from wpm2.problem.normalize import Normalizer
from wpm2.runtime import scheduler, supervisor
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task


def problem_of(hard, soft):
    return Budget().finish(Normalizer(FormulaData(hard, soft)).problem())


@given(formula=formulas(), workers=st.integers(2, 14), data=st.data())
def test_each_worker_of_the_portfolio_proves_the_optimum_alone(formula, workers, data):
    problem = problem_of(*formula)
    task = Task.of(problem, Budget(), Options())
    bounds, least = task.bounds, optimum(list(problem.hard), list(zip(problem.weights, problem.soft, strict=True)))
    task.run(plan.search(task, data.draw(st.integers(0, workers - 1)), workers))
    assert bounds.closed and (bounds.upper if bounds.model else None) == least


@given(st.integers(0, 10**6))
def test_independent_components_add_up(seed):
    rng, hard, soft, optima = random.Random(seed), [], [], []
    for shift in (0, 6, 12):
        own_hard, own_soft = random_formula(rng, 6, 3, 45, (2,), "levels")
        optima.append(optimum(own_hard, own_soft))
        hard += [[lit + shift * lit // abs(lit) for lit in clause] for clause in own_hard]
        soft += [(w, [lit + shift * lit // abs(lit) for lit in clause]) for w, clause in own_soft]
    problem = problem_of(hard, [*soft, (1, [])])
    task = Task.of(problem, Budget(), Options(engine="bnb"))
    bounds, pieces = task.bounds, Budget().finish(split(problem, Budget()))
    assert len(pieces) >= 3
    task.run(components.solve_apart(task, pieces, plan.search))
    assert bounds.closed and (bounds.model is None if None in optima else bounds.upper == sum(optima) + 1)


@pytest.mark.parametrize("lead", ["wpm2", "bnb", "bnb-cdcl", "lp"])
@given(formula=formulas())
def test_every_engine_at_once_in_very_short_slices(lead, formula):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "ALONE", 0)
        patch.setattr(plan, "HEURISTICS_SET_UP", (0, 0))
        patch.setattr(plan, "lead_for", lambda features: lead)
        patch.setattr(plan, "Scheduler", lambda subsolvers, share: scheduler.Scheduler(subsolvers, share, 1))
        patch.setattr(registry.Entry, "set_up_work", lambda entry, features: 0)
        patch.setattr(shares, "WARM_UP", 1)
        patch.setattr(shares, "LATE_START", 0)
        patch.setattr("wpm2.engines.lp.relaxation.IMPORT_WORK", 0)  # which the others would have to match
        assert_optimal(wpm2.solve(wpm2.Formula(*formula)), *formula)


@pytest.mark.parametrize(("nodes", "seed"), [(10, 4), (11, 2)])
def test_maxcdcl_starts_late_on_an_encoding_and_leads_once_it_raises_the_bound(nodes, seed, monkeypatch):
    formula = wpm2.Formula(*applications.structure_learning(random.Random(seed), nodes))
    late = wpm2.solve(formula, work_limit=8e6)
    assert late.status == wpm2.Status.OPTIMUM and late.stats["work"] > shares.LATE_START
    monkeypatch.setattr(shares, "LATE_START", 10**9)
    assert wpm2.solve(formula, work_limit=8e6).lower_bound < late.cost


def test_maxcdcl_leads_only_where_it_has_raised_the_bound(monkeypatch):
    monkeypatch.setattr(shares, "LATE_START", 500_000)
    monkeypatch.setattr(shares, "LATE_HEAD_START", 100_000)
    raised = wpm2.solve(wpm2.Formula(*applications.structure_learning(random.Random(1), 12)), work_limit=3e6).stats
    stuck = wpm2.solve(wpm2.Formula(*applications.lut_mapping(random.Random(1), 400)), work_limit=3e6).stats
    assert raised["bnb_cdcl_work"] > raised["wpm2_work"] and stuck["bnb_cdcl_work"] < stuck["wpm2_work"] / 3


def test_every_engine_of_the_options_has_an_entry_and_an_unknown_name_is_an_error():
    assert all(registry.entry(name) for name in ENGINES if name != "auto")
    with pytest.raises(UsageError, match="no engine 'my_new_engine'"):
        registry.entry("my_new_engine")


@pytest.mark.parametrize(
    ("formula", "best"),
    [
        (applications.max_cut(random.Random(1), 64, 520), "bnb"),
        (applications.warehouses(random.Random(1), 40, 80), "lp"),
        (applications.train_dispatching(random.Random(1), 24), "wpm2"),
    ],
    ids=["dense", "many weights", "encoded"],
)
def test_the_default_takes_little_more_work_than_its_best_engine(formula, best):
    default, alone = (wpm2.solve(wpm2.Formula(*formula), engine=name, work_limit=5e6) for name in ("auto", best))
    assert default.status is alone.status is wpm2.Status.OPTIMUM
    assert 150_000 < alone.stats["work"] > default.stats["work"] / 1.6


def test_the_heuristics_get_most_of_the_work_where_no_proof_is_in_reach():
    formula = wpm2.Formula(*applications.timetable(random.Random(1), 150, 12))
    default, alone = (wpm2.solve(formula, engine=name, work_limit=4e6) for name in ("auto", "wpm2"))
    assert default.stats["heuristics_work"] > default.stats["wpm2_work"] > 500_000
    assert default.cost < alone.cost / 3


REPEATABLE = [
    *({"engine": engine} for engine in ("auto", "wpm2", "wpm1", "bnb", "bnb-cdcl", "lp", "local")),
    {"oracle": "sat"},
    {"variant": "shua"},
]


@pytest.mark.parametrize("options", REPEATABLE, ids=str)
def test_a_work_limit_gives_the_same_run_here_and_in_a_worker(options):
    formula = wpm2.Formula(*hard_max_cut())
    here, there = (wpm2.solve(formula, work_limit=400_000, **options, **more) for more in ({}, {"memory_limit": 9000}))
    assert here == there and here.stats["work"] == there.stats["work"] >= 400_000


def test_a_cutoff_without_a_model_stops_no_engine():
    result = wpm2.solve(ROOT / "tests" / "engines" / "faults" / "top-no-model.wbo")
    assert (result.status, result.warnings) == (wpm2.Status.UNSATISFIABLE, [])


def test_ctrl_c_while_a_worker_starts_leaks_no_child(monkeypatch):
    started = []

    class Interrupted(supervisor.Child):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            started.append(self.pid)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(supervisor, "Child", Interrupted)
    with pytest.raises(KeyboardInterrupt):
        wpm2.solve(wpm2.Formula(*hard_max_cut()), jobs=2)
    with pytest.raises(ProcessLookupError):
        os.kill(started[0], 0)
