"""bnb.solve()."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf
from operator import index
from time import monotonic
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Result:
    status: str  # "optimum", "feasible", "unsatisfiable" or "unknown"
    cost: int | None
    lower_bound: int | None
    model: list[int] | None = field(repr=False)
    stats: dict[str, int] = field(repr=False)


def solve(
    hard: Iterable[Iterable[int]] = (),
    soft: Iterable[tuple[int, Iterable[int]]] = (),
    *,
    time_limit: float | None = None,
    **options: Any,
) -> Result:
    """Minimizes the weight of the false soft clauses, which are (weight, clause) pairs."""
    # Here, so that importing one kernel of the package does not load them all.
    from .instance import Instance, flatten
    from .options import Options
    from .search import BRIEF, BranchAndBound

    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be at least 0, not {time_limit!r}")
    deadline = inf if time_limit is None else monotonic() + time_limit
    dense: dict[int, int] = {}
    try:
        hard_clauses = [list(clause) for clause in hard]
        pairs = [(index(weight), list(clause)) for weight, clause in soft]
        flat_hard, flat_soft = flatten(hard_clauses, dense), flatten((clause for _, clause in pairs), dense)
    except TypeError as error:
        raise ValueError(f"expected clauses of integers, and (integer weight, clause) pairs: {error}") from None
    if any(weight < 0 for weight, _ in pairs):
        raise ValueError("a weight must not be negative")
    search = BranchAndBound(Instance(len(dense), flat_hard, flat_soft, [w for w, _ in pairs]), Options.of(**options))
    search.affords = lambda work: work < BRIEF or monotonic() + work / 1e6 < deadline
    for _ in search.steps():
        if monotonic() >= deadline:
            break
    proved, stats = search.lower >= search.upper, search.stats()
    if search.model is None:
        status, lower = ("unsatisfiable", None) if proved else ("unknown", search.lower)
        return Result(status=status, cost=None, lower_bound=lower, model=None, stats=stats)
    model = [v if v in dense and search.model[dense[v]] else -v for v in range(1, max(dense, default=0) + 1)]
    true = set(model)
    cost = sum(weight for weight, clause in pairs if true.isdisjoint(clause))
    if cost != search.upper or any(map(true.isdisjoint, hard_clauses)):
        raise RuntimeError("branch and bound produced a model that does not check")
    status = "optimum" if proved else "feasible"
    return Result(status=status, cost=cost, lower_bound=min(search.lower, cost), model=model, stats=stats)
