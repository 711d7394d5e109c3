"""Each technique of the four papers on a small example, beside the same search without it."""

import random
from itertools import product

import pytest

import bnb
from bnb.options import Options
from bnb.search import BranchAndBound
from bnb.tree import TreeSearch
from tests.bnb.test_bound import BARE, EXAMPLES, bounded, instance_of
from tests.oracle import random_formula

NO_RULES = {"local_search": False, "pure_literals": False, "dominating_units": False, "refutation_budget": 0}


def tree_stats(hard, soft, upper=None, **options):
    search = BranchAndBound(instance_of(hard, soft), Options.of(**NO_RULES | options), upper)
    for _ in search.steps():
        pass
    return search.stats()


def first_decision(hard, soft, **options):
    tree = TreeSearch(instance_of(hard, soft), Options.of(**NO_RULES | options), 10**6)
    tree.run(1)
    return tree.frontier()[-1]


@pytest.mark.parametrize(
    ("rule", "soft"),
    [
        ("pure_literals", [(1, [1, 2]), (1, [1, -2])]),
        ("dominating_units", [(2, [1]), (1, [-1, 2]), (1, [-1, -2])]),
    ],
)
def test_an_inference_rule_saves_the_decision(rule, soft):
    assert tree_stats([], soft, **{rule: True})["decisions"] == 0 < tree_stats([], soft)["decisions"]


def test_a_unit_that_reaches_the_upper_bound_is_forced():
    soft = [(2, []), (2, [1]), (2, [-1, 2])]
    assert tree_stats([], soft, upper=4, hardening=False)["decisions"] == 0 < tree_stats([], soft)["decisions"]


def test_hardening_lets_heavy_clauses_propagate_before_the_search():
    soft = [(5, [1]), (5, [-1, 2]), (5, [-2, 3]), (1, [-3])]
    hardened, plain = (tree_stats([], soft, upper=5, hardening=choice) for choice in (True, False))
    assert (hardened["hardened"], hardened["nodes"]) == (3, 1) and plain["nodes"] > 1


def test_simulated_propagation_finds_a_chain():
    assert bounded(EXAMPLES["upr-p3"]["clauses"], **BARE)[0] == 1


def test_failed_literals_find_a_conflict_without_unit_clauses():
    square = [(1, [a, b]) for a in (1, -1) for b in (2, -2)]
    assert [bounded(square, **BARE | {"failed_literals": choice})[0] for choice in (True, False)] == [1, 0]


def test_the_smaller_source_leaves_a_second_conflict():
    """Literal 3 follows from 1 and 2 together, and is a unit clause of its own."""
    clauses = [(1, [1]), (1, [2]), (1, [-1, -2, 3]), (1, [3]), (1, [-3, -4]), (1, [4])]
    removal = BARE | {"scheme": "none", "local_resolution": False}
    left = [len(bounded(clauses, **removal | {"smaller_subsets": choice})[1]) for choice in (True, False)]
    assert left[0] > left[1]


def test_multiple_sources_keep_a_literal_after_a_conflict():
    """Literal 6 follows from 1 and 3, and from 2 and 3. The conflict uses up 1."""
    clauses = [(1, clause) for clause in ([1], [2], [3], [4], [5], [-1, -3, 6], [-2, -3, 6], [-1, -4, -5])]
    kept = [bounded(clauses, **BARE, multiple_sources=choice)[2]["other_sources"] for choice in (True, False)]
    assert kept[0] > kept[1] == 0


def test_the_product_prefers_a_balanced_variable_and_jeroslow_a_frequent_literal():
    soft = [(1, [1, other]) for other in range(3, 8)] + [(1, [sign * 2, other]) for sign in (1, -1) for other in (8, 9)]
    assert first_decision([], soft, branching="product") == [2]
    assert first_decision([], soft, branching="jeroslow") == [1]


