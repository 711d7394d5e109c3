"""The paper's upper-bound optimizer, on all that the cores have left of the objective."""

from ..errors import EngineError
from ..problem import Steps
from ..runtime.task import Task
from .cover import Covers


def descend(task: Task, covers: Covers) -> Steps[None]:
    """Asks for ever cheaper models until there is none. The covers are of no use afterwards.

    With all successors in place, a model costs at most the covers' bounds plus its false terms.
    """
    bounds, oracle = task.bounds, covers.objective.oracle
    yield from _add_successors(covers, bounds.upper - covers.bound)
    weights = covers.assumed | covers.waiting
    yield from covers.objective.send(weights)
    gap = bounds.upper - covers.bound
    for term in [term for term, weight in weights.items() if weight >= gap]:
        oracle.add_clause([term])
        del weights[term]
    at_most = oracle.sum([-term for term in weights], list(weights.values())) if weights else None
    while not bounds.closed:
        upper = bounds.upper
        if at_most:
            oracle.add_clause([(yield from at_most(upper - 1 - covers.bound))])
        if bounds.model:
            oracle.prefer_model(bounds.model)
        if (yield from oracle.solve([])):
            bounds.offer(oracle.model())
            task.stats["descents"] += 1
            if bounds.upper >= upper:
                raise EngineError("a model satisfies the at-most constraint, yet is no cheaper")
        else:
            bounds.close("wpm2", covers.exact)


def _add_successors(covers: Covers, gap: int) -> Steps[None]:
    """A term is false only if those before it in its chain are, so the chain can end once they fill the gap."""
    yield from covers.encode()
    for term in list(covers.successors):
        cover, paid = covers.owner[term], covers.weight(term)
        while 0 < paid < gap and term in covers.successors:
            known = len(cover.literals)
            yield from covers.successors.pop(term)(cover)
            if len(cover.literals) > known:
                covers.objective.oracle.add_clause([-term, cover.literals[-1]])
                term = cover.literals[-1]
                paid += covers.weight(term)
