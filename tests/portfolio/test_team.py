"""The default: its teams, seats, parts and workers."""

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
from wpm2.formula.data import FormulaData
from wpm2.options import Options
from wpm2.portfolio import parts, plan, policy
from wpm2.problem.normalize import Normalizer
from wpm2.runtime import supervisor
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task


def problem_of(hard, soft):
    return Budget().finish(Normalizer(FormulaData(hard, soft)).problem())


@given(formula=formulas(), seats=st.integers(2, 14), data=st.data())
def test_each_seat_of_the_portfolio_keeps_true_bounds(formula, seats, data):
    problem = problem_of(*formula)
    task = Task.of(problem, Budget(work=100_000), Options())
    bounds, least = task.bounds, optimum(list(problem.hard), list(zip(problem.weights, problem.soft, strict=True)))
    task.run(plan.search(task, data.draw(st.integers(0, seats - 1)), seats))
    assert bounds.model is None if least is None else bounds.lower <= least <= bounds.upper


@given(st.integers(0, 10**6))
def test_independent_parts_add_up(seed):
    rng, hard, soft, optima = random.Random(seed), [], [], []
    for shift in (0, 6, 12):
        own_hard, own_soft = random_formula(rng, 6, 3, 45, (2,), "levels")
        optima.append(optimum(own_hard, own_soft))
        hard += [[lit + shift * lit // abs(lit) for lit in clause] for clause in own_hard]
        soft += [(w, [lit + shift * lit // abs(lit) for lit in clause]) for w, clause in own_soft]
    problem = problem_of(hard, [*soft, (1, [])])
    task = Task.of(problem, Budget(), Options(engine="bnb"))
    bounds, pieces = task.bounds, Budget().finish(parts.split(task))
    assert len(pieces) >= 3
    task.run(parts.solve_apart(task, pieces, plan.search))
    assert bounds.closed and (bounds.model is None if None in optima else bounds.upper == sum(optima) + 1)


@pytest.mark.parametrize("kind", policy.TEAMS)
@given(formula=formulas())
def test_every_team_in_very_short_turns(kind, formula):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(policy, "kind_of", lambda task: kind)
        patch.setattr(policy, "head_start", lambda task: 0)
        patch.setattr(policy, "share", lambda member, runner, leader: 0.1 if runner is leader else 1)
        patch.setattr(policy, "ALONE", 0)
        patch.setattr(policy, "TURN", 1)
        assert_optimal(wpm2.solve(wpm2.Formula(*formula)), *formula)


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


def test_a_cutoff_without_a_model_stops_no_member():
    result = wpm2.solve(ROOT / "tests" / "portfolio" / "top-no-model.wbo")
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
