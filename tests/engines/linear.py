"""Random linear constraints around a planted solution, and their optimum by enumeration.

Run as `python -m tests.engines.linear CASES [FIRST_SEED [PART_OF_A_NAME]]` for a long differential test.
"""

import operator
import random
import sys
from itertools import product
from typing import NamedTuple

import wpm2
from tests.oracle import WEIGHTS, cost, random_formula, satisfies

RELATIONS = {">=": operator.ge, "<=": operator.le, "==": operator.eq}
COEFFICIENTS = {
    "equal": lambda rng: 1,
    "small": lambda rng: rng.randint(1, 6),
    "tens": lambda rng: rng.randint(1, 30),
    "hundreds": lambda rng: rng.randint(1, 300),
    "diverse": lambda rng: rng.randint(1, 10**9),
    "near ties": lambda rng: 10**6 + rng.randint(0, 3),
    "huge ties": lambda rng: 2**70 + rng.randint(0, 3),
    "any size": lambda rng: rng.randint(1, 2 ** rng.randint(0, 70)),
}
MODEST = ("equal", "small", "tens", "hundreds")

IN_PROCESS = [
    {},
    {"engine": "lp"},
    {"engine": "bnb"},
    {"engine": "bnb-cdcl"},
    {"engine": "wpm1"},
    {"variant": "shua"},
    *({"oracle": oracle} for oracle in ("sat", "z3", "z3-lia", "cdcl")),
    *({"cover_optimizer": optimizer} for optimizer in ("lp", "bnb")),
]
WITH_PROCESSES = [{"engine": "mip"}, {"cover_optimizer": "mip"}]


class Case(NamedTuple):
    variables: int
    hard: list
    soft: list
    rows: list  # of terms, relation, bound, and a weight or None

    def price(self, true):
        """None if it is no model."""
        total = cost(true, self.soft)
        for terms, relation, bound, weight in self.rows:
            if not RELATIONS[relation](sum(c for c, literal in terms if literal in true), bound):
                if weight is None:
                    return None
                total += weight
        return total if satisfies(true, self.hard) else None

    def models(self):
        signs = product(*((v, -v) for v in range(1, self.variables + 1)))
        return [(price, true) for true in map(set, signs) if (price := self.price(true)) is not None]

    def optimum(self):
        return min((price for price, _ in self.models()), default=None)

    def solve(self, **options):
        with wpm2.Solver(wpm2.Formula(self.hard, self.soft), **options) as solver:
            for terms, relation, bound, weight in self.rows:
                solver.add_linear(terms, relation, bound, weight=weight)
            return solver.solve()

    def agrees(self, result, optimum):
        if optimum is None:
            return result.status is wpm2.Status.UNSATISFIABLE
        proved = result.status is wpm2.Status.OPTIMUM
        return proved and result.cost == result.lower_bound == self.price(set(result.model)) == optimum


def planted(seed, most=9, kinds=tuple(COEFFICIENTS), weights=tuple(WEIGHTS)):
    """One case in ten has a bound that is off by one, so that it may have no model."""
    rng = random.Random(seed)
    n, coefficient, kind = rng.randint(min(most, 5), most), COEFFICIENTS[rng.choice(kinds)], rng.choice(weights)
    weight = coefficient if kind == "like the rows" else WEIGHTS[kind]
    true, spoilt, rows = {rng.choice((v, -v)) for v in range(1, n + 1)}, rng.random() < 0.1, []
    for _ in range(rng.randint(1, 4)):
        relation = rng.choice(list(RELATIONS))
        chosen = rng.sample(range(1, n + 1), rng.randint(2, min(n, 8) if relation == "==" else n))
        terms = [(coefficient(rng) * rng.choice((1, 1, -1)), v * rng.choice((1, 1, 1, -1))) for v in chosen]
        bound = sum(c for c, literal in terms if literal in true) + spoilt
        bound += {">=": -1, "<=": 1, "==": 0}[relation] * rng.choice((0, 1, coefficient(rng) // 2))
        rows.append((terms, relation, bound, weight(rng) + 1 if rng.random() < 0.15 else None))
    hard, soft = random_formula(rng, n, rng.choice((0, 0, n)), rng.choice((0, 0, n)), (2, 2, 3))
    soft = [(weight(rng), clause) for _, clause in soft]
    soft += [(weight(rng), [rng.choice((v, -v, -v))]) for v in range(1, n + 1)]
    return Case(n, [clause for clause in hard if satisfies(true, [clause])], soft, rows)


def case_for(options, seed):
    """Some searches take a step for each subset sum of the weights, so theirs are few and small."""
    if options.get("engine") == "wpm1" or "variant" in options:
        return planted(seed, most=6, weights=("equal", "small"))
    return planted(seed, weights=(*WEIGHTS, "like the rows"))


def disagreements(options, seeds):
    cases = ((seed, case_for(options, seed)) for seed in seeds)
    return [seed for seed, case in cases if not case.agrees(case.solve(**options), case.optimum())]


def main(cases, first="0", name=""):
    failed = False
    for options in IN_PROCESS + WITH_PROCESSES:
        if name in str(options):
            wrong = disagreements(options, range(int(first), int(first) + int(cases)))
            print(f"{options}: {len(wrong)} wrong of {cases}", *wrong[:20], flush=True)
            failed |= bool(wrong)
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
