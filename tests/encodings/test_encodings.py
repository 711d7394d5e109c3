import random
from itertools import combinations, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Minisat22

from tests.oracle import WEIGHTS, assignments
from wpm2 import encodings
from wpm2.covers.optimizers.subset_sum import SubsetSums
from wpm2.encodings.sink import Collector
from wpm2.formula.clauses import Clauses
from wpm2.problem import Linear
from wpm2.runtime.budget import Budget, LimitReached

SEEDS = st.integers(0, 10**6)


def weights_of(rng, count):
    kind = WEIGHTS[rng.choice(list(WEIGHTS))]
    return [kind(rng) or 1 for _ in range(count)]


@pytest.mark.parametrize("small", [True, False], ids=["unary", "adders"])
@given(SEEDS)
def test_a_guard_admits_exactly_the_assignments_within_its_bound(small, seed):
    rng = random.Random(seed)
    weights, sink = weights_of(rng, n := rng.randint(1, 7)), Collector(n, Clauses(), Budget())
    literals = [rng.choice((v, -v)) for v in range(1, n + 1)]
    sums = [max(0, sum(w for w in weights if rng.random() < 0.5) - rng.randint(0, 1)) for _ in range(4)]
    with pytest.MonkeyPatch.context() as patch:
        if not small:
            patch.setattr(encodings, "MOST_CLAUSES", 0)
            patch.setattr(encodings, "MOST_NODES", 0)
        total = encodings.WeightedSum(sink, literals, weights)
        at_most = {Budget().finish(total.at_most(k)): k for k in sums}
        at_least = {sink.new_variable(): k + 1 for k in sums}
        for guard, k in at_least.items():
            Budget().finish(encodings.require(sink, Linear(literals, weights, k, guard)))
    with Minisat22(bootstrap_with=list(sink.clauses)) as solver:
        for true in assignments(n):
            value = sum(w for w, literal in zip(weights, literals, strict=True) if literal in true)
            assert all(solver.solve([*true, guard]) == (value <= k) for guard, k in at_most.items())
            assert all(solver.solve([*true, guard]) == (value >= k) for guard, k in at_least.items())


def test_at_most_one_over_several_levels():
    sink = Collector(27, Clauses(), Budget())
    Budget().finish(encodings.commander_encoding(sink, list(range(1, 28))))
    with Minisat22(bootstrap_with=list(sink.clauses)) as solver:
        assert all(solver.solve([v]) for v in range(1, 28))
        assert not any(solver.solve(pair) for pair in combinations(range(1, 28), 2))


@given(SEEDS)
def test_the_next_subset_sum_is_never_overestimated(seed):
    rng = random.Random(seed)
    weights, reachable = weights_of(rng, rng.randint(1, 16)), {0}
    for weight in weights:
        reachable |= {total + weight for total in reachable}
    sums, k = SubsetSums(weights), rng.choice(sorted(reachable)[:-1])
    following = min(total for total in reachable if total > k)
    assert sums.above(k) == following if sums.exact else k < sums.above(k) <= following


@pytest.mark.parametrize(("weight", "slack"), [(1, 0), (1, 1), (1, 2), (1000, 10**6)], ids=str)
def test_a_long_constraint_is_encoded_in_short_steps(weight, slack):
    rng, n = random.Random(1), 60_000
    weights, sink = [rng.randint(1, weight) for _ in range(n)], Collector(n, Clauses(), Budget())
    steps, looks = encodings.require(sink, Linear(list(range(1, n + 1)), weights, sum(weights) - slack)), [0]
    for _ in steps:
        looks.append(len(sink.clauses))
        if looks[-1] > 200_000:
            break
    looks.append(len(sink.clauses))
    assert looks[-1] >= n and max(after - before for before, after in pairwise(looks)) < 25_000


def test_a_limit_ends_the_passes_over_a_long_constraint():
    n, budget = 20_000, Budget()
    sink = Collector(n, Clauses(), budget)
    steps = encodings.require(sink, Linear(list(range(1, n + 1)), list(range(1, n + 1)), n * n // 4))
    next(steps)
    budget.stop()
    with pytest.raises(LimitReached):
        next(steps)