def test_mixed_branching_is_vsids_only_where_hard_clauses_resolve():
    soft = [(1, [5, other]) for other in range(1, 5)]
    for hard, like in (([[2, 3], [3, 4]], "jeroslow"), ([[2, 3], [-3, 4]], "vsids")):
        decisions = {name: first_decision(hard, soft, branching=name) for name in ("mixed", "jeroslow", "vsids")}
        assert decisions["mixed"] == decisions[like] and decisions["jeroslow"] != decisions["vsids"]


def test_learning_jumps_over_decisions_that_have_no_part_in_a_conflict():
    """The variables 1 to 4 have no model, but the branching takes six others first."""
    cube = [list(signs) for signs in product(*((v, -v) for v in range(1, 5)))]
    decoys = [[sign * v, sign * (v + step)] for v in range(5, 23, 3) for step in (1, 2) for sign in (1, -1)]
    learnt, plain = (tree_stats(cube + decoys, [], learning=choice, failed_literals=False) for choice in (True, False))
    assert 5 * learnt["decisions"] < plain["decisions"]


def test_local_search_gives_the_first_upper_bound():
    formula = random_formula(random.Random(1), 25, 0, 200, (2,), "equal")
    walked, plain = (tree_stats(*formula, local_search=choice) for choice in (True, False))
    assert walked["flips"] > 0 and walked["decisions"] < plain["decisions"]


def cdcl_stats(formula, **options):
    return bnb.solve(*formula, **{"search": "maxcdcl", "local_search": False, "reduction_interval": 30} | options).stats


@pytest.fixture(scope="module")
def dense():
    formula = [], random_formula(random.Random(2), 24, 0, 120, (2,), "equal")[1]
    return formula, cdcl_stats(formula)


@pytest.mark.parametrize(
    ("without", "counter"),
    [
        ({"lookahead": "never"}, "local_cores"),
        ({"hardening": False}, "hardened"),
        ({"all_uip": False}, "shortened_literals"),
        ({"cardinality_encoding": False}, "counter_variables"),
    ],
)
def test_a_technique_of_maxcdcl_does_its_part(dense, without, counter):
    formula, full = dense
    assert full[counter] > 0 == cdcl_stats(formula, **without)[counter]


@pytest.mark.parametrize(
    "other",
    [
        {"lookahead": "always"},
        {"cores_first": False},
        {"core_activity": 0.0},
        {"doubling": False},
        {"activity": "lrb"},
    ],
)
def test_a_heuristic_of_maxcdcl_steers_the_search(dense, other):
    formula, full = dense
    assert cdcl_stats(formula, **other)["propagations"] != full["propagations"]


def test_restarts_bring_vivification_and_the_other_heuristic():
    rng = random.Random(1)
    formula = [[rng.choice((v, -v)) for v in rng.sample(range(1, 171), 3)] for _ in range(760)], []
    full = cdcl_stats(formula)
    assert full["vivified_clauses"] > 0 == cdcl_stats(formula, vivification=False)["vivified_clauses"]
    assert cdcl_stats(formula, phase_propagations=100)["propagations"] != full["propagations"]


def test_one_node_of_a_large_formula_takes_bounded_work():
    rng = random.Random(1)
    hard = [rng.sample(range(1, 20_001), 400) for _ in range(500)]
    tree = TreeSearch(instance_of(hard, [(rng.randint(1, 50), [-v]) for v in range(1, 20_001)]), Options(), 10**6)
    assert max(tree.run(1) for _ in range(3)) < 1_600_000


@pytest.mark.parametrize("search", ["ahmaxsat", "maxcdcl"])
def test_a_kernel_that_the_caller_cannot_afford_is_not_loaded(search):
    steps = BranchAndBound(instance_of([[1, 2]], [(1, [-1])]), Options(search=search))
    steps.affords = lambda work: False
    assert list(steps.steps()) == [] and (steps.work, steps.lower, steps.model) == (0, 0, None)
