"""The hooks of wpm2.solve(), and the ways to end a search early."""

import threading
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wpm2
from tests.oracle import assert_optimal, formulas, hard_max_cut, highest
from wpm2 import Status

HARD = wpm2.Formula(*hard_max_cut())
SOLVES = [wpm2.solve, lambda formula, **keywords: wpm2.Solver(formula).solve(**keywords)]


@given(formulas(), st.lists(st.integers(-9, 9).filter(bool), max_size=3), st.lists(st.integers(-11, 11).filter(bool)))
def test_assumptions_a_hint_and_a_callback(formula, assumptions, hint):
    (hard, soft), seen = formula, []
    result = wpm2.solve(wpm2.Formula(hard, soft), assumptions=assumptions, hint=hint, on_model=seen.append)
    assert_optimal(result, hard + [[literal] for literal in assumptions], soft)
    costs = [each.cost for each in seen]
    assert costs == sorted(set(costs), reverse=True) and (costs[-1] if costs else None) == result.cost
    assert not result.model or len(result.model) == max([highest(hard, soft), *map(abs, assumptions)])


@pytest.mark.parametrize("solve", SOLVES)
def test_a_stop_that_is_already_set_holds(solve):
    (stop := threading.Event()).set()
    result = solve(HARD, stop=stop, work_limit=1e6)
    assert (result.status, result.stats["work"], stop.is_set()) == (Status.UNKNOWN, 0, True)


@pytest.mark.parametrize("solve", SOLVES)
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_stop_gives_the_best_model(solve, jobs):
    stop = threading.Event()
    result = solve(HARD, stop=stop, on_model=lambda _: stop.set(), jobs=jobs, work_limit=1e7)
    assert result.status is Status.FEASIBLE and result.stats["work"] < 1e6


@pytest.mark.parametrize("solve", SOLVES)
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_target_ends_the_search(solve, jobs):
    result = solve(HARD, target=320.5, jobs=jobs, work_limit=1e7)
    assert result.status is Status.FEASIBLE and result.cost <= 320 and result.stats["work"] < 3e6


def test_a_hint_that_meets_the_target_is_the_answer():
    hint = list(range(1, 151))
    assert wpm2.solve(HARD, hint=hint, target=900).model == hint
    assert wpm2.solve(HARD, hint=hint, target=Fraction(1799, 2)).cost < 900


def test_a_target_below_the_optimum_changes_nothing():
    result = wpm2.solve(wpm2.Formula([[-1, -2]], [(3, [1]), (2, [2])]), target=-(10**400))
    assert (result.status, result.cost) == (Status.OPTIMUM, 2)


def test_a_maximum_has_its_target_and_its_callbacks_in_its_own_terms():
    formula, seen = wpm2.parse("* #variable= 2 #constraint= 1\nmax: +3 x1 +2 x2 ;\n+1 x1 +1 x2 <= 1 ;\n"), []
    assert wpm2.solve(formula, hint=[-1, 2], target=2).cost == 2
    assert wpm2.solve(formula, hint=[-1, 2], target=3, on_model=seen.append).cost == 3
    assert [each.cost for each in seen] == [2, 3]
    assert [each.cost for each in wpm2.solve(formula, models=5).models] == [3, 2, 0]


def test_each_better_model_puts_off_the_stall_limit(monkeypatch):
    """The clock is the work."""
    budgets, found = [], []
    monkeypatch.setattr("wpm2.runtime.budget.monotonic", lambda: budgets[0].work / 1e6 if budgets else 0)
    monkeypatch.setattr("wpm2.api.run.spending", lambda budget: budgets.append(budget) or budget.charge)
    result = wpm2.solve(HARD, stall_limit=0.3, work_limit=1e7, on_model=lambda best: found.append(best.stats["work"]))
    assert found[-1] > 30_000 and 300_000 <= result.stats["work"] - found[-1] < 350_000


def test_a_stall_limit_holds_with_workers():
    assert wpm2.solve(HARD, stall_limit=0.1, jobs=2).status in (Status.FEASIBLE, Status.UNKNOWN)


@pytest.mark.parametrize(
    "keywords",
    [
        *({"target": target} for target in ("3", float("nan"), float("inf"), 1j)),
        {"stall_limit": -1},
        {"models": 0},
        {"models": 2, "gap": 0.1},
        {"models": 2, "target": 0},
        {"stop": True},
        {"on_model": 3},
    ],
)
@pytest.mark.parametrize("solve", SOLVES)
def test_a_bad_keyword_is_named(solve, keywords):
    with pytest.raises(wpm2.InputError, match=next(iter(keywords))):
        solve(HARD, **keywords)
