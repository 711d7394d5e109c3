"""Rounds of cuts at the root."""

from functools import partial

from ...problem import Steps
from .cliques import clique_cuts
from .cover_proofs import is_proved
from .cycles import cycle_cuts
from .gomory import Gomory
from .knapsack import knapsack_covers
from .program import COLUMN, charge
from .rows import Rows
from .search import Search

MOST_ROUNDS = 60
PATIENCE = 4  # rounds in a row that gain little
LITTLE = 0.02  # of what all rounds have gained, and of the gap
DEAR = 100_000  # work; a round that takes this much counts double
TICKS = 5_000_000  # for one kind of cut in one round
GOMORY_CUTS = 100  # that are tried in one round
CUTS = 100  # that join the LP in one round, or one for every fifth row that it has


def cut(search: Search, rounds: int = MOST_ROUNDS) -> Steps[bool]:
    """Tightens the solved LP while that pays. False if no solution is left."""
    lp = search.lp
    first, stalled = lp.estimate, 0.0
    entries = max(2_000, lp.table.size // 4)  # of one round's cuts: dense ones slow every later LP
    for turn in range(rounds):
        if not lp.solved or stalled >= PATIENCE or search.shrunk:
            break
        before, iterations = lp.estimate, lp.iterations
        cuts = yield from _separate(search, turn)
        admits = partial(is_proved, search.trail, cuts) if search.proof else None
        chosen = lp.table.adopt(cuts, max(CUTS, lp.table.count // 5), entries, admits)
        lp.drop_idle_rows(age=3)
        if not lp.add(chosen):
            break
        search.task.stats["lp_cuts"] += len(chosen)
        if not (yield from search.solve_root()):
            return False
        search.round()
        effort = 1 + (lp.iterations - iterations) * lp.iteration_work / DEAR
        enough = effort * LITTLE * min(lp.estimate - first, search.cutoff - before)
        stalled = stalled + effort if lp.estimate - before <= enough + 1e-6 else 0
    return search.update_root()


def _separate(search: Search, turn: int) -> Steps[Rows]:
    lp, rows, budget = search.lp, search.program.rows, search.task.budget
    trail = search.lasting_trail or search.trail
    table, cuts = lp.table, Rows(rows.spans, search.proof is not None)
    clique_cuts(trail, table, cuts, TICKS)
    cycle_cuts(trail, table, cuts, TICKS, turn)
    knapsack_covers(trail, table, cuts, TICKS)
    charge(rows, budget)
    yield None
    gomory = Gomory(trail, table, cuts, longest=100 + rows.columns // 10)
    gomory.from_single_rows(tries=4)
    undecided = sorted(table.fractional(trail), key=lambda split: abs(table.value(2 * split) - 0.5))
    until = rows.ticks + 2 * TICKS
    for place in lp.places_in_basis([split & COLUMN for split in undecided[:GOMORY_CUTS]]):
        if rows.ticks < until:
            gomory.from_lines(lp.inverse_row(place))
    charge(rows, budget)
    yield None
    return cuts
