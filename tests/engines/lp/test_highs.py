"""HiGHS only advises: it may be missing, the caller may use it too, and no call of it may be long."""

import random
import subprocess
import sys

import pytest

import wpm2
from tests.engines.lp.test_search import knapsacks, task_of
from tests.engines.test_linear import FAULTS
from wpm2.engines.lp import highs_available, lp_search, relaxation
from wpm2.engines.lp.program import program_of
from wpm2.engines.lp.search import presolved
from wpm2.problem import Linear

HOST = f"""
import highspy, wpm2
def own(threads, callback=lambda event: None):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False), highs.setOptionValue("threads", threads)
    highs.setOptionValue("presolve", "off")
    xs = highs.addBinaries(9)
    highs.addConstr(sum((7 + i * i) * x for i, x in enumerate(xs)) <= 100)
    highs.cbMipImprovingSolution += callback
    assert highs.maximize(sum((9 + i * i) * x for i, x in enumerate(xs))) == highspy.HighsStatus.kOk
def ours(event=None):
    result = wpm2.solve({str(FAULTS / "false-optimum-1.opb")!r}, engine="lp", work_limit=1e6)
    assert result.status is wpm2.Status.OPTIMUM and result.stats["lp_iterations"]
"""


@pytest.mark.parametrize("calls", ["ours(), own(2), ours(), own(2)", "own(1, ours)"])
def test_the_callers_own_highs_stays_usable(calls):
    assert subprocess.run([sys.executable, "-c", HOST + calls]).returncode == 0


def set_cover():
    rng = random.Random(1)
    return wpm2.Formula([rng.sample(range(1, 81), 4) for _ in range(200)], [(50 + v, [-v]) for v in range(1, 81)])


@pytest.mark.parametrize("options", [{}, {"trust_mip": True}], ids=str)
def test_the_default_works_without_highs(options, monkeypatch):
    assert highs_available() and wpm2.solve(set_cover(), work_limit=1e6).stats["lp_calls"]
    monkeypatch.setitem(sys.modules, "highspy", None)
    result = wpm2.solve(set_cover(), work_limit=1e6, **options)
    assert not highs_available() and result.cost and "lp_calls" not in result.stats and not result.warnings


@pytest.mark.parametrize("option", ["engine", "cover_optimizer"])
@pytest.mark.parametrize("name", ["lp", "mip"])
def test_asking_for_a_missing_highs_is_an_error(option, name, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(ValueError, match=f"{name} needs the package highspy"):
        wpm2.solve(set_cover(), work_limit=1e6, **{option: name})


def test_the_lp_takes_one_very_long_row_and_starts_at_its_optimum():
    rng, variables = random.Random(1), range(1, 30_001)
    sizes = [[rng.randint(1, 10**6) for _ in variables] for _ in range(2)]
    rows = [Linear(list(variables), weights, sum(weights) // 2) for weights in sizes]
    task = task_of(len(variables), [], [(rng.randint(1, 1000), [-v]) for v in variables], rows)
    finish = task.budget.finish
    search = finish(presolved(task, finish(program_of(task.problem, task.budget)), [], None))
    assert finish(search.lp.solve(search.cutoff)) > 0
    assert search.lp.solved and search.lp.iterations == 0 and len(search.lp.rows) == 1


@pytest.mark.parametrize("seed", range(5))
def test_rows_that_are_too_long_for_the_lp_still_hold(seed, monkeypatch):
    monkeypatch.setattr(relaxation, "MOST_READS", 0)
    task, least = knapsacks(seed, 11)
    task.run(lp_search(task))
    assert task.bounds.closed and task.bounds.upper == least
