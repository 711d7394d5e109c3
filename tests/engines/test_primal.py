"""The primal heuristics, and the presolve that they work on."""

import random
from itertools import product

import pytest

import wpm2
from bnb.local.search import DENSE, PARTIAL
from bnb.local.weighting import Weighting
from tests.oracle import ROOT
from tools import applications
from wpm2.engines.primal import guided, lns
from wpm2.engines.primal.local import local_search
from wpm2.engines.primal.region import Region
from wpm2.engines.primal.restriction import Restriction
from wpm2.formula import data_of
from wpm2.formula.clauses import Clauses, literals_of
from wpm2.formula.data import FormulaData
from wpm2.options import Options
from wpm2.portfolio import heuristics
from wpm2.portfolio.features import Features
from wpm2.presolve import Presolve
from wpm2.problem import Linear, Problem
from wpm2.problem.normalize import Normalizer
from wpm2.problem.table import table_of
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task

N = 7


def random_problem(rng, heaviest=9):
    """With guards, assumptions, and rows that name a variable twice."""

    def literals(least, most):
        return [rng.choice((1, -1)) * rng.randint(1, N) for _ in range(rng.randint(least, most))]

    linear = []
    for _ in range(rng.randint(1, 3)):
        members = literals(2, 6)
        weights = [rng.randint(1, rng.choice((1, 5, 1000))) for _ in members]
        linear.append(Linear(members, weights, rng.randint(1, sum(weights) // 2), *literals(0, 1)))
    hard, soft = Clauses(literals(2, 3) for _ in range(4)), Clauses(literals(0, 2) for _ in range(12))
    return Problem(N, hard, soft, [rng.randint(0, heaviest) for _ in range(12)], linear, literals(0, 1))


def models_of(problem):
    every = (bytes([0, *values]) for values in product((0, 1), repeat=problem.variables))
    return [model for model in every if problem.admits(model)]


def problem_of(hard, soft):
    return Budget().finish(Normalizer(FormulaData(hard, soft)).problem())


def searched(engine, problem, work, cutoff=None, hint=(), start=None, **options):
    task = Task.of(problem, Budget(work=work), Options(**options), cutoff)
    task.hint = list(hint)
    if start:
        assert task.bounds.offer(start)
    task.run(engine(task))
    return task


def together(task):
    return heuristics.heuristics(task, Features.of(task.problem, task.options), 0)


def any_model(problem):
    hard = Problem(problem.variables, problem.hard, Clauses(), [], problem.linear)
    return searched(guided.guided_search, hard, 100_000).bounds.model


def assignment_problem(rng, size):
    """Everyone gets one of as many places, at random prices."""
    lines = [[size * a + b + 1 for b in range(size)] for a in range(size)]
    at_most_one = [Linear([-v for v in line], [1] * size, size - 1) for line in zip(*lines, strict=True)]
    soft = Clauses([-v] for line in lines for v in line)
    return Problem(size * size, Clauses(lines), soft, [rng.randint(1, 99) for _ in range(len(soft))], at_most_one)


@pytest.mark.parametrize("seed", range(150))
def test_a_restriction_has_exactly_the_models_that_agree_outside_its_region(seed):
    rng = random.Random(seed)
    while not (models := models_of(problem := random_problem(rng))):
        pass
    table, model = table_of(problem, float), rng.choice(models)
    region = Region(table, seed)
    restriction = Restriction(region)

    def extended(small_model):
        restriction.adopt(small_model)
        assert region.assignment.cost == problem.cost(region.assignment.model())
        return region.assignment.model()

    choices = [
        lambda: region.along_rows(3),
        lambda: region.along_obstacles(4),
        lambda: region.of_rows(4, list(range(table.count))),
        lambda: region.of_variables([1, 3, 4]),
        lambda: region.in_windows(N, 1),
    ]
    for choose in choices:
        region.move_to(model, problem.assumptions)
        choose()
        small, start = restriction.problem()
        assert extended(start) == model and small.admits(start)
        found = [extended(each) for each in models_of(small)]
        still = [v for v in range(N + 1) if all(each[v] == model[v] for each in found)]
        assert sorted(found) == [each for each in models if all(each[v] == model[v] for v in still)]
        for each in models_of(small):
            assert problem.cost(extended(each)) - problem.cost(model) == small.cost(each) - small.cost(start)
    assert sorted(found) == models  # the last region has every variable


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("engine", [local_search, guided.guided_search, lns.neighbourhood_search, together])
def test_small_problems_reach_their_optimum_with_no_false_bound(engine, seed):
    rng = random.Random(seed)
    problem = random_problem(rng, rng.choice((9, 2**55, 2**90)))
    models = models_of(problem)
    if not models and engine is lns.neighbourhood_search:
        models = models_of(problem := assignment_problem(rng, 3))
    start = max(models, key=problem.cost) if engine is lns.neighbourhood_search else None
    bounds = searched(engine, problem, 40_000, start=start, no_mip=True).bounds
    assert (bounds.upper if bounds.model else None, bounds.lower) == (min(map(problem.cost, models), default=None), 0)


@pytest.mark.parametrize("scheme", [*PARTIAL, *DENSE])
def test_the_best_model_of_local_search_holds_at_the_cost_that_it_claims(scheme):
    for seed in range(60):
        rng = random.Random(seed)
        problem = random_problem(rng) if seed % 2 else problem_of(*applications.timetable(rng))
        search = Weighting(table_of(problem, float), seed)
        search.start(b"", problem.assumptions, scheme)
        for _ in range(10):
            search.run(3000)
            if (model := search.assignment.model()) and search.assignment.found >= 0:
                assert problem.admits(model) and problem.cost(model) == search.assignment.found


def test_crossover_keeps_the_best_of_each_part():
    """A search that never rests is at its best in all 300 copies only if it can take them one by one."""
    hard, soft = applications.set_cover(random.Random(1), 20, 12)
    least = wpm2.solve(wpm2.Formula(hard, soft)).cost

    def shifted(clause, copy):
        return [literal + 20 * copy * (1 if literal > 0 else -1) for literal in clause]

    copies = range(300)
    problem = problem_of(
        [shifted(c, i) for i in copies for c in hard], [(w, shifted(c, i)) for i in copies for w, c in soft]
    )
    assert searched(local_search, problem, 100_000).bounds.upper == 300 * least


def test_short_tries_find_the_optimum_of_small_dense_formulas():
    formulas = [applications.max_2sat(random.Random(seed), 60, 500) for seed in range(10)]
    for hard, soft in formulas:
        least = wpm2.solve(wpm2.Formula(hard, soft), engine="bnb", bnb={"local_search": False}).cost
        assert wpm2.solve(wpm2.Formula(hard, soft), engine="local", work_limit=15_000).cost == least


@pytest.mark.parametrize("kind", guided.ROUNDS)
def test_each_kind_of_round_improves_where_the_hard_clauses_are_tight(kind, monkeypatch):
    monkeypatch.setattr(guided, "ROUNDS", {kind: 1})
    problem = problem_of(*applications.train_dispatching(random.Random(1), 12))
    start = any_model(problem)
    assert searched(guided.guided_search, problem, 100_000, start=start).bounds.upper < problem.cost(start) / 2


@pytest.mark.parametrize("options", [{}, {"no_mip": True}], ids=str)
def test_exact_neighbourhoods_reach_the_optimum_of_an_auction(options):
    formula = wpm2.read(ROOT / "instances" / "auction.wcnf")
    problem = Budget().finish(Normalizer(data_of(formula)).problem())
    task = searched(lns.neighbourhood_search, problem, 1_000_000, start=bytes(problem.variables + 1), **options)
    assert task.bounds.upper == wpm2.solve(formula).cost and task.stats["better_neighbourhoods"]
    assert bool(task.stats["lp_calls"]) == (not options)


def test_dense_neighbourhoods_go_to_branch_and_bound():
    problem = problem_of(*applications.max_2sat(random.Random(1), 200, 3000))
    task = searched(lns.neighbourhood_search, problem, 100_000, start=bytes(201), no_mip=True)
    assert task.stats["better_bnb_neighbourhoods"] and task.stats["resolutions"]


def test_lagrangian_costs_find_the_few_sets_that_a_cheap_cover_needs():
    rng, sets = random.Random(1), range(1, 8001)
    hard = [rng.sample(sets, 160) for _ in range(200)]
    problem = problem_of(hard, [(rng.randint(1, 100), [-v]) for v in sets])
    least = wpm2.solve(wpm2.Formula(hard, zip(problem.weights, problem.soft, strict=True))).cost
    start = bytes([0, *(problem.weights[v - 1] < 15 for v in sets)])
    assert problem.cost(start) > least == searched(lns.core_problems, problem, 500_000, start=start).bounds.upper


def test_the_same_work_gives_the_same_model():
    problem = assignment_problem(random.Random(1), 20)
    first, second = (searched(together, problem.assuming([]), 300_000) for _ in range(2))
    assert (first.bounds.model, first.budget.work) == (second.bounds.model, second.budget.work)


def test_a_hint_is_mended_where_it_is_broken_and_kept_elsewhere():
    problem = assignment_problem(random.Random(2), 30)
    problem.weights = [0] * len(problem.weights)
    diagonal = bytes([0, *(a == b for a in range(30) for b in range(30))])
    problem.hard.append([-1])
    task = searched(together, problem, 50_000, hint=literals_of(diagonal))
    assert sum(a != b for a, b in zip(task.bounds.model, diagonal, strict=True)) <= 8


def test_the_heuristics_end_where_there_is_plainly_no_model():
    problem = assignment_problem(random.Random(3), 8)
    problem.hard.append([])
    task = searched(together, problem, 200_000)
    assert task.bounds.model is None and task.budget.work < 10_000 and not task.stats["neighbourhoods"]


def test_a_cutoff_may_refuse_every_model():
    bounds = searched(together, assignment_problem(random.Random(3), 8), 200_000, cutoff=8).bounds
    assert bounds.model is None and not bounds.closed


def test_coefficients_beyond_64_bits_are_left_to_the_sat_kernel():
    huge = Linear([1, 2, 3], [2**70, 2**70 + 1, 5], 2**70 + 5)
    problem = Problem(3, Clauses(), Clauses([[-1], [-2], [-3]]), [2, 4, 3], [huge])
    assert searched(together, problem, 100_000).bounds.upper == 5


@pytest.mark.parametrize("seed", range(200))
def test_presolve_maps_every_model_both_ways(seed):
    rng = random.Random(seed)
    problem = random_problem(rng)
    problem = Problem(
        N,
        problem.hard,
        problem.soft.select(range(3)),
        problem.weights[:3],
        problem.linear[: seed % 2],
        problem.assumptions,
    )
    for _ in range(rng.randint(0, 12)):
        problem.hard.append([rng.choice((1, -1)) * rng.randint(1, N) for _ in range(rng.choice((1, 2, 3, 3, 3)))])
    presolve = Presolve()
    small = Budget().finish(presolve.apply(problem, Budget()))
    for model in models_of(small):
        assert problem.admits(whole := presolve.extend(model)) and problem.cost(whole) == small.cost(model)
    for model in models_of(problem):
        assert small.admits(part := presolve.restrict(model)) and small.cost(part) == problem.cost(model)


def test_presolve_eliminates_the_variables_of_an_encoding():
    chain = [clause for v in range(1, 100) for clause in ([-v, v + 1], [v, -v - 1])]
    small = Budget().finish(Presolve().apply(problem_of(chain, [(1, [1]), (1, [-100])]), Budget()))
    assert (small.variables, len(small.hard)) == (2, 2)


def test_presolve_keeps_the_clauses_that_follow_a_very_long_one():
    hard = [list(range(1, 1502)), [-1, -2, -3], [-2, -4, -5]]
    small = Budget().finish(Presolve().apply(problem_of(hard, [(1, [v]) for v in range(1, 1502)]), Budget()))
    assert sorted(map(sorted, small.hard)) == sorted(map(sorted, hard))


def test_a_limit_that_the_table_uses_up_ends_the_task_before_any_flip():
    problem = problem_of([[v, v + 1] for v in range(1, 1000)], [(1, [-v]) for v in range(1, 1001)])
    task = Task.of(problem, Budget(work=10), Options())
    task.run(local_search(task))
    assert task.budget.exhausted and not task.bounds.model
