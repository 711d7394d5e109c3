"""The engines that only look for better models."""

import random
from itertools import product

import pytest

import wpm2
from tests.oracle import ROOT
from wpm2.engines.linear.table import Table
from wpm2.engines.neighbourhood import linear_search, neighbourhood_search
from wpm2.engines.neighbourhood.region import Region
from wpm2.engines.neighbourhood.restriction import Restriction
from wpm2.formula import data_of
from wpm2.formula.clauses import Clauses, literals_of
from wpm2.options import Options
from wpm2.problem import Linear, Problem
from wpm2.problem.normalize import Normalizer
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


def searched(engine, problem, work, cutoff=None, hint=(), **options):
    task = Task.of(problem, Budget(work=work), Options(**options), cutoff)
    task.hint = list(hint)
    task.run(engine(task))
    return task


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
    table, centre = Table(problem), rng.choice(models)
    region = Region(table, problem.assumptions, seed)
    restriction = Restriction(region, problem.weights)
    region.centre(centre)
    choices = [
        lambda: region.along_rows(3),
        lambda: region.along_obstacles(4),
        lambda: region.of_rows(4, list(range(table.count))),
        lambda: (region.in_windows(2, 2), region.with_all_unpriced()),
        lambda: region.in_windows(N, 1),
    ]
    for choose in choices:
        choose()
        small, start = restriction.problem()
        assert restriction.extended(start) == centre and small.admits(start)
        found = [restriction.extended(model) for model in models_of(small)]
        moved = {v for model in found for v in range(N + 1) if model[v] != centre[v]}
        still = [v for v in range(N + 1) if v not in moved]
        assert sorted(found) == [model for model in models if all(model[v] == centre[v] for v in still)]
        for model in models_of(small):
            whole = restriction.extended(model)
            assert problem.cost(whole) - problem.cost(centre) == small.cost(model) - small.cost(start)
    assert sorted(found) == models  # the last region has every variable


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize(("engine", "work"), [(linear_search, 10_000), (neighbourhood_search, 75_000)])
def test_small_problems_reach_their_optimum_with_no_false_bound(engine, work, seed):
    rng = random.Random(seed)
    problem = random_problem(rng, rng.choice((9, 2**55)))
    optimum = min(map(problem.cost, models_of(problem)), default=None)
    bounds = searched(engine, problem, work, no_mip=True).bounds
    if optimum is None:
        assert bounds.model is None
    else:
        assert (bounds.upper, bounds.lower) == (optimum, 0)


@pytest.mark.parametrize("options", [{}, {"no_mip": True}], ids=str)
def test_exact_neighbourhoods_reach_the_optimum_of_an_auction(options):
    formula = wpm2.read(ROOT / "instances" / "auction.wcnf")
    problem = Budget().finish(Normalizer(data_of(formula)).problem())
    task = searched(neighbourhood_search, problem, 1_000_000, **options)
    assert task.bounds.upper == wpm2.solve(formula).cost and task.stats["better_neighbourhoods"]
    assert bool(task.stats["lp_calls"]) == (not options)


def test_the_same_work_gives_the_same_model():
    problem = assignment_problem(random.Random(1), 20)
    first, second = (searched(neighbourhood_search, problem, 300_000) for _ in range(2))
    assert (first.bounds.model, first.budget.work) == (second.bounds.model, second.budget.work)


def test_a_hint_is_mended_where_it_is_broken_and_kept_elsewhere():
    problem = assignment_problem(random.Random(2), 30)
    problem.weights = [0] * len(problem.weights)
    diagonal = bytes([0, *(a == b for a in range(30) for b in range(30))])
    problem.hard.append([-1])
    task = searched(neighbourhood_search, problem, 50_000, hint=literals_of(diagonal))
    assert task.stats["repaired_hints"] and sum(a != b for a, b in zip(task.bounds.model, diagonal, strict=True)) <= 8


@pytest.mark.parametrize("engine", [linear_search, neighbourhood_search])
def test_a_cutoff_may_refuse_every_model(engine):
    problem = assignment_problem(random.Random(3), 8)
    bounds = searched(engine, problem, 200_000, cutoff=8).bounds
    assert bounds.model is None and not bounds.closed


def test_coefficients_beyond_64_bits_are_left_to_the_oracle():
    huge = Linear([1, 2, 3], [2**70, 2**70 + 1, 5], 2**70 + 5)
    problem = Problem(3, Clauses(), Clauses([[-1], [-2], [-3]]), [2, 4, 3], [huge])
    assert searched(neighbourhood_search, problem, 20_000).bounds.upper == 5
