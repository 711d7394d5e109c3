"""Cliques, also around vertices with very many neighbours."""

import random
from collections import Counter
from itertools import combinations

import networkx
import pytest

from bnb.cliques import Graph


@pytest.mark.parametrize("hubs", [1, 3])
def test_hubs_cost_linear_work(hubs):
    vertices = 5000
    graph = Graph(vertices, [(hub, leaf) for hub in range(hubs) for leaf in range(hub + 1, vertices)])
    cliques = list(graph.peel([vertices] * hubs + [1] * (vertices - hubs)))
    assert sum(len(clique) == hubs + 1 for clique in cliques) == vertices - hubs
    assert graph.ticks < 300 * vertices


@pytest.mark.parametrize("seed", range(10))
def test_cliques_around_hubs_are_cliques(seed):
    rng, vertices = random.Random(seed), 200
    edges = [(a, b) for a, b in combinations(range(vertices), 2) if rng.random() < (0.8 if a < 4 else 0.02)]
    rng.shuffle(edges)
    cover, peeled = Graph(vertices, edges).cover(), list(Graph(vertices, edges).peel([1] * vertices))
    assert {pair for clique in cover for pair in combinations(sorted(clique), 2)} == set(edges)
    assert {pair for clique in peeled for pair in combinations(sorted(clique), 2)} <= set(edges)
    assert max(map(len, cover)) > 3 and set(Counter(v for clique in peeled for v in clique).values()) == {1}


def test_peeling_a_sparse_graph_is_nearly_as_good_as_a_maximum_matching():
    graph = networkx.gnm_random_graph(600, 900, seed=1)
    bound = sum(len(clique) - 1 for clique in Graph(600, graph.edges).peel([1] * 600))
    assert bound >= 0.99 * len(networkx.max_weight_matching(graph))
