"""The claims of a checked certificate as one CNF with a DRAT refutation, for other checkers.

A new variable for each claim says "all claims up to this one hold". The CNF asserts the first and denies the last,
and a clause that a step adds is in force only under the claims before it. The CNF has no rows, but each clause
that the check took from one, or from a combination.
"""

import os
from collections.abc import Iterator

from ..formats.streams import write_atomically
from .checker.refutation import Kind, Refutation


def export(clauses: Refutation, folder: str, proved: str) -> None:
    os.makedirs(folder, exist_ok=True)
    write_atomically(os.path.join(folder, "refutation.cnf"), _cnf_lines(clauses, proved))
    write_atomically(os.path.join(folder, "refutation.drat"), _drat_lines(clauses))


def _cnf(clauses: Refutation) -> Iterator[list[int]]:
    first = so_far = clauses.variables + 1
    yield from sorted(map(sorted, clauses.reasons or ()))
    yield [first]
    for kind, literals in clauses.steps():
        if kind == Kind.AXIOM:
            yield literals if so_far == first else [-so_far, *literals]
        elif kind == Kind.CLAIM:
            yield from ([-so_far, -literal, so_far + 1] for literal in literals)
            so_far += 1
    yield [-so_far]


def _cnf_lines(clauses: Refutation, proved: str) -> Iterator[str]:
    count = 0
    for clause in _cnf(clauses):
        count, last = count + 1, clause
    yield f"c the claims of a certificate that {proved}\n"
    if clauses.reasons:
        yield f"c the first {len(clauses.reasons)} clauses come from linear rows; wpm2's checker vouches for them\n"
    yield f"p cnf {-last[0]} {count}\n"
    yield from map(_line, _cnf(clauses))


def _drat_lines(clauses: Refutation) -> Iterator[str]:
    so_far, lemmas = clauses.variables + 1, set[frozenset[int]]()
    for kind, literals in clauses.steps():
        if kind == Kind.LEMMA and literals:
            lemmas.add(frozenset(literals))
            yield _line(literals)
        elif kind == Kind.DELETION and frozenset(literals) in lemmas:
            lemmas.remove(frozenset(literals))
            yield "d " + _line(literals)
        elif kind == Kind.CLAIM and literals:
            so_far += 1
            yield _line(literals)
            yield _line([so_far])
    yield _line([])


def _line(literals: list[int]) -> str:
    return " ".join(map(str, [*literals, 0])) + "\n"
