"""The RC2 stand-in, graphs and CPMpy, each against an independent answer."""

import random
from itertools import combinations, islice

import cpmpy as cp
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.examples import rc2
from pysat.formula import WCNF

from tests.oracle import cost, random_formula
from wpm2 import InputError, Status, compat, graphs
from wpm2.cpmpy import CPM_wpm2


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


@given(st.integers(0, 10**9))
def test_graph_problems(seed):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(nx.gnp_random_graph(rng.randint(0, 7), 0.5, seed), lambda node: ("node", node))
    for data in [*(d for _, d in graph.nodes(data=True)), *(d for _, _, d in graph.edges(data=True))] * (seed % 2):
        data["weight"] = rng.randint(-2, 9)
    subsets = [set(some) for size in range(len(graph) + 1) for some in combinations(graph, size)]

    def weight(nodes):
        return sum(graph.nodes[node].get("weight", 1) for node in nodes)

    def cut(nodes):
        return sum(w for u, v, w in graph.edges(data="weight", default=1) if (u in nodes) != (v in nodes))

    for solve, best, value, allowed in [
        (graphs.max_cut, max, cut, lambda s: True),
        (graphs.max_clique, max, weight, lambda s: all(graph.has_edge(*pair) for pair in combinations(s, 2))),
        (graphs.max_independent_set, max, weight, lambda s: not graph.subgraph(s).edges),
        (graphs.min_vertex_cover, min, weight, lambda s: all(u in s or v in s for u, v in graph.edges)),
        (graphs.min_dominating_set, min, weight, lambda s: all(v in s or s & set(graph[v]) for v in graph)),
    ]:
        result = solve(graph)
        assert result.status is Status.OPTIMUM and allowed(result.nodes)
        assert result.value == result.bound == value(result.nodes) == best(map(value, filter(allowed, subsets)))


def test_a_directed_graph_is_refused():
    with pytest.raises(InputError, match="directed"):
        graphs.max_cut(nx.DiGraph([(1, 2)]))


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
