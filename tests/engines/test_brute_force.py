"""Every engine and option against enumeration."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wpm2
from tests.oracle import (
    ROOT,
    assert_optimal,
    cost,
    formulas,
    hard_max_cut,
    optimum,
    satisfies,
)
from wpm2.covers import finder
from wpm2.formula.data import FormulaData
from wpm2.options import VARIANTS
from wpm2.problem.normalize import Normalizer
from wpm2.runtime.budget import Budget

ORACLES = ("cdcl", "sat", "z3")
IN_PROCESS = [
    {},
    {"no_mip": True},
    {"engine": "lp"},
    {"engine": "bnb"},
    {"engine": "bnb", "bnb": {"search": "minimaxsat"}},
    {"engine": "bnb-cdcl"},
    *({"engine": "wpm1", "oracle": oracle} for oracle in ORACLES),
    *({"variant": variant, "oracle": oracle} for variant in VARIANTS for oracle in ("cdcl", "z3")),
    {"variant": "shua", "oracle": "sat"},
    *(
        {"cover_optimizer": name, "oracle": oracle}
        for name in ("auto", "cores", "subset-sum", "upper-bound", "binary", "bnb")
        for oracle in ORACLES
    ),
]
WITH_PROCESSES = [
    {"engine": "mip"},
    {"cover_optimizer": "mip"},
    {"cover_optimizer": "mip", "oracle": "z3"},
    {"jobs": 2},
    {"trust_mip": True},
]
FEW = settings(max_examples=settings().max_examples // 8)


def problem_of(hard, soft):
    return Budget().finish(Normalizer(FormulaData(hard, soft)).problem())


@pytest.mark.parametrize("options", IN_PROCESS, ids=str)
@given(data=st.data())
def test_engine(options, data):
    stepwise = options.get("engine") == "wpm1" or "variant" in options or options.get("cover_optimizer") == "subset-sum"
    hard, soft = data.draw(formulas(most=4 if stepwise else 7))  # these take a step for each subset sum
    assert_optimal(wpm2.solve(wpm2.Formula(hard, soft), **options), hard, soft)


@pytest.mark.parametrize("options", WITH_PROCESSES, ids=str)
@FEW
@given(formula=formulas(most=4))
def test_engine_in_another_process(options, formula):
    assert_optimal(wpm2.solve(wpm2.Formula(*formula), **options), *formula)


@pytest.mark.parametrize("options", [{"engine": "wpm2"}, {"cover_optimizer": "binary"}, {"variant": "shua"}], ids=str)
@given(formula=formulas(("equal", "small", "levels")))
def test_paths_that_only_large_or_slow_formulas_reach(options, formula):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(finder, "MANY_TERMS", 2)
        patch.setattr(finder, "ENOUGH_FOR_GROUPS", 2)
        assert_optimal(wpm2.solve(wpm2.Formula(*formula), no_mip=True, **options), *formula)


@given(formulas())
def test_local_search_claims_nothing_that_it_cannot_prove(formula):
    hard, soft = formula
    result, least = wpm2.solve(wpm2.Formula(hard, soft), engine="local"), optimum(hard, soft)
    if result.model is None:
        assert least is None or result.status is wpm2.Status.UNKNOWN
    else:
        assert satisfies(set(result.model), hard)
        assert result.lower_bound <= least <= result.cost == cost(set(result.model), soft)


def test_branch_and_bound_hands_huge_weights_to_wpm2():
    result = wpm2.solve(wpm2.Formula([[-1, -2]], [(2**62, [1]), (2**62 + 1, [2])]), engine="bnb")
    assert result.cost == 2**62 and "WPM2" in result.warnings[0]


@pytest.mark.parametrize("engine", ["auto", "wpm2", "wpm1", "bnb", "bnb-cdcl", "mip", "local"])
def test_a_time_limit_leaves_a_model_and_a_lower_bound(engine):
    hard, soft = hard_max_cut()
    result = wpm2.solve(wpm2.Formula(hard, soft), engine=engine, time_limit=2 if engine == "mip" else 0.7)
    assert result.status is wpm2.Status.FEASIBLE
    assert 0 <= result.lower_bound < result.cost == cost(set(result.model), soft)


OPTIMA = json.loads((ROOT / "instances" / "optima.json").read_text())


@pytest.mark.parametrize("name", OPTIMA)
def test_bundled_instance(name):
    result = wpm2.solve(ROOT / "instances" / name)
    assert (result.status, result.cost) == (wpm2.Status.OPTIMUM, OPTIMA[name])


@pytest.mark.parametrize("name", ["package-upgrade.wcnf", "circuit-debugging.wcnf", "set-cover.wcnf"])
def test_z3_with_branch_and_bound_for_covers(name):
    result = wpm2.solve(ROOT / "instances" / name, oracle="z3", cover_optimizer="bnb")
    assert (result.status, result.cost) == (wpm2.Status.OPTIMUM, OPTIMA[name])
    assert result.stats.get("covers_delegated") or name == "package-upgrade.wcnf"  # its cores alone are enough
