"""Each technique of the WPM2 paper on a small example, which comes out differently without it."""

from itertools import combinations

import pytest
from hypothesis import given, settings

import wpm2
from tests.oracle import assert_optimal, formulas
from wpm2.covers import strata
from wpm2.covers.optimizers import subset_sum
from wpm2.covers.optimizers.refinement import Cost
from wpm2.covers.optimizers.subset_sum import SubsetSums
from wpm2.options import VARIANTS
from wpm2.oracles.arithmetic import Z3Oracle

MOST_WEIGHTS = 12  # distinct ones: a bound may take a step for each subset sum


def units(*weights):
    return [(weight, [variable]) for variable, weight in enumerate(weights, 1)]


def at_most_one(count):
    return [[-a, -b] for a, b in combinations(range(1, count + 1), 2)]


def with_tail(hard, soft):
    """Two light clauses that clash, so that the bounds do not meet while the heavy ones are at issue."""
    return [*hard, [-5, -6]], [*soft, (1, [5]), (1, [6])]


THREE_RIVALS = with_tail(at_most_one(3), units(60, 50, 40))


def published(variant, hard, soft, event, field):
    """One field of one kind of event, in order."""
    events = []
    result = wpm2.solve(wpm2.Formula(hard, soft), variant=variant, as_published=True, trace=events.append)
    assert_optimal(result, hard, soft)
    return [each[field] for each in events if each["event"] == event]


@pytest.fixture
def tested(monkeypatch):
    """The bounds of the at-most constraints that are made, in order."""
    bounds, construct = [], Cost.__init__

    def spying(cost, *arguments):
        construct(cost, *arguments)
        at_most = cost.at_most
        cost.at_most = lambda k: bounds.append(k) or at_most(k)

    monkeypatch.setattr(Cost, "__init__", spying)
    return bounds


@pytest.mark.parametrize("variant", [*VARIANTS, "wpm1"])
@settings(max_examples=settings().max_examples // 8)
@given(formulas(most=6))
def test_as_published_agrees_with_brute_force(variant, formula):
    chosen = {"engine": "wpm1"} if variant == "wpm1" else {"variant": variant}
    hard, soft = formula
    if len({weight for weight, _ in soft}) > MOST_WEIGHTS:
        soft = soft[-MOST_WEIGHTS:]
    for oracle in ("auto", "cdcl"):
        assert_optimal(wpm2.solve(wpm2.Formula(hard, soft), as_published=True, oracle=oracle, **chosen), hard, soft)


def test_strata_send_the_heavy_clauses_first():
    formula = [[-1, -2], [-3, -4]], units(100, 100, 1, 1)
    assert published("s", *formula, "stratum", "waiting") == [2, 0]
    assert published("wpm2", *formula, "stratum", "waiting") == [0]


def test_diversity_takes_several_weights_at_once_where_they_differ():
    assert strata.by_diversity(dict(enumerate([9, 9, 8, 8, 7, 7, 6, 6])), 0) == 9
    assert strata.by_diversity(dict(enumerate([9, 8, 7, 7, 6, 6, 5, 5])), 0) == 7


@pytest.mark.parametrize(("variant", "light", "hardened"), [("sh", 2, [1]), ("sh", 4, []), ("s", 2, [])])
def test_a_cover_is_hardened_if_its_gap_exceeds_the_unsent_weight(variant, light, hardened):
    """The cover {1, 2} costs 10, and next 20, or 13. Lemma 2 compares that gap with the weight of clause 3."""
    second = 10 if light == 2 else 13
    formula = [[-1, -2], [-3, 1], [-3, 2]], units(10, second, light + 1)
    assert published(variant, *formula, "harden", "terms") == hardened


def test_bounds_step_through_the_subset_sums():
    assert published("sh", *THREE_RIVALS, "cover", "bound")[:3] == [50, 60, 90]


def test_at_least_constraints_rule_out_a_subset_sum():
    """After 40a + 40b >= 40, no assignment costs 41 = 21 + 20."""
    formula = with_tail([[-1, -2], [-1, -3, -4], [-2, -3, -4]], units(40, 40, 21, 20))
    assert published("s", *formula, "cover", "bound")[:2] == [40, 60]


def test_at_least_constraints_reach_the_solver(monkeypatch):
    required, require = [], Z3Oracle.require
    monkeypatch.setattr(Z3Oracle, "require", lambda oracle, row: required.append(row.bound) or require(oracle, row))
    published("shua", *THREE_RIVALS, "cover", "bound")
    assert required[:2] == [50, 90]


@pytest.mark.parametrize(("variant", "first"), [("shla", 10), ("shba", 15), ("shua", 20)])
def test_a_method_starts_from_below_the_middle_or_above(variant, first, tested):
    """The cover costs at least 10, and at most 21."""
    published(variant, [[-1, -2], [-3, 1], [-3, 2]], units(11, 10, 1), "cover", "bound")
    assert tested[0] == first


@pytest.mark.parametrize("method", "lbu")
def test_c_optimizes_a_cover_only_when_it_holds_the_core_and_a_always(method):
    assert published(f"sh{method}a", *THREE_RIVALS, "cover", "bound")[:2] == [50, 90]
    assert published(f"sh{method}c", *THREE_RIVALS, "cover", "bound")[:3] == [50, 60, 90]


def test_c_saves_the_steps_of_no_optimization():
    formula = at_most_one(4), units(9, 8, 7, 6)
    assert len(published("shuc", *formula, "cover", "bound")) < len(published("sh", *formula, "cover", "bound"))


def test_as_published_adds_nothing():
    formula = wpm2.Formula(at_most_one(20), units(*[1] * 20))
    assert wpm2.solve(formula, variant="shua").stats["groups"] == 1
    plain = wpm2.solve(formula, variant="shua", as_published=True).stats
    assert not plain.keys() & {"groups", "propagated_cores", "shrinking_work"} and plain["cores"] > 1


def test_wpm1_is_stratified_and_splits_weights():
    events = []
    formula = [[-1, -2], [-2, -3], [-4, 1], [-4, 2]], units(30, 50, 30, 1)
    result = wpm2.solve(wpm2.Formula(*formula), engine="wpm1", as_published=True, trace=events.append)
    assert_optimal(result, *formula)
    assert [event["waiting"] for event in events if event["event"] == "stratum"] == [1, 0]
    assert result.stats["cores"] == 3


@pytest.mark.parametrize("weights", [[3, 5, 5, 11], [2**70, 2**70 + 3, 7], [6, 10, 14, 22]])
def test_the_next_subset_sum(weights):
    every = sorted({sum(chosen) for size in range(len(weights) + 1) for chosen in combinations(weights, size)})
    sums = SubsetSums(weights)
    assert sums.exact and [sums.above(k) for k in every[:-1]] == every[1:]


def test_too_many_sums_fall_back_on_multiples_of_the_gcd(monkeypatch):
    monkeypatch.setattr(subset_sum, "MOST_BIT_OPERATIONS", 0)
    monkeypatch.setattr(subset_sum, "MOST_SUMS", 2)
    sums = SubsetSums([6, 10, 14])
    assert not sums.exact and [sums.above(k) for k in (0, 6, 7)] == [6, 8, 8]
