"""What a kept Solver's calls cost, in counted work and in memory."""

import gc
import tracemalloc
from random import Random

import pytest

import wpm2
from tools import applications


def with_clauses(hard, soft):
    return wpm2.Solver(wpm2.Formula(hard, soft)), soft[0][0]


def dense():
    return with_clauses(*applications.max_2sat(Random(1), 50, 400))


def many_weights():
    return with_clauses(*applications.auction(Random(1), 100, 40))


def encoded():
    return wpm2.Solver(wpm2.Formula(*(formula := applications.package_upgrade(Random(1), 300)))), formula[1][0][0]


def linear():
    rng, solver, items = Random(1), wpm2.Solver(), range(1, 26)
    solver.add_soft([1], 30)
    for item in items[1:]:
        solver.add_soft([item], rng.randint(10, 99))
    for _ in range(3):
        solver.add_linear([(rng.randint(5, 40), item) for item in items], "<=", 250)
    return solver, 30


def levels():
    hard, soft = applications.package_upgrade(Random(2), 300)
    solver = wpm2.Solver(wpm2.Formula(hard))
    for index, (weight, clause) in enumerate(soft):
        solver.add_soft(clause, weight, level=index % 3)
    return solver, soft[0][0]


@pytest.mark.parametrize(
    ("build", "most"), [(dense, 1.5), (many_weights, 1.5), (linear, 1.5), (encoded, 1), (levels, 1.2)]
)
def test_a_kept_solver_is_no_slower_than_a_fresh_one(build, most):
    """Only cores carry over, and only without levels. Elsewhere a kept solver can at best repeat a fresh solve."""
    (kept, weight), (fresh, _) = build(), build()
    kept.solve()
    for solver in (kept, fresh):
        solver.set_weight(0, weight + 1)
    again, anew = kept.solve(), fresh.solve()
    assert again.status is wpm2.Status.OPTIMUM and again.level_costs == anew.level_costs
    assert again.stats["work"] <= most * anew.stats["work"]


def chain(length, linear=False, named=True, **options):
    """Each variable implies the next."""
    solver = wpm2.Solver(**options)
    for v in range(1, length + 1):
        name = f"rule {v}" if named else None
        if linear:
            solver.add_linear([(2, -v), (1, v + 1), (1, length + 1 + v)], ">=", 2, name=name)
        else:
            solver.add_hard([-v, v + 1], name=name)
    return solver


@pytest.mark.parametrize("linear", [False, True])
def test_a_removal_does_not_translate_the_formula_again(linear):
    solver = chain(3000, linear)
    solver.add_soft([1])
    works = [solver.solve().stats["work"]]
    for v in range(100, 900, 100):
        solver.remove(f"rule {v}")
        assert solver.solve().cost == 0
        works.append(solver.result.stats["work"])
    assert max(works[5:]) < works[0] / 2  # the first two start afresh


@pytest.mark.parametrize(("linear", "named"), [(False, True), (True, True), (True, False)])
def test_an_explanation_does_not_translate_the_formula_again(linear, named, monkeypatch):
    def work_of(assumptions, conflict):
        assert solver.explain(assumptions) == conflict
        return budgets[-1].work

    solver, budgets, budget = chain(3000, linear, named), [], wpm2.api.solver.Budget
    monkeypatch.setattr("wpm2.api.solver.Budget", lambda *limits: budgets.append(budget(*limits)) or budgets[-1])
    rule = ["rule 7"] if named else []
    first = work_of([7, -8], [*rule, 7, -8])
    for _ in range(8):  # in which the oracle finishes its encodings
        solver.add_hard([-8], name="not 8")
        later = work_of([7], [*rule, "not 8", 7])
        solver.remove("not 8")
    assert later < first / 2 and solver.explain([7]) == []


EDITS = {
    "hard clause": lambda solver, a, b, name: solver.add_hard([a, b], name=name),
    "hard count": lambda solver, a, b, name: solver.add_cardinality([a, b, 7, 20], "<=", 2, name=name),
    "soft clause": lambda solver, a, b, name: solver.add_soft([a, b], 3, level=a % 2, name=name),
    "group": lambda solver, a, b, name: solver.add_soft_group([[a], [b, 7]], 3, name=name),
}


@pytest.mark.parametrize("kind", EDITS)
def test_neither_work_nor_memory_grows_with_the_history(kind):
    def rounds(indices, solving):
        work = 0
        for index in indices:
            EDITS[kind](solver, 1 + index % 29, 2 + index % 27, index)
            if solving:
                work += solver.solve().stats["work"] + len(solver.explain())
            solver.remove(index)
        return work

    solver = wpm2.Solver(wpm2.Formula([[-v, -v - 1] for v in range(1, 30)], [(1 + v % 9, [v]) for v in range(1, 30)]))
    early = rounds(range(50), True)
    tracemalloc.start()
    rounds(range(5000), False)
    gc.collect()
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 40_000 and rounds(range(50), True) < 1.5 * early


def test_repeated_enumerations_do_not_slow_down():
    solver = wpm2.Solver(wpm2.Formula([[-v, -v - 1] for v in range(1, 30)], [(1 + v % 9, [v]) for v in range(1, 30)]))
    works = [sum(result.stats["work"] for result in solver.enumerate(4)) for _ in range(60)]
    assert sum(works[-20:]) < 1.5 * sum(works[:20])


def test_a_run_of_short_solves_spends_little_on_shrinking_cores(monkeypatch):
    """Each solve asks for the fewest flipped bits that explain some parities."""

    def work():
        rng, solver, total = Random(1), wpm2.Solver(wpm2.Formula(soft=[(1, [-v]) for v in range(1, 121)])), 0
        checks = {}
        for start in range(1, 109, 2):
            bits = [start, start + 1, start + 2, start + 10, start + 11, start + 12]
            last = bits[0]
            for bit in bits[1:]:
                odd = solver.variable()
                for clause in [-last, -bit, -odd], [last, bit, -odd], [last, -bit, odd], [-last, bit, odd]:
                    solver.add_hard(clause)
                last = odd
            checks[last] = bits
        for _ in range(40):
            flipped = set(rng.sample(range(1, 121), 5))
            result = solver.solve([c if len(flipped.intersection(bits)) % 2 else -c for c, bits in checks.items()])
            assert result.status is wpm2.Status.OPTIMUM and result.cost <= 5
            total += result.stats["work"]
        return total

    hasty = work()
    monkeypatch.setattr("wpm2.covers.state.HASTE", 0)
    assert hasty < 0.7 * work()


def test_removals_do_not_slow_down_a_hard_search():
    kept = fresh = 0
    for seed in 1, 2, 3:
        hard, soft = applications.max_clique(Random(seed), 80)
        solver = wpm2.Solver(wpm2.Formula(soft=soft))
        for index, clause in enumerate(hard):
            solver.add_hard(clause, name=index)
        for index in range(3):
            solver.remove(index)
            again = solver.solve()
        anew = wpm2.solve(wpm2.Formula(hard[3:], soft))
        assert again.cost == anew.cost
        kept, fresh = kept + again.stats["work"], fresh + anew.stats["work"]
    assert kept < 1.5 * fresh
