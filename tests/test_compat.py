"""The RC2 stand-in, against RC2 and under PySAT's and CPMpy's own callers."""

import random
from decimal import Decimal
from itertools import combinations, islice
from math import inf

import cpmpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.examples import hitman, optux, rc2
from pysat.formula import WCNF

from tests.oracle import cost, random_formula
from wpm2 import Solver, compat
from wpm2.compat import RC2, RC2Stratified


@pytest.mark.parametrize("block", [0, 1, -1])
@given(seed=st.integers(0, 10**9), ours=st.sampled_from([compat.RC2, compat.RC2Stratified]))
def test_rc2_stand_in(block, seed, ours):
    rng, runs = random.Random(seed), []
    hard, soft = random_formula(rng, 5, 4, 8, weights="levels")
    hard += [[v, -v] for v in range(1, 6)]
    soft = list({tuple(sorted(set(clause))): (weight, sorted(set(clause))) for weight, clause in soft}.values())
    for kind in (rc2.RC2, ours):
        formula = WCNF()
        formula.extend(hard)
        formula.extend([clause[:] for _, clause in soft], weights=[weight for weight, _ in soft])
        with kind(formula, solver="g3") as solver:
            solver.add_clause([-1, 9])
            models = [(solver.cost, model) for model in islice(solver.enumerate(block=block), 200)]
        assert all(price == cost(set(model), soft) for price, model in models) or (kind, block) == (
            rc2.RC2,
            1,
        )
        runs.append(sorted(models if block == 0 else (price for price, _ in models)))
    assert runs[0] == runs[1] if block < 1 else runs[0][:1] == runs[1][:1]


def test_rc2_attributes():
    formula = WCNF()
    formula.extend([[1], [2]], weights=[0.1, 0.2])
    solver = compat.RC2Stratified(formula, "cd19", True, "full")
    solver.add_clause([[1, 2], 0])
    assert (solver.compute(), solver.cost, solver.interrupted) == ([-1, -2], 0.3, False)
    assert (solver.solver, solver.adapt, solver.blo, solver.pool.id("new")) == ("cd19", True, "full", 3)


def rivals(first=2, second=3):
    formula = WCNF()
    formula.append([-1, -2])
    formula.append([1], weight=first)
    formula.append([2], weight=second)
    return formula


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, np.longdouble])
def test_the_cost_of_numpy_floats_is_a_float(kind):
    with RC2(rivals(kind(0.5), kind(0.75))) as solver:
        assert (solver.compute(), solver.cost, type(solver.cost)) == ([-1, 2], 0.5, float)


@pytest.mark.parametrize("infinite", [inf, np.float32("inf"), Decimal("inf")])
def test_an_infinite_weight_outweighs_all_others(infinite):
    with RC2(formula := rivals(infinite, 9)) as solver:
        assert (solver.compute(), solver.cost, formula.wght) == ([1, -2], 9, [inf, 9])
        solver.add_clause([-1], weight=10**30)
        assert (solver.compute(), solver.cost) == ([1, -2], 10**30 + 9)
        assert [solver.cost for _ in solver.enumerate()] == [10**30 + 9, inf, inf]
    with RC2(rivals()) as solver:
        assert (solver.compute(), solver.cost) == ([-1, 2], 2)
        solver.add_clause([1, 3], weight=infinite)
        solver.add_clause([-3], weight=infinite)
        assert (solver.compute(), solver.cost) == ([1, -2, -3], 3)


@pytest.mark.parametrize("kind", [rc2.RC2, RC2])
def test_the_oracle(kind):
    with kind(rivals()) as solver:
        oracle = solver.oracle
        oracle.set_phases(literals=[1, -2])
        assert oracle.solve(assumptions=[1]) and oracle.get_model() == [1, -2]
        assert oracle.solve([1, 2]) is False and sorted(oracle.get_core()) == [1, 2]
        assert (solver.compute(), oracle.get_status(), oracle.get_model()[:2]) == ([-1, 2], True, [-1, 2])
        oracle.add_clause([-2])
        assert (solver.compute(), solver.cost) == ([1, -2], 3)
        assert {"restarts", "conflicts", "decisions", "propagations"} <= set(oracle.accum_stats())
        assert oracle.time() <= oracle.time_accum() == solver.oracle_time()


def test_the_oracle_decides_without_optimizing_and_can_be_interrupted():
    with RC2(crowded()) as solver:
        assert solver.oracle.solve() and solver.oracle.accum_stats()["work"] < 1_000_000
        solver.oracle.interrupt()
        assert solver.compute(expect_interrupt=True) is None and solver.interrupted


