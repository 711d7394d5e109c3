"""A certificate's text, and the verdict on it."""

import hashlib
import re
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple, TypeVar

from ...errors import InputError, quoted
from ...formula.data import FormulaData
from ...formula.integers import bits_of
from ...formula.weights import Weight
from .refutation import Refutation
from .rows import whole_number
from .rules import Node, Rules
from .translation import Translation

T = TypeVar("T")

TITLE, VERSIONS = "wpm2 certificate", ("1", "2")
_CLAUSE_STARTS = frozenset("d-0123456789")
_SMALL = re.compile(r"-?[0-9]{1,10}")


class Verdict(NamedTuple):
    lower_bound: Weight | None  # None if there is no model
    clauses: Refutation


def fingerprint(formula: FormulaData) -> str:
    """Of the content alone, whatever the file's format, comments or compression."""

    def exact(number: Weight) -> str:
        return f"{number.numerator:x}/{number.denominator:x}"

    digest = hashlib.sha256(f"{len(formula.hard)} {formula.top is not None and exact(formula.top)}\n".encode())
    digest.update(formula.hard.literals)
    digest.update(formula.soft.literals)
    digest.update(" ".join(map(exact, formula.weights)).encode())
    for index, members in chain([(-1, formula.constraints)], formula.groups.items()):
        for terms, relation, bound, integers in members:
            written = [(exact(coefficient), factors) for coefficient, factors in terms]
            written += [(f"{exact(c)} from {exact(integer.low)}", bits_of(integer)) for c, integer in integers]
            digest.update(f"\n{index} {written} {relation} {exact(bound)}".encode())
    return digest.hexdigest()


def verify(formula: FormulaData, lines: Iterable[str], for_export: bool = False) -> Verdict:
    """What a certificate proves of a plain formula. Raises InputError with the line of a step that fails."""
    numbered = enumerate(lines, 1)
    version = _check_header(formula, next(numbered, (1, ""))[1], next(numbered, (2, ""))[1])
    problem = Translation(formula, has_rows=version != "1")
    rules, bound, ended = Rules(problem), 0, False
    for number, line in numbered:
        rules.clauses.line = number
        try:
            if ended and line.strip():
                raise InputError("the certificate goes on after its end")
            if line[:1] in _CLAUSE_STARTS and not line.startswith("define"):
                rules.clauses.read(line.encode())
                continue
            if line.startswith("combine "):
                clause, zero, combination = line[7:].partition(" 0 ")
                rules.clauses.read((clause + zero).encode(), combination)
                continue
            match line.split():
                case ["bound", cost]:
                    rules.bound(bound := _large(cost))
                case ["end"]:
                    ended = True
                case [_, *_] as words:
                    _apply(rules, words)
        except InputError as error:
            raise InputError(error.cause, number) from None
    if not ended:
        raise InputError("the certificate is cut short: it has no end line")
    rules.clauses.reasons = set() if for_export else None
    try:
        if rules.clauses.check() is not None:
            raise InputError("this step does not follow from those before it")
    except InputError as error:
        raise InputError(error.cause, rules.clauses.line) from None
    return Verdict(None if bound >= problem.too_costly else problem.formula_cost(bound), rules.clauses)


def _check_header(formula: FormulaData, first: str, second: str) -> str:
    """Returns the format's version."""
    title, _, version = first.strip().rpartition(" ")
    if title != TITLE:
        raise InputError("this is not a wpm2 certificate", 1)
    if version not in VERSIONS:
        raise InputError(f"the format's version is {quoted(version)}, and this wpm2 reads 1 and 2", 1)
    if second.split() != ["formula", fingerprint(formula)]:
        raise InputError("the certificate is for another formula, or other assumptions", 2)
    return version


def _apply(rules: Rules, words: list[str]) -> None:
    def node(word: str) -> Node:
        if word.startswith("#"):
            return _named(rules.nodes, word)
        if not 0 < abs(literal := _small(word)) <= rules.clauses.variables:
            raise InputError(f"{literal} is not a known literal")
        return Node(1, outputs=[literal])

    match words:
        case ["node", left, right]:
            rules.node(node(left), node(right))
        case ["output", counter, variable, *splits]:
            rules.output(node(counter), _small(variable), [*map(_small, splits)])
        case ["core", weight, counter, *terms]:
            rules.core(_large(weight), node(counter), [*map(_small, terms)])
        case ["group", weight, variable, *terms] if terms:
            rules.group(_large(weight), _small(variable), [*map(_small, terms)])
        case ["harden", term]:
            rules.harden(_small(term))
        case ["define", variable, bound, *addends] if len(addends) % 2 == 0:
            numbers = list(map(whole_number, addends))
            rules.row(_small(variable), whole_number(bound), list(zip(numbers[::2], numbers[1::2], strict=True)))
        case ["propagate", variable]:
            rules.propagate(_small(variable))
        case ["cost", variable, cost]:
            rules.costs_at_least(_small(variable), _large(cost))
        case ["below", cost]:
            rules.below(_large(cost))
        case ["parity", *literals]:
            rules.parity([*map(_small, literals)])
        case ["sum", *parts]:
            parities = [_named(rules.parities, word) for word in parts if word.startswith("#")]
            rules.sum(parities, [_small(word) for word in parts if not word.startswith("#")])
        case ["contradiction"]:
            rules.contradiction()
        case _:
            raise InputError(f"{quoted(' '.join(words))} is no step, or has too few or too many words")


def _named(earlier: list[T], word: str) -> T:
    if not 0 < (number := _small(word[1:])) <= len(earlier):
        raise InputError(f"{quoted(word)} is not defined yet")
    return earlier[number - 1]


def _small(word: str) -> int:
    if not _SMALL.fullmatch(word):
        raise InputError(f"{quoted(word)} is not a whole number of at most 10 digits")
    return int(word)


def _large(word: str) -> int:
    if word.startswith("-"):
        raise InputError(f"{quoted(word)} is not a weight")
    return whole_number(word)
