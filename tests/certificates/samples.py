"""Formulas whose certificates have every kind of step."""

import random
import tempfile
from itertools import combinations
from pathlib import Path

import wpm2
from tests.covers.test_parity import parity
from tests.oracle import WEIGHTS, random_formula
from wpm2.certificates.checker.reading import fingerprint, verify
from wpm2.formula.data import Constraint, FormulaData


def small(rng, n=8):
    """Small enough for enumeration."""
    kind, weights = rng.choice(("plain", "exclusions", "parities")), rng.choice(tuple(WEIGHTS))
    hard, soft = random_formula(rng, n, rng.choice((0, n, 3 * n)), 4 * n, (0, 1, 2, 2, 3, 3, 3), weights)
    if kind == "exclusions":
        hard = random_formula(rng, n, 3 * n, 0, (2,), against=1)[0]
    if kind == "parities":
        hard, soft = [], soft[:2]
        for _ in range(rng.randint(2, n)):
            hard += parity(rng.sample(range(1, n + 1), rng.choice((2, 3, 3, 4))), rng.randint(0, 1))
    if kind != "plain":
        soft += [(WEIGHTS[weights](rng), [v]) for v in range(1, n + 1)]
    return hard, soft


def linear(weights, literals, relation, bound):
    return Constraint(tuple((w, (x,)) for w, x in zip(weights, literals, strict=True)), relation, bound)


def program(seed, n):
    """Knapsacks, equations, packings, cuts of graphs or soft limits, which between them need every kind of cut."""
    rng, formula, variables = random.Random(seed), FormulaData(), range(1, n + 1)
    most, unit = rng.choice((9, 50, 50, 1000, 2**53)), rng.choice((1, 1, 1, 6, 2**60))
    for v in variables:
        formula.add_soft([v], unit * rng.randint(1, 30) + (v % 2 if unit > 6 else 0))
    if (kind := seed % 5) < 2:
        for _ in range(rng.randint(1, 3)):
            weights, relation = [rng.randint(1, most) for _ in variables], rng.choice(("<=", "<=", "=")[: kind + 2])
            formula.add_constraint(linear(weights, variables, relation, sum(weights[::2])))
    for a, b in combinations(variables, 2):
        if kind == 2 and rng.random() < 0.4:
            formula.hard.append([-a, -b, *rng.sample(variables, rng.choice((0, 0, 1, 2)))])
        elif kind == 3 and rng.random() < 0.4:
            for clause in [[-a, -b], [a, b]][: 1 + seed % 2]:
                formula.add_soft(clause, unit * rng.randint(10, 30))
    if kind == 4:
        for part in variables[: n // 2], variables[n // 2 :]:
            formula.add_constraint(linear([1] * len(part), part, "<=", rng.randint(1, 3)))
        for _ in range(3):
            weights = [rng.randint(1, min(most, 9) if seed % 2 else most) for _ in variables]
            for share in 4, 5, 7:
                formula.add_group([linear(weights, variables, "<=", sum(weights) // share)], unit * rng.randint(5, 20))
    for clause in random_formula(rng, n, rng.choice((0, 3)), 0, (2, 3))[0]:
        formula.hard.append(clause)
    return formula


def certified(formula, **options):
    """A result, and its certificate's lines."""
    with tempfile.TemporaryDirectory() as folder:
        result = wpm2.solve(formula, certificate=Path(folder, "proof"), **options)
        assert [path.name for path in Path(folder).iterdir()] == ["proof"]
        return result, Path(folder, "proof").read_text().splitlines()


def signed(formula, steps):
    return ["wpm2 certificate 2", f"formula {fingerprint(formula)}", *steps]


def proved(formula, lines):
    return verify(formula, lines).lower_bound
