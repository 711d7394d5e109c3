"""Graph problems against enumeration."""

import random
from itertools import combinations, count

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wpm2 import InputError, Status, graphs

PROBLEMS = [getattr(graphs, name) for name in graphs.__all__ if name != "GraphResult"]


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


@pytest.mark.parametrize("solve", PROBLEMS)
@pytest.mark.parametrize("limit", [{"time_limit": 100}, {"work_limit": 100}])
def test_the_limits_cover_the_set_up(solve, limit, monkeypatch):
    monkeypatch.setattr("wpm2.runtime.budget.monotonic", count().__next__)  # each look takes a second
    monkeypatch.setattr(graphs, "solve", lambda *_, **__: pytest.fail("the whole formula was built"))
    result = solve(nx.cycle_graph(80), **limit)
    assert result == graphs.GraphResult(status=Status.UNKNOWN, value=None, nodes=set(), bound=None)


def test_the_search_gets_what_the_set_up_leaves(monkeypatch):
    limits, solve = {}, graphs.solve
    monkeypatch.setattr(graphs, "solve", lambda formula, **options: limits.update(options) or solve(formula))
    assert graphs.max_clique(nx.cycle_graph(20), work_limit=1000, seed=3).value == 2
    assert limits["seed"] == 3 and 0 < limits["work_limit"] <= 1000 - 170  # it has that many missing edges
