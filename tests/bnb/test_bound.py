"""The transformations of the lower bound, and the papers' worked examples."""

import json
import random
from array import array
from pathlib import Path

import pytest
from bnb.bound.estimate import Estimate
from bnb.bound.subtree import Subtree
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
import wpm2
from bnb.instance import Instance
from bnb.maxcdcl.search import MaxCdcl
from bnb.options import ORDERS, SCHEMES, SEARCHES, Options
from tests.oracle import assert_optimal, assignments, cost, formulas, highest, satisfies

EXAMPLES = {e["name"]: e for e in json.loads((Path(__file__).parent / "examples.json").read_text())}
INFINITE = float("inf")
BARE = {"failed_literals": False, "smaller_subsets": False, "longest_compensation": 64}


def instance_of(hard, soft):
    flat_hard, flat_soft = (array("i", [x for c in part for x in (*c, 0)]) for part in (hard, [c for _, c in soft]))
    return Instance(highest(hard, soft), flat_hard, flat_soft, [weight for weight, _ in soft])


def split(pairs):
    return [c for w, c in pairs if w in ("h", None)], [(w, c) for w, c in pairs if w not in ("h", None)]


def price(true, hard, soft):
    return cost(true, soft) if satisfies(true, hard) else INFINITE


def bounded(pairs, assignment=(), **options):
    """The bound, what the node has left, and the counters."""
    estimate = Estimate(Subtree(instance_of(*split(pairs))), Options.of(**options))
    return estimate.at_root(assignment), estimate.node.remaining(), estimate.stats()


def canonical(pairs):
    return sorted((weight or 0, sorted(clause)) for weight, clause in pairs)


@settings(max_examples=10 * settings().max_examples)
@given(formulas(("equal", "small", "levels"), most=7), st.integers(0, 10**9))
def test_transformations_preserve_the_cost_of_every_assignment(formula, seed):
    rng, instance = random.Random(seed), instance_of(*formula)
    flags = ("multiple_sources", "smaller_subsets", "failed_literals", "local_resolution")
    options = Options(
        scheme=rng.choice(SCHEMES),
        order=rng.choice(ORDERS),
        resilience_threshold=rng.choice((0, 100)),
        longest_compensation=rng.choice((3, 64)),
        **{flag: rng.random() < 0.7 for flag in flags},
    )
    branch = {rng.choice((v, -v)) for v in range(1, instance.variables + 1) if rng.random() < 0.25}
    estimate = Estimate(subtree := Subtree(instance), options)
    estimate.at_root(branch)
    kept, local = split(subtree.clauses()), split(estimate.node.remaining())
    exact = options.local_resolution and options.longest_compensation == 64
    for true in assignments(instance.variables):
        if true >= branch:
            assert price(true, *kept) == (original := price(true, *formula))
            assert price(true, *local) == original if exact else price(true, *local) <= original


@pytest.mark.parametrize("name", EXAMPLES)
def test_optimum_of_an_example(name):
    hard, soft = split(EXAMPLES[name]["clauses"])
    questions = [([], EXAMPLES[name]["optimum"])]
    if "optimum_assumed" in EXAMPLES[name]:
        questions.append(([[literal] for literal in EXAMPLES[name]["assume"]], EXAMPLES[name]["optimum_assumed"]))
    for units, expected in questions:
        for search in SEARCHES:
            assert_optimal(
                bnb.solve(hard + units, soft, search=search, local_search=False), hard + units, soft, expected
            )
        for variant in ("sh", "shua"):
            assert wpm2.solve(wpm2.Formula(hard + units, soft), variant=variant, oracle="sat").cost == expected


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("upr-p3", {"scheme": "pat"}),
        ("ah-treatments-removal", {"scheme": "none", "local_resolution": False}),
        ("mms-unit-neighbourhood", {"scheme": "none", "local_resolution": False}),
        ("mms-subtraction-bound", {"scheme": "irs", "resolvent_limit": 0, "local_resolution": False}),
        ("mms-nested-chain", {"scheme": "irs", "order": "rpo", "local_resolution": False}),
    ],
)
def test_what_an_example_leaves(name, options):
    example = EXAMPLES[name]
    clauses = example["clauses"]
    if name == "mms-unit-neighbourhood":
        clauses = clauses[:-1]
        example = {"after": example["after"][:-1]}
    after = [(None if weight == "h" else weight, clause) for weight, clause in example["after"]]
    assert canonical(bounded(clauses, **BARE, **options)[1]) == canonical(after)


def test_local_max_resolution_finds_the_conflict_that_removal_misses():
    clauses = EXAMPLES["ah-treatments-max-resolution"]["clauses"]
    assert bounded(clauses, scheme="none", local_resolution=False, **BARE)[0] == 1
    assert bounded(clauses, scheme="none", order="rpo", **BARE)[0] == 2


def test_sir_makes_fewer_compensation_clauses_than_rpo():
    clauses = EXAMPLES["ah-order-rpo"]["clauses"]
    made = {order: bounded(clauses, scheme="none", order=order, **BARE)[2]["compensations"] for order in ("rpo", "sir")}
    assert made == {"rpo": 8, "sir": 6}


@pytest.mark.parametrize(
    ("name", "counter"), [("upr-p1", "p1"), ("upr-p2", "p2"), ("ah-ucs-p4", "unit_clause_subsets")]
)
def test_a_pattern_gives_a_unit_clause(name, counter):
    bound, left, stats = bounded([*EXAMPLES[name]["clauses"], (5, [-1])], scheme="pat+", **BARE)
    assert (bound, stats[counter]) == (1, 1) and (4, [-1]) in left


@pytest.mark.parametrize(
    "name", [name for name in EXAMPLES if name.startswith(("upr-fragmentation-sir", "upr-4", "upr-5"))]
)
def test_resilience_depends_on_the_order(name):
    example = EXAMPLES[name]
    _, _, stats = bounded(example["clauses"], scheme="upr", order=name.rpartition("-")[2], **BARE)
    assert stats["resilience_tests"] >= 1
    assert (stats["resilience_sum"] == 100 * stats["resilience_tests"]) == example["resilient"]


def test_soft_probing_derives_a_unit():
    _, soft = split(EXAMPLES["mms-soft-probing"]["clauses"])
    rules = {"pure_literals": False, "dominating_units": False, "local_search": False}
    assert bnb.solve([], soft, search="minimaxsat", **rules).stats["probed_units"] == 1


@pytest.mark.parametrize("name", ["cdcl-local-core", "cdcl-soft-conflict"])
def test_a_soft_conflict_is_explained_by_a_valid_clause(name):
    example = EXAMPLES[name]
    hard, soft = split(example["clauses"])
    options = Options(search="maxcdcl", at_most_one=False)
    # One more to pay and a bound one higher, or a bound of 1 would make every soft clause hard.
    clause = MaxCdcl(instance_of(hard, [*soft, (1, [])]), options, example["ub"] + 1).explain(example["assume"])
    assert clause is not None and len(clause) <= len(example["learnt"])
    refuted = bnb.solve(hard + [[-literal] for literal in clause], soft)
    assert refuted.cost is None or refuted.cost >= example["ub"]
