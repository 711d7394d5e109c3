"""The engines that only look for better models."""

import wpm2
from tests.oracle import (
    ROOT,
)
from wpm2.engines.neighbourhood import neighbourhood_search
from wpm2.formula import data_of
from wpm2.options import Options
from wpm2.problem.normalize import Normalizer
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task


def test_neighbourhood_search_improves_a_first_model():
    problem = Budget().finish(Normalizer(data_of(wpm2.read(ROOT / "instances" / "auction.wcnf"))).problem())
    task = Task.of(problem, Budget(), Options())
    bounds = task.bounds
    assert bounds.offer(bytes(problem.variables + 1))
    for _, _ in zip(range(2000), neighbourhood_search(task), strict=False):
        pass
    assert bounds.upper < 0.9 * sum(problem.weights)
