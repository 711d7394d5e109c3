"""The order of the search: presolve, cuts and heuristics at the root, the tree, and restarts on what is left."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from fractions import Fraction
from functools import partial

from ...problem import Steps
from ...runtime.task import Task
from .branching import Pseudocosts
from .cutting import MOST_ROUNDS, cut
from .heuristics import Heuristics
from .program import Program, program_of
from .proof import Certificate
from .search import PROVER, Search, presolved
from .sharing import Sharing
from .tree import Tree

ROUNDS_IN_NEIGHBOURHOOD = 1

# The trial, after which the default keeps the search or drops it.
SMALL = 20_000  # literals; up to here cuts are cheap, and may lift a bound of 0
TRIAL_WORK = 600_000  # of the first LP, and
LINEAR_TRIAL_WORK = 3_000_000  # with linear constraints, where the other engines are weaker
TRIAL_ROUNDS = 4
HOPEFUL = Fraction(1, 2)  # of the best known bound, which the first LP must reach, and
CLOSE = Fraction(9, 10)  # which it must reach with cuts


def whole_search(task: Task) -> Steps[None]:
    with _certificate(task) as certificate:
        yield from _finish(task, (yield from _start(task, certificate)))


def search_after_trial(task: Task) -> Steps[None]:
    with _certificate(task) as certificate:
        yield from _trial(task, certificate)


@contextmanager
def _certificate(task: Task) -> Iterator[Certificate | None]:
    """Another engine's model may end the search at any step."""
    if not task.options.certificate:
        yield None
        return
    with closing(Certificate(task)) as certificate:
        try:
            yield certificate
        finally:
            if task.bounds.closed and task.bounds.prover == PROVER:
                certificate.conclude()


def _trial(task: Task, certificate: Certificate | None) -> Steps[None]:
    """It takes no cores as rows: with them any LP would seem about as good as WPM2."""
    problem = task.problem
    small = problem.size <= SMALL
    search = yield from _start(task, certificate, units_only=True)
    if not search or not (yield from search.solve_root(LINEAR_TRIAL_WORK if problem.linear else TRIAL_WORK)):
        task.bounds.close(PROVER)
        return
    search.prove_root_bound()
    if not (small and problem.linear):
        if not search.lp.solved or not (small or _reaches(search, HOPEFUL)):
            return
        if not _reaches(search, CLOSE) and not (yield from cut(search, TRIAL_ROUNDS)):
            task.bounds.close(PROVER)
            return
        if not _reaches(search, CLOSE):
            return
    assert search.sharing
    if not search.lasting_trail:
        search.sharing.take_all()
    yield from _finish(task, search)


def _reaches(search: Search, share: Fraction) -> bool:
    """Whether the LP proves something, and that share of what is known beyond the costs that presolve has fixed."""
    known = search.task.bounds.lower - search.program.least
    return search.root_bound > 0 and search.root_bound * search.program.unit >= share * known


def root_literals(task: Task) -> Steps[list[int]]:
    search = yield from _start(task)
    if not search or not (yield from search.solve_root(LINEAR_TRIAL_WORK)):
        task.bounds.close(PROVER)
        return []
    left, _ = search.program.under(search.trail, [])
    free = {*left.origins, *(bit - 1 for integer in left.integers.values() for bit in integer.bits)}
    return [v if left.settled[v - 1] else -v for v in range(1, task.problem.variables + 1) if v - 1 not in free]


def _start(task: Task, certificate: Certificate | None = None, units_only: bool = False) -> Steps[Search | None]:
    program = yield from program_of(task.problem, task.budget, certificate)
    lasting = task.state.lasting is not None and not certificate
    return (yield from presolved(task, program, [], Sharing(task, program, units_only or lasting), lasting))


def _finish(task: Task, search: Search | None) -> Steps[None]:
    if search:
        yield from _exhaust(search, Pseudocosts(len(search.program.settled)))
    task.bounds.close(PROVER)


def _exhaust(first: Search, pseudocosts: Pseudocosts) -> Steps[None]:
    task = first.task
    search: Search | None = first
    while search and not (yield from _root_and_tree(search, pseudocosts)):
        task.stats["lp_restarts"] += 1
        program, rows = search.program.under(search.trail, search.lp.rows)
        search = yield from presolved(task, program, rows, search.sharing)


def _root_and_tree(search: Search, pseudocosts: Pseudocosts) -> Steps[bool]:
    """True once no solution is left; False if the program has shrunk enough for a restart."""
    lp, whole = search.lp, search.sharing is not None
    if not (yield from search.solve_root()):
        return True
    search.prove_root_bound()
    for ones_first in False, True:
        yield None
        search.round(ones_first)
    yield None
    heuristics = Heuristics(search, partial(_search_part, search.task, pseudocosts) if whole else None)
    if whole:
        yield from heuristics.attempt(heuristics.rens)
    if not search.update_root() or not (yield from cut(search, MOST_ROUNDS if whole else ROUNDS_IN_NEIGHBOURHOOD)):
        return True
    if search.lasting_trail and search.sharing:
        search.lasting_trail = None
        search.sharing.take_all()
    lp.drop_idle_rows(age=0)
    for method in heuristics.methods:
        if search.shrunk:
            return False
        yield from heuristics.attempt(method)
        if not (yield from search.solve_root()):
            return True
    search.prove_root_bound()
    return not search.shrunk and (yield from Tree(search, pseudocosts, heuristics.if_due).explore())


def _search_part(task: Task, pseudocosts: Pseudocosts, program: Program, rows: Sequence[int]) -> Steps[None]:
    if search := (yield from presolved(task, program, rows, None)):
        for _ in _exhaust(search, pseudocosts):
            yield None  # its progress is not the whole tree's
