"""Brute force and random formulas. Nothing here comes from the solver."""

import random
import subprocess
import sys
from itertools import product
from pathlib import Path

from hypothesis import strategies as st

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"

WEIGHTS = {
    "equal": lambda rng: 1,
    "small": lambda rng: rng.randint(0, 6),
    "levels": lambda rng: rng.choice((1, 2, 40, 41, 3000)),
    "diverse": lambda rng: rng.randint(1, 10**6),
    "near ties": lambda rng: 10**8 + rng.randint(0, 3),
    "huge": lambda rng: 2**70 + rng.choice((0, 1, 2**69)),
}


def assignments(variables):
    return (set(signs) for signs in product(*((v, -v) for v in range(1, variables + 1))))


def satisfies(true, clauses):
    return not any(true.isdisjoint(clause) for clause in clauses)


def cost(true, soft):
    return sum(weight for weight, clause in soft if true.isdisjoint(clause))


def highest(hard, soft):
    return max((abs(literal) for clause in [*hard, *(c for _, c in soft)] for literal in clause), default=0)


def optimum(hard, soft):
    models = (true for true in assignments(highest(hard, soft)) if satisfies(true, hard))
    return min((cost(true, soft) for true in models), default=None)


def random_formula(rng, variables, hard, soft, sizes=(1, 2, 2, 3), weights="small", against=0.5):
    def clause(least=0):
        size = max(least, rng.choice(sizes))
        return [rng.randint(1, variables) * (-1 if rng.random() < against else 1) for _ in range(size)]

    return [clause(2) for _ in range(hard)], [(WEIGHTS[weights](rng), clause()) for _ in range(soft)]


@st.composite
def formulas(draw, weights=tuple(WEIGHTS), most=9):
    """With repeated literals, tautologies, empty and duplicate clauses, and at times many exclusions."""
    rng = random.Random(draw(st.integers(0, 2**32)))
    n, kind = rng.randint(1, most), rng.choice(weights)
    sizes = rng.choice([(2,), (3,), (1, 2, 2, 3), (0, 1, 1, 2, 3, 4, 5)])
    hard, soft = random_formula(rng, n, rng.choice((0, n // 2, n, 3 * n)), rng.randint(0, 5 * n), sizes, kind)
    if rng.random() < 0.3:
        hard += random_formula(rng, n, 2 * n, 0, (2,), against=1)[0]
        soft += [(WEIGHTS[kind](rng), [v]) for v in range(1, n + 1)]
    return hard, soft


def assert_optimal(result, hard, soft, expected="brute force"):
    expected = optimum(hard, soft) if expected == "brute force" else expected
    status = getattr(result.status, "value", result.status)
    if expected is None:
        assert (status, result.model, result.cost) == ("unsatisfiable", None, None)
    else:
        assert (status, result.cost, result.lower_bound) == ("optimum", expected, expected)
        assert satisfies(set(result.model), hard) and cost(set(result.model), soft) == expected


def hard_max_cut(nodes=150, edges=900):
    """Far beyond any engine, for tests of limits."""
    rng = random.Random(1)
    pairs = [rng.sample(range(1, nodes + 1), 2) for _ in range(edges)]
    return [], [(1, [sign * a, sign * b]) for a, b in pairs for sign in (1, -1)]


def as_wcnf(hard, soft):
    return "".join(" ".join(map(str, [w, *clause, 0])) + "\n" for w, clause in [*(("h", c) for c in hard), *soft])


def command(*arguments, **keywords):
    keywords = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | keywords
    if keywords.pop("text", True):
        keywords |= {"encoding": "utf-8", "errors": "replace"}
    run = subprocess.run([sys.executable, "-m", "wpm2", *map(str, arguments)], **keywords)
    assert "Traceback" not in str(run.stderr)
    return run
