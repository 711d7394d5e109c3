"""A solve after an edit is right, and costs what the edit changes."""

import pickle
import random

import pytest

import wpm2
from tests.oracle import ROOT, WEIGHTS, assert_optimal, random_formula


@pytest.mark.parametrize("seed", range(60))
def test_a_loop_of_tiny_solves_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    hard, soft = random_formula(rng, 8, 25, 12, sizes=(1,), weights=rng.choice(list(WEIGHTS)))
    solver, added, provers = wpm2.Solver(wpm2.Formula(soft=soft)), [], set()
    for clause in hard:
        added.append(clause + [rng.choice((1, -1)) * rng.randint(1, 8)])
        solver.add_hard(added[-1])
        assert_optimal(result := solver.solve(), added, soft)
        provers.add(result.stats["proof"])
    assert provers <= {"", "deepening"} or max(weight for weight, _ in soft) > 2**60


def test_a_tiny_problem_may_outgrow_its_word():
    solver = wpm2.Solver(wpm2.Formula(soft=[(v, [-v]) for v in range(1, 61)]))
    for v in range(1, 11):
        solver.add_hard([v, 60 + v])
        solver.add_hard([-60 - v, 20 + v])
        assert solver.solve().cost == v * (v + 1) // 2


def test_an_optimum_that_still_holds_takes_no_work_and_is_the_callers_own():
    solver = wpm2.Solver(ROOT / "instances" / "set-cover.wcnf")
    first = solver.solve()
    model, violated = first.model.copy(), first.violated.copy()
    first.model.clear()
    first.violated.clear()
    solver.add_hard(model[:2])
    second = solver.solve(model[2:4])
    assert (second.stats["work"], second.model, second.violated) == (0, model, violated)


def test_a_second_removal_keeps_the_cores():
    solver = wpm2.Solver(ROOT / "instances" / "package-upgrade.wcnf")
    solver.add_hard([1, -1], name="what if")
    solver.remove("what if")
    first = solver.solve()
    solver.add_hard([-first.model[0]], name="what if")
    assert solver.solve().model[0] == -first.model[0]
    solver.remove("what if")
    again = solver.solve()
    assert again.cost == first.cost and again.stats["reused_cores"] and again.stats["work"] < first.stats["work"]


def test_a_kept_solver_does_not_slow_down():
    rng = random.Random(1)
    hard, _ = random_formula(rng, 30, 90, 0, sizes=(3,))
    solver, kept, fresh = wpm2.Solver(wpm2.Formula(hard, [(1, [-v]) for v in range(1, 31)]), engine="wpm2"), [], []
    for _ in range(120):
        soft = [(rng.randint(1, 100), [-v]) for v in range(1, 31)]
        for index, (weight, _) in enumerate(soft):
            solver.set_weight(index, weight)
        again, anew = solver.solve(), wpm2.solve(wpm2.Formula(hard, soft), engine="wpm2")
        assert again.cost == anew.cost
        kept.append(again.stats["work"])
        fresh.append(anew.stats["work"])
    assert sum(kept[-40:]) < 2 * sum(fresh[-40:])


@pytest.mark.parametrize("missing", [0, 1, 8, 9, 17, 100, 999])
def test_each_missing_unit_is_paid(missing):
    solver = wpm2.Solver()
    solver.add_linear([(1000 - missing, 1), (missing, 2), (1, 3)], ">=", 1000, weight=3, per_unit=True)
    assert solver.solve([1, -2, -3]).cost == 3 * missing


def test_a_result_that_the_first_release_pickled_still_opens():
    result = wpm2.Result(status=wpm2.Status.OPTIMUM, cost=0, lower_bound=0, _values=b"\0\1")
    for later in ("violated_names", "level_bounds", "_variables"):
        del vars(result)[later]
    opened = pickle.loads(pickle.dumps(result))
    assert (opened.model, opened.violated_names, opened.level_bounds) == ([1], [], {})


def test_indices_stay_when_removed_soft_clauses_are_dropped():
    solver, kept = wpm2.Solver(), []
    for index in range(300):
        assert solver.add_soft([], 1, level=index % 2, name=index) == index
        kept.append(index) if index % 50 == 7 else solver.remove(index)
    solver.set_weight(257, 10)
    result = solver.solve()
    assert (result.violated, result.violated_names, result.level_costs) == (kept, kept, {1: 15, 0: 0})
    for index in (0, 8, 258, 299):
        with pytest.raises(wpm2.InputError, match="was removed"):
            solver.set_weight(index, 2)


def test_new_variables_alone_leave_gaps_for_the_oracle(monkeypatch):
    def search(task):
        sizes.append((task.problem.variables, task.problem.unused))
        return wpm2.portfolio.plan.search(task)

    solver, sizes = wpm2.Solver(ROOT / "instances" / "set-cover.wcnf", engine="wpm2"), []
    monkeypatch.setattr("wpm2.api.run.search", search)
    solver.solve()
    solver.set_weight(0, 1000)
    solver.solve()
    solver.add_soft([solver.variable()])
    solver.solve()
    first, second, (variables, unused) = sizes
    assert first == second and unused > 0 and variables - unused == first[0] + 1
