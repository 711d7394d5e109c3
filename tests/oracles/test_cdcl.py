"""The clause-learning oracles against enumeration, and against each other where that is too slow."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.certificates.samples import certified, proved
from tests.oracle import assignments, random_formula, satisfies
from wpm2.formula.clauses import Clauses, literals_of
from wpm2.formula.data import FormulaData
from wpm2.oracles import cdcl, sat
from wpm2.problem import Problem
from wpm2.runtime.budget import Budget, LimitReached


def loaded(kind, variables, hard, budget=None):
    oracle = kind()
    Budget().finish(oracle.load(Problem(variables, Clauses(hard), Clauses(), []), budget or Budget()))
    return oracle


def ask(oracle, clauses, assumptions):
    """The answer, after a check of the model, or of the core's form."""
    if answer := Budget().finish(oracle.solve(assumptions)):
        assert satisfies(set(literals_of(oracle.model())), [*clauses, *([literal] for literal in assumptions)])
    else:
        assert set(oracle.core()) <= set(assumptions)
    return answer


def circuit(rng, inputs, gates):
    clauses = []
    for output in range(inputs + 1, inputs + gates + 1):
        wires = [rng.choice((1, -1)) * rng.randrange(1, output) for _ in range(rng.randint(1, 3))]
        clauses += [[output, *(-wire for wire in wires)], *([-output, wire] for wire in wires)]
    return clauses


@pytest.mark.parametrize("kind", [cdcl.CdclOracle, sat.SatOracle])
@given(seed=st.integers(0, 2**32))
def test_answers_and_cores_between_added_clauses(kind, seed):
    rng, n = random.Random(seed), 8
    clauses, _ = random_formula(rng, n, rng.randint(0, 20), 0, (1, 2, 3, 3, 4))
    oracle, assumptions = loaded(kind, n, clauses), []
    for _ in range(12):
        more = [rng.choice((1, -1)) * rng.randint(1, n) for _ in range(rng.randint(0, 3))]
        assumptions = assumptions[: rng.randint(0, 5)] + more
        if not ask(oracle, clauses, assumptions):
            assert not any(true >= set(oracle.core()) and satisfies(true, clauses) for true in assignments(n))
        if rng.random() < 0.3:
            clauses += random_formula(rng, n, 1, 0)[0]
            oracle.add_clause(clauses[-1])


@given(seed=st.integers(0, 2**32))
def test_elimination_keeps_answers_and_extends_models(seed):
    rng, n, kept = random.Random(seed), 60, range(1, 61, 5)
    clauses = circuit(rng, 20, 40) + random_formula(rng, n, rng.choice((5, 30, 80)), 0, (2, 3, 3, 4))[0]
    oracle, peer = loaded(cdcl.CdclOracle, n, clauses), loaded(sat.SatOracle, n, clauses)
    oracle.frozen = lambda: kept
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cdcl.CdclOracle, "_simplification_due", lambda _: rng.random() < 0.3)
        patch.setattr(cdcl, "SIMPLIFY_TICKS_PER_LITERAL", rng.choice((10, 1000)))
        patch.setattr(cdcl, "SIMPLIFY_TICKS", 0)
        patch.setattr(cdcl, "STEP_TICKS", 3000)
        for _ in range(10):
            assumptions = [rng.choice((1, -1)) * v for v in rng.sample(rng.choice((kept, range(1, n + 1))), 4)]
            answer = ask(oracle, clauses, assumptions)
            assert answer == ask(peer, clauses, assumptions if answer else oracle.core())


@given(seed=st.integers(0, 2**32))
def test_a_small_formula_is_refuted_whenever_it_can_be(seed):
    rng, n = random.Random(seed), 40
    clauses = circuit(rng, 20, 20) + random_formula(rng, n, rng.choice((10, 60)), 0, (2, 3, 3, 4))[0]
    oracle, peer = loaded(cdcl.CdclOracle, n, clauses), loaded(sat.SatOracle, n, clauses)
    for _ in range(40):
        assumptions = [rng.choice((1, -1)) * v for v in rng.sample(range(1, n + 1), 3)]
        assert Budget().finish(oracle.refutes(assumptions, 10**6)) == (not ask(peer, clauses, assumptions))
        if rng.random() < 0.4:
            n = oracle.variables = peer.variables = n + rng.randint(0, 1)
            clauses += random_formula(rng, n, 0, 1, (1, 2, 2, 3, 3))[1][0][1:]
            oracle.add_clause(clauses[-1])
            peer.add_clause(clauses[-1])


@given(seed=st.integers(0, 2**32))
def test_giving_up_on_a_core_spoils_no_answer(seed):
    rng, n, unused = random.Random(seed), 40, 2000
    clauses = random_formula(rng, n, rng.choice((120, 160)), 0, (3,))[0]
    oracle, peer = loaded(cdcl.CdclOracle, n + unused, clauses), loaded(sat.SatOracle, n, clauses)
    for _ in range(10):
        assumptions = [rng.choice((1, -1)) * v for v in rng.sample(range(1, n + 1), 3)]
        if Budget().finish(oracle.refutes(assumptions, 10**6)):
            assert not ask(peer, clauses, oracle.core())
        assert ask(oracle, clauses, assumptions) == ask(peer, clauses, assumptions)


def test_a_call_for_a_core_does_not_fill_in_a_large_model():
    n, budget = 50_000, Budget()
    oracle = loaded(cdcl.CdclOracle, n, [[v, v + 1, v + 2] for v in range(1, n - 1)], budget)
    start = budget.work
    assert Budget().finish(oracle.refutes([1], 10**6)) is False
    given_up = budget.work - start
    assert Budget().finish(oracle.solve([1])) and budget.work - start > 100 * given_up


