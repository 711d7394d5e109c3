"""The order of the search: presolve, cuts and heuristics at the root, the tree, and restarts on what is left."""

from collections.abc import Sequence
from functools import partial

from ...problem import Steps
from ...runtime.task import Task
from .branching import Pseudocosts
from .cutting import MOST_ROUNDS, cut
from .heuristics import Heuristics
from .lessons import Lessons
from .program import Program, program_of
from .search import PROVER, Search, presolved
from .tree import Tree

ROUNDS_IN_NEIGHBOURHOOD = 3


def start(task: Task) -> Steps[Search | None]:
    program = yield from program_of(task.problem, task.budget)
    return (yield from presolved(task, program, [], Lessons(task, program)))


def finish(task: Task, search: Search | None) -> Steps[None]:
    if search:
        yield from _exhaust(search, Pseudocosts(len(search.program.settled)))
    task.bounds.close(PROVER)


def _exhaust(first: Search, pseudocosts: Pseudocosts) -> Steps[None]:
    task = first.task
    search: Search | None = first
    while search and not (yield from _root_and_tree(search, pseudocosts)):
        task.stats["lp_restarts"] += 1
        program, rows = search.program.under(search.trail, search.lp.rows)
        search = yield from presolved(task, program, rows, search.lessons)


def _root_and_tree(search: Search, pseudocosts: Pseudocosts) -> Steps[bool]:
    """True once no solution is left; False if the program has shrunk enough for a restart."""
    lp, whole = search.lp, search.lessons is not None
    if not (yield from search.solve_root()):
        return True
    search.round()
    search.round(ones_first=True)
    heuristics = Heuristics(search, partial(_search_part, search.task, pseudocosts) if whole else None)
    if whole:
        yield from heuristics.attempt(heuristics.rens)
    if not search.update_root() or not (yield from cut(search, MOST_ROUNDS if whole else ROUNDS_IN_NEIGHBOURHOOD)):
        return True
    lp.drop_idle_rows(age=0)
    for method in heuristics.methods:
        if search.shrunk:
            return False
        yield from heuristics.attempt(method)
        if not (yield from search.solve_root()):
            return True
    return not search.shrunk and (yield from Tree(search, pseudocosts, heuristics.if_due).explore())


def _search_part(task: Task, pseudocosts: Pseudocosts, program: Program, rows: Sequence[int]) -> Steps[None]:
    if search := (yield from presolved(task, program, rows, None)):
        for _ in _exhaust(search, pseudocosts):
            yield None  # its progress is not the whole tree's


def root_literals(task: Task) -> Steps[list[int]]:
    search = yield from start(task)
    if not search or not (yield from search.solve_root()):
        task.bounds.close(PROVER)
        return []
    program = search.program
    left, _ = program.under(search.trail, [])
    free = set(left.origins)
    return [v if left.settled[v - 1] else -v for v in range(1, task.problem.variables + 1) if v - 1 not in free]
