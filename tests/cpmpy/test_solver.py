"""The CPMpy solver, against CPMpy's default solver and enumeration."""

import random
from itertools import combinations, count, product

import cpmpy as cp
import networkx as nx
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.tools.explain import marco, mcs, mus, optimal_mus, quickxplain
from hypothesis import given
from hypothesis import strategies as st

from wpm2 import InputError, Solver
from wpm2.cpmpy import CPM_wpm2


def knapsack():
    x = cp.boolvar(8)
    return cp.Model(cp.sum(x * [3, 5, 7, 2, 8, 4, 6, 1]) <= 15, maximize=cp.sum(x * [4, 7, 9, 0, 11, -5, 8, 2]))


def queens():
    q, rows = cp.intvar(1, 6, shape=6), list(range(6))
    return cp.Model(cp.AllDifferent(q), cp.AllDifferent(q + rows), cp.AllDifferent(q - rows), minimize=q[0] - q[5])


def colouring():
    colour = cp.intvar(1, 5, shape=10)
    return cp.Model([colour[u] != colour[v] for u, v in nx.petersen_graph().edges], minimize=cp.max(colour))


def scheduling():
    start, length = cp.intvar(0, 14, shape=4), [3, 2, 4, 3]
    apart = [
        (start[a] + length[a] <= start[b]) | (start[b] + length[b] <= start[a]) for a, b in combinations(range(4), 2)
    ]
    return cp.Model(apart, minimize=cp.sum(start * [2, 5, 1, 3]) + 7)


