"""A kept Solver's LP starts from the last root: its answers against enumeration, and the work that it saves."""

import itertools
import random

import pytest

import wpm2
from wpm2.engines.lp.search import Search


def knapsacks_through_edits(seed):
    """Yields each result, with the optimum by enumeration."""
    rng, solver = random.Random(seed), wpm2.Solver(engine="lp")
    items = [solver.variable() for _ in range(5)] + [solver.integer(0, 5) for _ in range(2)]
    points = list(itertools.product(*[range(2)] * 5, *[range(6)] * 2))
    rows, costs = {}, [rng.randint(1, 30) for _ in items]
    pairs = zip(items, costs, strict=True)
    softs = [solver.add_soft([-x], c) if isinstance(x, int) else solver.add_cost(x, c) for x, c in pairs]
    wish = rng.sample(range(5), 2)
    solver.add_soft([items[place] for place in wish], 9)

    def add_row(name):
        weights = [rng.randint(-6, 20) for _ in items]
        rows[name] = weights, rng.randint(20, 70)
        solver.add_linear(list(zip(weights, items, strict=True)), ">=", rows[name][1], name=name)

    def total(weights, point):
        return sum(weight * value for weight, value in zip(weights, point, strict=True))

    add_row("first")
    for turn in range(8):
        edit, place = rng.choice(["add", "add", "weight", "assume", "remove"]), rng.randrange(len(items))
        if edit == "add" or len(rows) < 2:
            add_row(f"row {turn}")
        elif edit == "weight":
            costs[place] = rng.randint(1, 30)
            solver.set_weight(softs[place], costs[place])
        elif edit == "remove":
            solver.remove(name := rng.choice(sorted(rows)))
            del rows[name]
        assumed = [place % 5] if edit == "assume" else []
        models = [p for p in points if all(p[a] for a in assumed) and all(total(w, p) >= b for w, b in rows.values())]
        optimum = min((total(costs, p) + 9 * (not any(p[place] for place in wish)) for p in models), default=None)
        yield solver.solve([items[a] for a in assumed]), optimum


def test_reused_cuts_lose_no_model():
    reused = 0
    for seed in range(120):
        for result, optimum in knapsacks_through_edits(seed):
            assert result.cost == optimum and result.status is not wpm2.Status.FEASIBLE, seed
            reused += result.stats.get("lp_reused_cuts", 0)
    assert reused > 50


def iterations_after_edits(level):
    """An assignment, whose LP has a whole optimum. Each edit forbids one pair of the last."""
    rng, solver, size, iterations = random.Random(1), wpm2.Solver(engine="lp"), 40, []
    grid = [[solver.variable() for _ in range(size)] for _ in range(size)]
    for line in [*grid, *zip(*grid, strict=True)]:
        solver.add_cardinality(line, "==", 1)
    for variable in itertools.chain(*grid):
        solver.add_soft([-variable], rng.randint(1, 1000))
    solver.add_soft([-grid[0][0]], level=level)
    for line in grid[:6]:
        result = solver.solve()
        iterations.append(result.stats["lp_iterations"])
        solver.add_hard([-next(filter(result.value, line))])
    return sum(iterations[1:])


@pytest.mark.parametrize("level", [0, 1])
def test_the_last_basis_saves_iterations(level, monkeypatch):
    warm = iterations_after_edits(level)
    monkeypatch.setattr(Search, "_keep_root", lambda search: None)
    assert 3 * warm < iterations_after_edits(level)
