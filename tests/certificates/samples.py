"""Formulas whose certificates have every kind of step."""

import tempfile
from pathlib import Path

import wpm2
from tests.covers.test_parity import parity
from tests.oracle import WEIGHTS, random_formula
from wpm2.certificates.checker.reading import fingerprint, verify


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
