"""Exact answers to problems on undirected networkx graphs.

`weight` names the attribute of the edges (for a cut) or of the nodes; where it is missing, or None,
the weight is 1. Other keywords are the options of wpm2.solve().
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from .api.solve import solve
from .errors import InputError, quoted
from .formula import Formula
from .formula.result import Status
from .formula.weights import Weight, as_weight, simplest

__all__ = [
    "GraphResult",
    "max_clique",
    "max_cut",
    "max_independent_set",
    "min_dominating_set",
    "min_vertex_cover",
]


@dataclass(frozen=True, kw_only=True)
class GraphResult:
    status: Status
    value: Weight | None  # None if the time was up before any answer
    nodes: set[Any]  # for a cut, one of its sides
    bound: Weight | None  # no answer is better than this


def max_cut(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    ids = _ids(graph)
    edges = [(ids[u], ids[v], as_weight(data.get(weight, 1))) for u, v, data in graph.edges(data=True) if u != v]
    soft = []
    for u, v, w in edges:  # a positive edge is lost if its ends agree, a negative one if they differ
        other = v if w > 0 else -v
        soft += [(abs(w), [u, other]), (abs(w), [-u, -other])]
    hub = [[ids[max(graph, key=graph.degree)]]] if ids else []  # the two sides are interchangeable
    return _answer(ids, Formula(hub, soft), sum(w for _, _, w in edges if w > 0), -1, options)


def max_clique(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    import networkx

    ids = _ids(graph)
    return _choose(graph, [[-ids[u], -ids[v]] for u, v in networkx.non_edges(graph)], weight, -1, options)


def max_independent_set(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    ids = _ids(graph)
    return _choose(graph, [[-ids[u], -ids[v]] for u, v in graph.edges()], weight, -1, options)


def min_vertex_cover(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    ids = _ids(graph)
    return _choose(graph, [[ids[u], ids[v]] for u, v in graph.edges()], weight, 1, options)


def min_dominating_set(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    ids = _ids(graph)
    return _choose(graph, [[ids[u], *(ids[v] for v in graph[u])] for u in graph], weight, 1, options)


def _ids(graph: Any) -> dict[Hashable, int]:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"expected a networkx graph, not {quoted(graph)}")
    if graph.is_directed():
        raise InputError("the graph is directed; pass graph.to_undirected()")
    return {node: variable for variable, node in enumerate(graph, 1)}


def _choose(
    graph: Any, hard: Iterable[list[int]], weight: str | None, sign: int, options: dict[str, Any]
) -> GraphResult:
    """The lightest set of nodes that the clauses allow, or with sign -1 the heaviest."""
    ids = _ids(graph)
    soft = [(sign * as_weight(data.get(weight, 1)), [-ids[node]]) for node, data in graph.nodes(data=True)]
    return _answer(ids, Formula(hard, soft), 0, sign, options)


def _answer(
    ids: dict[Hashable, int], formula: Formula, base: Weight, sign: int, options: dict[str, Any]
) -> GraphResult:
    result = solve(formula, **options)
    value, bound = (None if n is None else simplest(base + sign * n) for n in (result.cost, result.lower_bound))
    nodes = {node for node, variable in ids.items() if value is not None and result.value(variable)}
    return GraphResult(status=result.status, value=value, nodes=nodes, bound=bound)