def test_the_gates_of_a_circuit_are_eliminated(monkeypatch):
    monkeypatch.setattr(cdcl, "SIMPLIFY_AFTER", -1e6)
    clauses = circuit(random.Random(1), 20, 200)
    oracle = loaded(cdcl.CdclOracle, 220, clauses)
    oracle.frozen = lambda: range(1, 21)
    assert ask(oracle, clauses, [1, -2]) and oracle.kernel.stats()["eliminated_variables"] > 150


def test_calls_whose_assumptions_begin_alike_keep_their_trail():
    n, calls, budget = 50_000, 50, Budget()
    clauses = [[-v, v + 1] for v in range(1, n)] + [[-2, -n - i] for i in range(1, calls + 1)]
    oracle = loaded(cdcl.CdclOracle, n + calls, clauses, budget)
    start = budget.work
    assert not ask(oracle, clauses, [1, n + 1])
    first = budget.work - start
    assert not any(ask(oracle, clauses, [1, n + i]) for i in range(2, calls + 1))
    assert budget.work - start < 2 * first


def test_a_long_search_eliminates_variables():
    rng, n = random.Random(1), 200
    clauses = [[rng.choice((1, -1)) * v for v in rng.sample(range(1, n + 1), 3)] for _ in range(900)]
    oracle = loaded(cdcl.CdclOracle, 2 * n, clauses + circuit(rng, n, n))
    oracle.frozen = lambda: ()
    Budget().finish(oracle.solve([], 2000))
    assert oracle.kernel.stats()["eliminated_variables"] > n // 2


def test_simplifying_adds_little_to_thousands_of_short_solves():
    clauses, work = circuit(random.Random(1), 100, 2000), {}
    problem = Problem(2100, Clauses(clauses), Clauses(), [])
    for simplifies in (False, True):
        oracle, rng, work[simplifies] = cdcl.CdclOracle(), random.Random(2), []
        oracle.frozen = (lambda: ()) if simplifies else None
        for _ in range(3000):
            budget = Budget()
            budget.finish(oracle.load(problem, budget, final=False))
            budget.finish(oracle.solve([rng.randint(1, 2100)]))
            work[simplifies].append(budget.work)
    assert oracle.kernel.stats()["restored_variables"] > 100
    assert sum(work[True]) < 1.1 * sum(work[False])
    assert sum(units > 3 * max(work[False][1:]) for units in work[True]) < 5


def test_a_solve_that_ends_within_a_simplification_spoils_no_later_one(monkeypatch):
    monkeypatch.setattr(cdcl, "SIMPLIFY_AFTER", -1e6)
    monkeypatch.setattr(cdcl, "STEP_TICKS", 1000)
    clauses = circuit(random.Random(1), 20, 200)
    oracle, peer = loaded(cdcl.CdclOracle, 220, clauses), loaded(sat.SatOracle, 220, clauses)
    oracle.frozen = lambda: ()
    unfinished = oracle.solve([])
    while oracle.kernel.stats()["eliminated_variables"] < 50:
        next(unfinished)
    for v in range(21, 220):
        assert ask(oracle, clauses, [v, -v - 1]) == ask(peer, clauses, [v, -v - 1])


@pytest.mark.parametrize("seed", range(4))
def test_a_certificate_holds_though_variables_are_restored(seed, monkeypatch):
    kernel, simplify = cdcl.TheorySolver(), cdcl.CdclOracle.simplify
    monkeypatch.setattr(cdcl, "TheorySolver", lambda: kernel)
    monkeypatch.setattr(cdcl.CdclOracle, "_simplification_due", lambda _: True)
    monkeypatch.setattr(cdcl.CdclOracle, "simplify", lambda oracle, _, spare: simplify(oracle, [], spare))
    rng = random.Random(seed)
    formula = FormulaData(circuit(rng, 20, 80), [(1 + v % 7, [rng.choice((v, -v))]) for v in range(1, 101, 2)])
    result, lines = certified(formula)
    assert kernel.stats()["restored_variables"] > 0
    assert proved(formula, lines) == result.cost


@pytest.mark.parametrize("seed", range(4))
def test_searches_long_enough_to_reduce_and_vivify(seed):
    rng, n = random.Random(seed), 190
    clauses = [[rng.choice((1, -1)) * v for v in rng.sample(range(1, n + 1), 3)] for _ in range(810)]
    oracle = loaded(cdcl.CdclOracle, n, clauses)
    oracle.frozen = lambda: [1]
    assert ask(oracle, clauses, [1]) == ask(loaded(sat.SatOracle, n, clauses), clauses, [1])


@pytest.mark.parametrize("kind", [cdcl.CdclOracle, sat.SatOracle])
def test_a_search_that_seldom_restarts_stops_at_its_limit(kind):
    rng, budget = random.Random(1), Budget(work=200_000)
    clauses = [[rng.choice((1, -1)) * v for v in rng.sample(range(1, 81), 7)] for _ in range(7200)]
    with pytest.raises(LimitReached):
        budget.finish(loaded(kind, 80, clauses, budget).solve([]))
    assert budget.work < 300_000


def test_a_half_built_oracle_is_dropped_quietly():
    sat.SatOracle.__new__(sat.SatOracle).__del__()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(RuntimeError, match="release of PySAT"):
        patch.delattr("pysolvers.cadical195_core")
        sat.SatOracle()
