"""Cores by Gaussian elimination."""

import random
from itertools import product

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wpm2
from tests.oracle import assert_optimal, random_formula
from wpm2.formula.clauses import Clauses
from wpm2.problem.parities import suspects


def parity(variables, odd):
    rows = product((1, -1), repeat=len(variables))
    return [[s * v for s, v in zip(signs, variables, strict=True)] for signs in rows if signs.count(-1) % 2 != odd]


@given(st.integers(0, 2**32))
def test_parities_among_other_clauses(seed):
    rng, n = random.Random(seed), 9
    hard = random_formula(rng, n, rng.randint(0, 3), 0)[0]
    for _ in range(rng.randint(2, 7)):
        hard += parity(rng.sample(range(1, n + 1), rng.choice((1, 2, 3, 3, 4))), rng.randint(0, 1))
    rng.shuffle(hard)
    if rng.random() < 0.3:
        hard.pop()  # no longer a parity
    soft = [(rng.randint(1, 9), [rng.choice((1, -1)) * v]) for v in range(1, n + 1) if rng.random() < 0.8]
    soft += random_formula(rng, n, 0, 2)[1]
    assert_optimal(wpm2.solve(wpm2.Formula(hard, soft), engine="wpm2"), hard, soft)


def test_a_shortest_path_needs_no_search():
    rng, graph = random.Random(1), networkx.grid_2d_graph(12, 12)
    hard, soft, fresh = [], [], len(graph.edges)
    for variable, (_, _, edge) in enumerate(graph.edges(data=True), 1):
        edge.update(variable=variable, weight=rng.randint(1, 50))
        soft.append((edge["weight"], [-variable]))
    for node in graph:  # a chain of sums says that only the two ends have an odd number of edges
        total, *others = (edge["variable"] for edge in graph[node].values())
        for variable in others:
            hard += parity([total, variable, fresh := fresh + 1], 0)
            total = fresh
        hard.append([total if node in ((0, 0), (11, 11)) else -total])
    result = wpm2.solve(wpm2.Formula(hard, soft), engine="wpm2", work_limit=200_000)
    assert_optimal(result, hard, soft, networkx.dijkstra_path_length(graph, (0, 0), (11, 11)))
    assert result.stats["parity_cores"] and "cores" not in result.stats


@pytest.mark.parametrize(("parities", "found"), [(20_000, True), (5_000, False)])
def test_a_large_formula_is_judged_by_its_share_of_parities(parities, found):
    rng, variables = random.Random(1), range(1, 50_000)
    spelled = [clause for _ in range(parities) for clause in parity(rng.sample(variables, 3), 1)]
    others = [rng.sample(variables, 3) for _ in range(210_000 - len(spelled))]
    suspected = set(map(tuple, suspects(Clauses(spelled + others))))
    assert suspected >= set(map(tuple, spelled)) if found else not suspected
