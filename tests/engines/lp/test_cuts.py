"""Each kind of cut keeps every solution, whatever the point and the multipliers, and does cut points off."""

import random

import numpy as np
import pytest

from wpm2.engines.lp.cliques import clique_cuts
from wpm2.engines.lp.cycles import cycle_cuts
from wpm2.engines.lp.gomory import Gomory
from wpm2.engines.lp.knapsack import knapsack_covers
from wpm2.engines.lp.rows import Rows, Sum
from wpm2.engines.lp.table import Table
from wpm2.engines.lp.trail import Trail

COLUMNS, TICKS = 10, 10**7
POINTS = (np.arange(2**COLUMNS)[:, None] >> np.arange(COLUMNS)) & 1


def gomory_of_lines(trail, table, cuts, rng):
    for _ in range(10):
        Gomory(trail, table, cuts, COLUMNS).from_lines(
            [rng.choice((0, 0, 0.5, -1 / 3, rng.uniform(-9, 9))) for _ in range(table.count)]
        )


SEPARATORS = {
    "cliques": lambda trail, table, cuts, rng: clique_cuts(trail, table, cuts, TICKS),
    "cycles": lambda trail, table, cuts, rng: cycle_cuts(trail, table, cuts, TICKS, 0),
    "covers": lambda trail, table, cuts, rng: knapsack_covers(trail, table, cuts, TICKS),
    "gomory of a row": lambda trail, table, cuts, rng: Gomory(trail, table, cuts, COLUMNS).from_single_rows(4),
    "gomory of lines": gomory_of_lines,
}


def random_rows(rng):
    scratch = Sum(rows := Rows([1] * COLUMNS))
    for size in rng.choices((2, 3, 3, 4), k=rng.choice((0, 8, 16))):
        rows.add(scratch, [v * rng.choice((1, -1, -1)) for v in rng.sample(range(1, COLUMNS + 1), size)], [1] * size, 1)
    for _ in range(rng.randint(0, 2)):
        literals = [v * rng.choice((1, -1)) for v in rng.sample(range(1, COLUMNS + 1), rng.randint(5, COLUMNS))]
        most = rng.choice((3, 30, 2**46))
        weights = [rng.randint(1, most) for _ in literals]
        bound = sum(rng.sample(weights, len(weights) // 2))
        rows.add(scratch, literals, weights, bound)
        if rng.random() < 0.4:  # an equation, or a range
            rows.add(scratch, [-lit for lit in literals], weights, sum(weights) - bound - rng.choice((0, 2)))
    return rows


def holding(rows):
    """For each 0-1 point, whether it is a solution. The numbers are below 2**53, so floats are exact."""
    count, lower, upper, size, starts, columns, values = Table(rows, scaled=False).hold(range(rows.count))
    matrix = np.zeros((count, COLUMNS))
    matrix[np.repeat(np.arange(count), np.diff([*starts, size]).astype(int)), np.array(columns)] = values
    sums = POINTS @ matrix.T
    return ((sums >= lower) & (sums <= upper)).all(axis=1)


@pytest.mark.parametrize("kind", SEPARATORS)
def test_no_solution_is_cut_off(kind):
    made = 0
    for seed in range(400):
        rng = random.Random(seed)
        rows, cuts = random_rows(rng), Rows([1] * COLUMNS)
        trail, table = Trail(rows), Table(rows, scaled=True)
        if trail.refuted or not trail.assume_all(rng.sample(range(2 * COLUMNS), rng.randint(0, 1))):
            continue
        solutions = holding(rows)
        for literal in trail.since(0):
            solutions &= POINTS[:, literal >> 1] != literal & 1
        table.hold(range(rows.count))
        table.load([rng.choice((0, 1, 0.5, 0.5, rng.random())) for _ in range(COLUMNS)])
        SEPARATORS[kind](trail, table, cuts, rng)
        assert holding(cuts)[solutions].all(), seed
        made += cuts.count if solutions.any() else 0
    assert made >= 50
