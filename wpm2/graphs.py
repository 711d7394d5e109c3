"""Exact answers to problems on undirected networkx graphs.

`weight` names the attribute of the edges (for a cut) or of the nodes; where it is missing, or None,
the weight is 1. Other keywords are the options of wpm2.solve().
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from .api.set_up import LimitReached, SetUp
from .api.solve import solve
from .errors import InputError, UsageError, quoted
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

WEIGHT_WORK = 4  # to look up a weight and make its clauses

Ids = dict[Hashable, int]  # each node's variable


@dataclass(frozen=True, kw_only=True)
class GraphResult:
    status: Status
    value: Weight | None  # None if the time was up before any answer
    nodes: set[Any]  # for a cut, one of its sides
    bound: Weight | None  # no answer is better than this


def max_cut(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    def build(ids: Ids, set_up: SetUp) -> tuple[Formula, Weight]:
        soft = []
        base: Weight = 0
        for u, v, data in set_up.metered(graph.edges(data=True), WEIGHT_WORK):
            if u != v:  # a positive edge is lost if its ends agree, a negative one if they differ
                gain = as_weight(data.get(weight, 1))
                other = ids[v] if gain > 0 else -ids[v]
                soft += [(abs(gain), [ids[u], other]), (abs(gain), [-ids[u], -other])]
                base += max(gain, 0)
        hub = [[ids[max(set_up.metered(graph), key=graph.degree)]]] if ids else []  # the sides are interchangeable
        return Formula(hub, set_up.metered(soft)), base

    return _answer(graph, build, -1, options)


def max_clique(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    def apart(ids: Ids) -> Iterator[list[int]]:
        for u, variable in ids.items():  # networkx.non_edges would follow the order of a set
            neighbours = {ids[v] for v in graph[u]}
            yield from ([-variable, -other] for other in range(variable + 1, len(ids) + 1) if other not in neighbours)

    return _choose(graph, apart, weight, -1, options)


def max_independent_set(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    return _choose(graph, lambda ids: ([-ids[u], -ids[v]] for u, v in graph.edges()), weight, -1, options)


def min_vertex_cover(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    return _choose(graph, lambda ids: ([ids[u], ids[v]] for u, v in graph.edges()), weight, 1, options)


def min_dominating_set(graph: Any, weight: str | None = "weight", **options: Any) -> GraphResult:
    return _choose(graph, lambda ids: ([ids[u], *(ids[v] for v in graph[u])] for u in graph), weight, 1, options)


def _choose(
    graph: Any, clauses: Callable[[Ids], Iterable[list[int]]], weight: str | None, sign: int, options: dict[str, Any]
) -> GraphResult:
    """The lightest set of nodes that the clauses allow, or with sign -1 the heaviest."""

    def build(ids: Ids, set_up: SetUp) -> tuple[Formula, Weight]:
        soft = ((sign * as_weight(data.get(weight, 1)), [-ids[node]]) for node, data in graph.nodes(data=True))
        return Formula(set_up.metered(clauses(ids)), set_up.metered(soft, WEIGHT_WORK)), 0

    return _answer(graph, build, sign, options)


def _answer(
    graph: Any, build: Callable[[Ids, SetUp], tuple[Formula, Weight]], sign: int, options: dict[str, Any]
) -> GraphResult:
    """`build` gives a formula and a base. The value of a model is the base, plus its cost times the sign."""
    set_up = SetUp(options)
    if options.get("models") is not None:
        raise UsageError("models does not apply to a graph, which has one answer")
    if not hasattr(graph, "is_directed"):
        raise InputError(f"expected a networkx graph, not {quoted(graph)}")
    if graph.is_directed():
        raise InputError("the graph is directed; pass graph.to_undirected()")
    try:
        ids = {node: variable for variable, node in enumerate(set_up.metered(graph), 1)}
        formula, base = build(ids, set_up)
    except LimitReached:
        return GraphResult(status=Status.UNKNOWN, value=None, nodes=set(), bound=None)
    rest = set_up.rest()
    if options.get("target") is not None:
        rest["target"] = sign * (as_weight(options["target"]) - base)
    result = solve(formula, **rest)
    value, bound = (None if n is None else simplest(base + sign * n) for n in (result.cost, result.lower_bound))
    nodes = {node for node, variable in ids.items() if value is not None and result.value(variable)}
    return GraphResult(status=result.status, value=value, nodes=nodes, bound=bound)