def test_rc2_pool_stays_above_added_variables():
    with RC2(rivals()) as rc2:
        first = rc2.pool.id()
        rc2.add_clause([first])
        rc2.add_clause([first + 1])
        rc2.add_clause([-rc2.pool.id()])
        assert rc2.compute() is not None
        assert rc2.cost == 2


def test_rc2_takes_a_set_in_a_cardinality_constraint():
    formula = WCNF()
    formula.extend([[1], [2], [3]], weights=[4, 5, 6])
    with RC2(formula, solver="minicard") as rc2:
        rc2.add_clause([{1, 2, 3}, 1])
        assert (rc2.compute(), rc2.cost) == ([-1, -2, 3], 9)


@pytest.mark.parametrize(("block", "costs"), [(1, [2, 3, 4, 5]), (-1, [2, 3, 4])])
def test_a_soft_cardinality_constraint_is_blocked_like_a_clause(block, costs):
    formula = WCNF()
    formula.extend([[1], [2]], weights=[2, 3])
    with RC2(formula) as solver:
        solver.add_clause([[1, 2], 1], weight=4)
        assert [solver.cost for _ in islice(solver.enumerate(block), 9)] == costs


def swap(monkeypatch):
    for module in (hitman, optux, rc2):
        monkeypatch.setattr(module, "RC2", RC2)
        monkeypatch.setattr(module, "RC2Stratified", RC2Stratified, raising=False)


def hitting_sets(rng):
    weights = {item: rng.randint(1, 3) for item in "abcdefg"}
    at_most = [[hitman.Atom(item) for item in "abc"], 2]
    with hitman.Hitman([rng.sample("abcd", 2)], weights, [at_most], solver="minicard") as sets:
        sets.get()
        for _ in range(3):
            sets.hit(rng.sample("abcdefg", 3), weights)
        sets.add_hard([hitman.Atom("e", False), hitman.Atom("g", False)], weights)
        found = [(sum(map(weights.get, members)), sorted(members)) for members in sets.enumerate()]
    return [weight for weight, _ in found], sorted(found)


def unsatisfiable_subsets(rng):
    formula = WCNF()
    clauses = [[1], [-1, 2], [-2], *([v * rng.choice((1, -1)) for v in rng.sample((1, 2, 3), 2)] for _ in range(4))]
    formula.extend(clauses, weights=[rng.randint(1, 5) for _ in clauses])
    with optux.OptUx(formula) as subsets:
        found = [(subsets.cost, members) for members in subsets.enumerate()]
    return [weight for weight, _ in found], sorted(found)


@pytest.mark.parametrize("program", [hitting_sets, unsatisfiable_subsets])
@pytest.mark.parametrize("seed", range(8))
def test_pysats_own_callers(program, seed, monkeypatch):
    expected = program(random.Random(seed))
    swap(monkeypatch)
    assert program(random.Random(seed)) == expected and expected[0]


def crowded(seats=13):
    """One wish is plainly lost, for 7. One guest too many costs 1, which is very hard to prove."""
    formula = WCNF()
    rows = [[2 + guest * seats + seat for seat in range(seats)] for guest in range(seats + 1)]
    formula.append([-1])
    formula.append([1], weight=7)
    for one, other in combinations(rows, 2):
        formula.extend([[-x, -y] for x, y in zip(one, other, strict=True)])
    formula.extend(rows, weights=[1] * len(rows))
    return formula


def stop_early(monkeypatch):
    """Each solve ends as after an interrupt, but at a fixed point."""
    solve = Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda solver: solve(solver, work_limit=200_000))


def test_the_cost_is_the_lower_bound_after_an_interrupt(monkeypatch):
    stop_early(monkeypatch)
    with RC2(crowded()) as solver:
        assert solver.compute(expect_interrupt=True) is None and 7 <= solver.cost <= 8
        solver.clear_interrupt()
        assert solver.interrupted


def test_cpmpys_rc2_does_not_call_a_timeout_unsatisfiable(monkeypatch):
    swap(monkeypatch)
    monkeypatch.setattr("threading.Timer.start", lambda timer: timer.function())
    n = cp.intvar(0, 3)
    model = cp.Model(n != 0, minimize=n)
    assert not model.solve(solver="rc2", time_limit=99) and model.status().exitstatus.name == "UNKNOWN"
    assert model.solve(solver="rc2") and model.objective_value() == 1


def test_an_interrupt_waits_for_the_call_that_expects_it():
    with RC2(rivals()) as solver:
        solver.interrupt()
        assert solver.compute(expect_interrupt=True) is None and solver.interrupted
        assert solver.compute(expect_interrupt=True) == [-1, 2] and not solver.interrupted
        solver.interrupt()
        models = solver.enumerate()
        assert next(models) == [-1, 2]
        solver.interrupt()
        assert (list(models), solver.interrupted, solver.cost) == ([], True, 2)