def assignment():
    task, costs = cp.intvar(0, 2, shape=3), cp.cpm_array([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
    return cp.Model(cp.AllDifferent(task), minimize=sum(costs[i][task[i]] for i in range(3)))


@pytest.mark.parametrize("build", [knapsack, queens, colouring, scheduling, assignment])
def test_cpmpy_agrees_with_its_default_solver(build):
    model = build()
    assert model.solve()
    expected = model.objective_value()
    assert model.solve(solver="wpm2") and model.objective_value() == expected
    assert all(constraint.value() for constraint in cp.transformations.normalize.toplevel_list(model.constraints))


def test_cpmpy_cores_and_all_solutions():
    a, b, c = cp.boolvar(3)
    solver = CPM_wpm2(cp.Model(a + b <= 1, c | a))
    assert not solver.solve(assumptions=[a, b, c]) and set(solver.get_core()) == {a, b} and a.value() is None
    assert solver.solveAll() == 4


@pytest.mark.parametrize("encoding", ["binary", "order", "direct", "auto"])
def test_solve_all_leaves_the_solver_as_it_was(encoding):
    (x, y), fixed, free, on, seen = cp.intvar(0, 2, shape=2), cp.intvar(4, 4), cp.boolvar(), cp.boolvar(), set()
    solver = CPM_wpm2(cp.Model(x < y, fixed + x >= 4, free | ~free, on == (x == 0)))
    solver.encoding = encoding
    assert solver.solveAll(display=lambda: seen.add((x.value(), y.value(), free.value()))) == len(seen) == 6
    assert solver.status().exitstatus.name == "OPTIMAL" and x.value() < y.value() and fixed.value() == 4
    assert solver.solveAll(solution_limit=2) == 2 and solver.status().exitstatus.name == "FEASIBLE"
    assert solver.solveAll(time_limit=0) == 0 and solver.status().exitstatus.name == "UNKNOWN"
    with pytest.raises(ZeroDivisionError):
        solver.solveAll(display=lambda: 1 / 0)
    assert (solver.solveAll(assumptions=[on]), solver.solveAll(seed=1), solver.solve()) == (4, 6, True)
    solver += x > 0
    assert solver.solveAll(assumptions=[on]) == 0 and solver.get_core() == [on] and x.value() is None
    assert solver.solveAll() == 2
    solver.maximize(y + free)
    assert solver.solve() and solver.objective_value() == 3
    with pytest.raises(NotSupportedError):
        solver.solveAll()


def test_integers_with_one_value():
    fixed, other, free = cp.intvar(4, 4), cp.intvar(-1, -1), cp.intvar(0, 5)
    assert cp.Model(fixed + free == 6, minimize=fixed + other).solve(solver="wpm2") and free.value() == 2
    assert cp.Model(fixed + other == 3).solveAll(solver="wpm2") == 1
    assert not cp.Model(fixed + other == 4).solve(solver="wpm2")


@pytest.mark.parametrize("with_objective", [False, True])
def test_each_hint_is_followed_where_nothing_is_better(with_objective):
    x, y = cp.intvar(0, 5, shape=2)
    solver = CPM_wpm2(cp.Model(abs(x - y) + cp.min(x, y) == 5))
    if with_objective:
        solver.maximize(cp.max(x, y))
    for hint in ([5, 1], [2, 5], [5, 3], [4]):
        solver.solution_hint([x, y][: len(hint)], hint)
        assert solver.solve() and [x.value(), y.value()][: len(hint)] == hint
        assert solver.status().exitstatus.name == ("OPTIMAL" if with_objective else "FEASIBLE")
    solver.solution_hint([x, y], [0, 0])
    assert solver.solve() and max(x.value(), y.value()) == 5


def podium():
    places = cp.intvar(0, 4, shape=3, name="place")
    return places, cp.Model(cp.AllDifferent(places), maximize=cp.sum(places * [1, 2, 3]))


def test_cpmpy_solve_takes_solver_options():
    _, model = podium()
    assert model.solve(solver="wpm2", seed=3)
    assert model.objective_value() == 20


def test_cpmpy_solve_displays_each_better_solution():
    places, model = podium()
    seen = []
    assert model.solve(solver="wpm2", display=lambda: seen.append(places.value().tolist()))
    assert seen[-1] == [2, 3, 4]


def test_cpmpy_takes_a_solution_hint():
    places, model = podium()
    solver = cp.SolverLookup.get("wpm2", model)
    solver.solution_hint(list(places), [0, 1, 2])
    assert solver.solve()
    assert solver.objective_value() == 20


def test_options_and_hints_reach_the_search():
    places, model = podium()
    solver, seen = CPM_wpm2(model), []
    solver.solution_hint(places, [4, 0, 1])
    assert solver.solve(display=lambda: seen.append(places.value().tolist())) and seen[0] == [4, 0, 1]
    with pytest.raises(InputError, match="engine must be"):
        solver.solve(engine="none")


def test_display_takes_expressions(capsys):
    places, model = podium()
    assert model.solve(solver="wpm2", display=[places[0], cp.sum(places)])
    assert capsys.readouterr().out.splitlines()[-1] == "[2, 9]"


def test_an_exception_in_display_reaches_the_caller():
    solver = CPM_wpm2(podium()[1])
    with pytest.raises(ZeroDivisionError):
        solver.solve(display=lambda: 1 / 0)
    assert solver.solve() and solver.objective_value() == 20


def test_the_time_limit_covers_lowering_the_model(monkeypatch):
    x = cp.boolvar(1000)
    solver = CPM_wpm2(cp.Model([a | b for a, b in zip(x, x[1:], strict=False)], minimize=cp.sum(x[:10])))
    with monkeypatch.context() as patch:
        patch.setattr("wpm2.runtime.budget.monotonic", count().__next__)  # each look takes a second
        patch.setattr(Solver, "solve", lambda *_, **__: pytest.fail("the whole model was lowered"))
        assert not solver.solve(time_limit=2.5) and solver.status().exitstatus.name == "UNKNOWN"
    assert solver.solve() and solver.objective_value() == 5 and all(x.value()[1:] | x.value()[:-1])


def test_a_linear_constraint_is_passed_on_as_it_is(monkeypatch):
    calls, (a, b, c, on) = [], cp.boolvar(4)
    monkeypatch.setattr(Solver, "add_linear", lambda _, *given, only_if: calls.append((*given, only_if)))
    solver = CPM_wpm2()
    solver += on.implies(2 * a + 3 * b + 4 * c >= 5)
    terms = list(zip((2, 3, 4), solver.solver_vars([a, b, c]), strict=True))
    assert calls == [(terms, ">=", 5, [solver.solver_var(on)])]


def test_a_direct_constraint_takes_integers():
    n, bit, on = cp.intvar(0, 100), cp.intvar(4, 5), cp.boolvar()
    solver = CPM_wpm2(cp.Model(cp.DirectConstraint("add_hard", ([on],)), maximize=n - bit))
    solver.native_model.add_linear([(1, solver.solver_var(n)), (-9, solver.solver_var(bit))], "<=", 0)
    assert solver.solve() and (n.value(), bit.value(), on.value()) == (45, 5, True)


def test_what_is_refused_changes_nothing():
    n = cp.intvar(0, 9)
    solver = CPM_wpm2(cp.Model(maximize=n))
    with pytest.raises(NotSupportedError, match="part of an expression"):
        solver += (n < 3) | cp.DirectConstraint("add_hard", ([],))
    with pytest.raises(InputError, match="solveAll"):
        solver.solve(models=2)
    assert solver.solve() and n.value() == 9


def test_a_target_is_a_value_of_the_objective(monkeypatch):
    targets, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *given, **more: targets.append(more["target"]) or solve(*given, **more))
    _, model = podium()
    assert model.solve(solver="wpm2", target=19) and model.objective_value() >= 19 and targets == [-19]


def test_a_sum_with_float_weights():
    n, b = cp.intvar(1, 5), cp.boolvar()
    solver = CPM_wpm2(cp.Model(n + 3 * b >= 4))
    solver.minimize(objective := FloatSum([0.25, -0.5], [n, ~b], 1.0))
    assert solver.solve() and (objective.value(), solver.objective_value()) == (1.25, None)


def test_explanation_tools():
    start, end = cp.intvar(0, 5, name="start"), cp.intvar(0, 5, name="end")
    wishes = [start >= 3, end != 5, end > start, end <= 3]
    conflict = sorted(str(wishes[i]) for i in (0, 2, 3))
    for found in [
        mus(wishes, solver="wpm2"),
        quickxplain(wishes, solver="wpm2"),
        optimal_mus(wishes, solver="wpm2", hs_solver="wpm2"),
        *(subset for kind, subset in marco(wishes, solver="wpm2", map_solver="wpm2") if kind == "MUS"),
    ]:
        assert sorted(map(str, found)) == conflict
    assert [str(wish) in conflict for wish in mcs(wishes, solver="wpm2")] == [True]


@given(st.integers(0, 10**9))
def test_random_models_against_enumeration(seed):
    rng = random.Random(seed)
    variables = x, y, z, b = cp.intvar(-2, 2), cp.intvar(0, 3), cp.intvar(rng.choice((1, 3)), 3), cp.boolvar()

    def term():
        return rng.choice(
            [x, y, z, x + y, 2 * x - z, x * y, abs(x), cp.max(x, z), y % z, 3 * b - y, cp.max(0 * x, 0 * y)]
        )

    def atom():
        k = rng.randint(-1, 3)
        return rng.choice([term() <= k, term() == k, term() != k, term() > term(), b, cp.AllDifferent(x, y, z)])

    def constraint():
        return rng.choice([atom() | atom(), atom().implies(atom()), atom() == atom(), ~atom() | b])

    constraints, objective = [constraint() for _ in range(3)], term()
    solver = CPM_wpm2(cp.Model(constraints, minimize=objective))
    for _ in range(2):
        values = []
        for point in product(range(-2, 3), range(4), range(z.lb, 4), (False, True)):
            for variable, value in zip(variables, point, strict=True):
                variable._value = value
            if all(c.value() for c in constraints):
                values.append(objective.value())
        assert solver.solve() == bool(values) and solver.objective_value() == min(values, default=None)
        assert not values or all(c.value() for c in constraints)
        constraints.append(constraint())
        solver += constraints[-1]
        solver.minimize(objective := term())
