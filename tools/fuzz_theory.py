"""Random rows and integers on the SAT kernel, against enumeration: python -m tools.fuzz_theory FIRST_SEED END_SEED."""

import random
import sys
from array import array
from collections import Counter
from collections.abc import Callable
from itertools import islice, product

from bnb.sat.theory import TheorySolver
from tools.fuzz_sat import SATISFIABLE, UNDECIDED, random_options

CALLS = 30  # for each seed
Point = tuple[int, ...]  # the values of the Boolean variables, and then of the integers


class Trial:
    """It keeps the points that are still models. Of a wide domain, rows leave a few values."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        self.kernel = kernel = TheorySolver(**random_options(rng))
        self.booleans, sizes = rng.choice(((2, [40, 30]), (3, [6, 5, 8]), (5, [4, 3, 3]), (2, [4] * 4), (10, [])))
        kernel.reserve(self.booleans)
        self.meaning: dict[int, Callable[[Point], int]] = {v + 1: lambda p, v=v: p[v] for v in range(self.booleans)}
        self.bits: list[range] = []
        self.ranges = [self.add_integer(size) for size in sizes]
        self.points: list[Point] = list(product(*[range(2)] * self.booleans, *self.ranges))
        self.assumptions: list[int] = []
        self.counts: Counter[str] = Counter()

    def add_integer(self, size: int) -> range:
        kernel, low = self.kernel, self.rng.choice((0, 0, 5, 10**9))
        span = low + size - 1 + self.rng.choice((0, 0, 10**12))
        self.bits.append(range(kernel.variables + 1, kernel.variables + 1 + span.bit_length()))
        integer = kernel.add_integer(span, self.bits[-1])
        kernel.add_row([], [(1, integer)], [], [], low)
        kernel.add_row([], [(-1, integer)], [], [], 1 - low - size)
        if self.rng.random() < 0.3:
            kernel.set_good_side(integer, self.rng.random() < 0.5)
        return range(low, low + size)

    def run(self) -> Counter[str]:
        calls = [self.solve] * 4 + [self.add_row] * 3 + [self.add_difference] * 2 * bool(self.ranges)
        for _ in range(CALLS):
            self.rng.choice([*calls, self.add_clause, self.simplify, self.probe])()
        return self.counts + Counter(self.kernel.stats())

    def holds(self, literal: int, point: Point) -> bool:
        return self.meaning[abs(literal)](point) == (literal > 0)

    def possible(self, literals: list[int]) -> bool:
        return any(all(self.holds(literal, point) for literal in literals) for point in self.points)

    def literal(self) -> int:
        rng, kind = self.rng, self.rng.random()
        if not self.ranges or kind < 0.7:
            return rng.choice((1, -1)) * rng.randint(1, self.booleans)
        integer = rng.randrange(len(self.ranges))
        if kind < 0.99:
            bound = rng.choice(self.ranges[integer]) + rng.randint(-1, 1)
            variable = self.kernel.at_least(integer, bound)
            self.meaning.setdefault(variable, lambda point: point[self.booleans + integer] >= bound)
        else:
            place, variable = rng.choice(list(enumerate(self.bits[integer])))
            self.meaning[variable] = lambda point: point[self.booleans + integer] >> place & 1
        return rng.choice((1, -1)) * variable

    def literals(self, least: int, most: int) -> list[int]:
        return [self.literal() for _ in range(self.rng.randint(least, most))]

    def add_clause(self) -> None:
        clause = self.literals(2, 4)
        self.kernel.add(array("i", [*clause, 0]), 0, 10)
        self.points = [point for point in self.points if any(self.holds(literal, point) for literal in clause)]

    def add_row(self) -> None:
        rng = self.rng
        integers = [(rng.randint(-5, 5), i) for i in range(len(self.ranges)) for _ in range(rng.choice((0, 1, 1, 2)))]
        self.require(self.literals(0, 2), integers, self.literals(0, 3 if integers else 9))

    def add_difference(self) -> None:
        """These form cycles."""
        first, second = self.rng.sample(range(len(self.ranges)), 2)
        a, b = self.rng.choice(((1, 1), (1, 1), (1, 1), (2, 3)))
        for sign in self.rng.choice(((1,), (1, -1))):
            self.require(self.literals(1, 2), [(sign * a, first), (-sign * b, second)], self.literals(0, 1))

    def require(self, conditions: list[int], integers: list[tuple[int, int]], literals: list[int]) -> None:
        weights = [self.rng.choice((1, 1, 2, 3, 7)) for _ in literals]

        def total(point: Point) -> int:
            booleans = sum(weight for weight, x in zip(weights, literals, strict=True) if self.holds(x, point))
            return booleans + sum(coefficient * point[self.booleans + i] for coefficient, i in integers)

        near = [total(self.rng.choice(self.points)) for _ in range(1 if conditions else 3) if self.points]
        least = min(near, default=0) + self.rng.randint(-1, 1)
        assert self.kernel.add_row(conditions, integers, literals, weights, least)
        self.points = [p for p in self.points if not all(self.holds(x, p) for x in conditions) or total(p) >= least]

    def simplify(self) -> None:
        steps = self.kernel.simplify(bytes(self.kernel.variables + 1), self.rng.choice((1, 10**6)), 10**8, 5)
        list(islice(steps, self.rng.choice((3, None))))

    def probe(self) -> None:
        literals = list(dict.fromkeys(self.literals(3, 6)))
        for core in self.kernel.prober(literals).cores(literals, 4):
            assert not self.possible(core), "a probe found a false core"

    def solve(self) -> None:
        rng, kernel = self.rng, self.kernel
        self.assumptions = self.assumptions[: rng.randint(0, 3)] + self.literals(0, 2)
        if rng.random() < 0.2:
            kernel.prefer_model(bytes(rng.getrandbits(1) for _ in range(kernel.variables)))
        kernel.assume(self.assumptions)
        while (answer := kernel.run(rng.choice((1, 10**6)), 1000)) == UNDECIDED:
            if rng.random() < 0.02:
                rng.choice((self.simplify, self.add_row, self.literal))()
        if answer == SATISFIABLE:
            model = kernel.model()
            values = [sum(model[bit] << place for place, bit in enumerate(bits)) for bits in self.bits]
            point = (*model[1 : self.booleans + 1], *values)
            assert point in self.points and all(self.holds(x, point) for x in self.assumptions), "it is no model"
            assert all(model[v] == value(point) for v, value in self.meaning.items()), "a literal lost its meaning"
            self.counts["models"] += 1
        else:
            core = kernel.failed_assumptions()
            assert set(core) <= set(self.assumptions) and not self.possible(core), f"{core} is no core"
            self.counts["cores"] += 1


def fuzz(seeds: range) -> Counter[str]:
    counts: Counter[str] = Counter()
    for seed in seeds:
        print(f"\rseed {seed}", end=" ", flush=True)
        counts += Trial(seed).run()
    return counts


if __name__ == "__main__":
    print("\nno fault in", dict(fuzz(range(*map(int, sys.argv[1:])))))
