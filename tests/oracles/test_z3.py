"""The Z3 oracle: its sums, its limits, and what it needs of Z3."""

import random
import signal
import threading
from itertools import combinations

import pytest
import z3
from hypothesis import given

import wpm2
from tests.oracle import assert_optimal, assignments, formulas, hard_max_cut
from wpm2.errors import EngineError
from wpm2.formula.clauses import Clauses
from wpm2.oracles import arithmetic, z3_checks
from wpm2.oracles.arithmetic import Z3Oracle
from wpm2.problem import Linear, Problem
from wpm2.runtime.budget import Budget, LimitReached

KINDS = {
    "finite": lambda: Z3Oracle(finite=True),
    "general": Z3Oracle,
    "linear": lambda: Z3Oracle(linear_arithmetic=True),
    "linear in a user's context": lambda: Z3Oracle(context=z3.Context(), linear_arithmetic=True),
}


def loaded(kind, variables, clauses, budget):
    oracle = KINDS[kind]()
    budget.finish(oracle.load(Problem(variables, Clauses(clauses), Clauses(), []), budget))
    return oracle


def pigeons(kind, budget, holes=14):
    """An oracle that cannot answer in any time that a test has."""
    nests = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    clashes = [[-a, -b] for column in zip(*nests, strict=True) for a, b in combinations(column, 2)]
    return loaded(kind, nests[-1][-1], nests + clashes, budget)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_sums_agree_with_enumeration(kind, seed):
    rng, budget = random.Random(seed), Budget()
    oracle, scale = loaded(kind, 5, [], budget), 2**70 if seed % 2 and kind != "finite" else 1

    def terms():
        literals = [rng.choice((v, -v)) for v in rng.sample(range(1, 6), 4)]
        return literals, [rng.randint(1, 5) * scale + rng.randint(0, 1) for _ in literals]

    def total(true, literals, weights):
        return sum(weight for literal, weight in zip(literals, weights, strict=True) if literal in true)

    required, bounded = terms(), terms()
    least, most = sum(required[1]) // 3, sum(bounded[1]) // 2
    budget.finish(oracle.require(Linear(*required, least)))
    guard = budget.finish(oracle.sum(*bounded)(most))
    for true in assignments(5):
        free = total(true, *required) >= least
        assert budget.finish(oracle.solve(sorted(true))) == free
        assert budget.finish(oracle.solve([guard, *sorted(true)])) == (free and total(true, *bounded) <= most)


@pytest.mark.parametrize(("kind", "atom"), [("general", "(_ pb"), ("linear", "(+ ")])
def test_linear_arithmetic_takes_even_a_small_sum(kind, atom):
    oracle = loaded(kind, 4, [], budget := Budget())
    budget.finish(oracle.sum([1, 2, 3, 4], [1, 2, 3, 2])(4))
    text = oracle.solver.sexpr()
    assert atom in text and ("(_ pb" in text) == (kind == "general")


@pytest.mark.parametrize("oracle", ["z3", "z3-lia"])
@given(formulas(most=6))
def test_checks_cut_into_tiny_slices_agree_with_brute_force(oracle, formula):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(z3_checks, "FIRST_SLICE", 20)
        patch.setattr(z3_checks, "LEAST_SLICE", 1)
        patch.setattr(arithmetic, "LARGE_LOAD", 0)  # no load is small beside such a slice
        assert_optimal(wpm2.solve(wpm2.Formula(*formula), oracle=oracle, cover_optimizer="binary"), *formula)


def test_a_first_slice_outlasts_the_reading_of_a_small_load():
    assert 2 * arithmetic.PER_UNREAD_LITERAL * arithmetic.LARGE_LOAD <= z3_checks.FIRST_SLICE


@pytest.mark.parametrize("oracle", ["z3", "z3-lia"])
def test_a_work_limit_holds_and_repeats_whatever_the_time_limit(oracle):
    formula = wpm2.Formula(*hard_max_cut(40, 160))
    first, second = (
        wpm2.solve(formula, variant="shua", oracle=oracle, work_limit=200_000, time_limit=seconds)
        for seconds in (None, 1000)
    )
    assert 200_000 <= first.stats["work"] == second.stats["work"] < 260_000
    assert (first.model, first.lower_bound) == (second.model, second.lower_bound)


@pytest.mark.parametrize("kind", ["finite", "linear"])
def test_a_budget_of_conflicts_ends_a_check(kind):
    oracle = pigeons(kind, budget := Budget())
    assert budget.finish(oracle.solve([], 50)) is None
    assert 50 <= oracle.checks.conflicts < 500


@pytest.mark.parametrize("kind", ["finite", "linear"])
@pytest.mark.parametrize("stop", ["deadline", "request", "Ctrl-C"])
def test_a_stop_ends_a_check_that_has_no_limit_of_its_own(kind, stop, monkeypatch):
    monkeypatch.setattr(z3_checks, "FIRST_SLICE", 10**12)
    oracle = pigeons(kind, budget := Budget())
    main = threading.get_ident()
    actions = {
        "deadline": lambda: setattr(budget, "deadline", budget.start),
        "request": budget.stop,
        "Ctrl-C": lambda: signal.pthread_kill(main, signal.SIGINT),
    }
    with pytest.raises(KeyboardInterrupt if stop == "Ctrl-C" else LimitReached):
        threading.Timer(0.1, actions[stop]).start()
        budget.finish(oracle.solve([]))


def test_a_check_that_ignores_the_interrupt_is_left_behind():
    budget, release = Budget(), threading.Event()

    def deaf():
        budget.stop()
        release.wait()
        return 0

    with pytest.raises(LimitReached):
        budget.finish(z3_checks.Checks(z3.SimpleSolver(ctx=z3.Context()), disposable=True).run(deaf, budget, None, 0))
    release.set()


def test_a_release_that_hides_its_functions_is_named(monkeypatch):
    monkeypatch.setattr(z3.z3core, "Z3_mk_or", lambda *arguments: None)
    with pytest.raises(EngineError, match="hides its function Z3_mk_or"):
        Z3Oracle()


def test_a_release_without_a_resource_count_is_named(monkeypatch):
    monkeypatch.setattr(z3, "Z3_stats_to_string", lambda *arguments: "(:memory 1.0)")
    with pytest.raises(EngineError, match="no resource count"):
        wpm2.solve(wpm2.Formula([[1, 2]], [(1, [-1])]), oracle="z3")


@pytest.mark.parametrize("compact", [False, True])
def test_the_users_model_parameter_is_restored(compact):
    z3.set_param("model.compact", compact)
    try:
        wpm2.solve(wpm2.Formula([[1, 2]], [(1, [-1])]), oracle="z3")
        assert z3.get_param("model.compact") == str(compact).lower()
    finally:
        z3.set_param("model.compact", True)
