import bz2
import gzip
import io
import json
import lzma
import random
import sys
from fractions import Fraction
from inspect import signature
from itertools import count, pairwise
from operator import eq, ge, gt, le, lt, ne

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import WCNFPlus

import wpm2
from tests.oracle import CASES, assignments, formulas
from wpm2.encodings.lowering import in_clauses
from wpm2.formats import opb, read_stream, read_text, sniffed, streams, wcnf
from wpm2.formula import data_of, sizes
from wpm2.formula.clauses import model_of
from wpm2.formula.data import FormulaData, from_pysat
from wpm2.formula.weights import format_weight, parse_weight
from wpm2.runtime.budget import LimitReached

EXPECTED = json.loads((CASES / "expected.json").read_text())
SAMPLES = [
    "old-format.wcnf",
    "new-format.wcnf",
    "plain-cnf.cnf",
    "opb-products.opb",
    "opb-old-syntax.opb",
    "wbo-basic.wbo",
    "wcnf-plus-a.wcnf",
    "opb-no-semicolons-a.opb",
    "opb-max-a.opb",
]
RELATIONS = {">=": ge, "<=": le, "=": eq, "<": lt, ">": gt, "!=": ne}
MANY = settings(max_examples=10 * settings().max_examples)


def parse(text):
    return data_of(wpm2.parse(text))


def content(formula):
    return {name: value for name, value in vars(formula).items() if name != "warnings"}


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    expected = EXPECTED[name]
    if expected["status"] == "error":
        with pytest.raises(wpm2.InputError, match=f"{name}:{expected['line']}: "):
            wpm2.read(CASES / name)
        return
    for options in ({}, {"variant": "shua"}, {"engine": "bnb"}, {"engine": "bnb-cdcl"}):
        result = wpm2.solve(CASES / name, **options)
        assert result.status is (wpm2.Status.OPTIMUM if "cost" in expected else wpm2.Status.UNSATISFIABLE)
        assert result.cost == (Fraction(expected["cost"]) if "cost" in expected else None)
    assert bool(wpm2.read(CASES / name).warnings) == expected.get("warns", False)


SAVED_AS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", " \t").replace("\n", " \n\n  ").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "true minus": lambda text: text.replace("-", "\u2212").encode(),
    "upper case": lambda text: text.upper().encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "DOS end of file": lambda text: text.encode() + b"\x1a",
    **{e: lambda text, e=e: text.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{c.__name__: lambda text, c=c: c.compress(text.encode()) for c in (gzip, lzma, bz2)},
    "old lzma": lambda text: lzma.compress(text.encode(), lzma.FORMAT_ALONE),
    "Latin-1 no-break spaces": lambda text: text.replace(" ", "\u00a0").encode("latin-1"),
    "UTF-16 in gzip": lambda text: gzip.compress(text.encode("utf-16-le")),
}


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_as_people_save_it(name, way, monkeypatch):
    text = (CASES / name).read_text()
    clean = content(parse(text)) | {"prefix": None}
    assert content(parse(SAVED_AS[way](text))) | {"prefix": None} == clean
    monkeypatch.setattr(streams, "CHUNK", 67)
    assert content(parse(SAVED_AS[way](text))) | {"prefix": None} == clean


def test_a_partition_number_is_no_weight():
    formula = parse("p pwcnf 2 3 9 2\n2 9 -1 -2 0\n1 4 1 0\n2 3 2 0\n")
    assert (wpm2.solve(formula).cost, formula.warnings) == (3, [])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("h 1 0\nh 100000001 0\n", 2, "limit of 100000000"),
        ("h " + "9" * 5000 + " 0\n", 1, "limit of 100000000"),
        ("p wcnf 99999999999 1\n", 1, "limit of 100000000"),
        ("9" * 5000 + " 1 0\n", 1, "4000 digits"),
        ("1e999999999 1 0\n", 1, "exponent"),
        ("1,5 1 0\n", 1, "point"),
        ("h 1 2\nh 3 0\n", 2, "closing 0"),
        ("h 1 0\np wcnf 1 1\n", 2, "before the clauses"),
        ("min: +1 x1 ;\n+1 x999999999999 >= 1 ;\n", 2, "limit of 100000000"),
        ("min: +1e99999 x1 ;\n", 1, "exponent"),
        ("p wcnf+ 2 1 9\n3 1 2 <= 1\n", 2, "always hard"),
        ("h 1 0\nh 1 2 <=\n", 2, "cut short"),
        ("h w 2*1 2 <= 1\n", 1, "COEFFICIENT"),
        ("h w 2*0 <= 1\n", 1, "0 is not a literal"),
        ("h 1 2 <= two\n", 1, "not a bound"),
        (b"\x7fELF\x02\x01\x01\x00\x00", None, "binary"),
        (b"PK\x03\x04rest", None, "zip"),
        (gzip.compress(b"h 1 0\n" * 99, mtime=0)[:-12], None, "cut short"),
        (lzma.compress(b"h 1 0\n" * 99)[:-12], None, "cut short"),
        (b"BZh9 not so", None, "damaged"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_its_cause_and_line(text, line, cause):
    with pytest.raises(wpm2.InputError, match=cause) as error:
        parse(text)
    assert error.value.line == line


def test_an_archive_that_grows_without_measure(monkeypatch):
    monkeypatch.setattr(sizes, "FREE_BYTES", 1 << 20)
    with pytest.raises(wpm2.InputError, match="300-fold"):
        parse(bz2.compress(b"c\n" * (1 << 20)))


class Trickle(io.RawIOBase):
    """A pipe that gives one byte at a time."""

    def __init__(self, content):
        self.rest = io.BytesIO(content)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.rest.readinto(memoryview(buffer)[:1])


def test_an_archive_from_a_slow_pipe():
    packed = lzma.compress("h 1 0\n3 -1 0\n".encode("utf-16"))
    assert read_stream(io.BufferedReader(Trickle(packed)), None).weights == [3]


LONG = {
    "clauses": b"h 1 2 0\n" * 40_000,
    "one clause": b"h " + b"1 " * 150_000 + b"0",
    "comments": b"c\n" * 150_000,
    "an archive that is held back": bz2.compress(b"c\n" * 150_000),
    "empty archives": gzip.compress(b"", mtime=0) * 15_000,
    "constraints": b"+1 x1 >= 1;\n" * 10_000,
    "no semicolons": b"+1 x1 >= 1\n" * 10_000,
    "one objective": b"min: " + b"+1 x1 " * 30_000 + b";",
    "one constraint": b"+2 x1 " * 30_000 + b">= 1;",
}


@pytest.mark.parametrize("kind", LONG)
def test_reading_can_be_stopped_at_any_stage(kind, monkeypatch):
    """Python's calls stand in for time: no stretch between two reports has more than a fifth of them."""
    monkeypatch.setattr(streams, "CHUNK", 1 << 12)
    parse("min: ;")  # imports the reader
    calls, reports = count(), [0]
    sys.setprofile(lambda *_: next(calls))
    try:
        read_stream(io.BytesIO(LONG[kind]), None, lambda _: reports.append(next(calls)))
    finally:
        sys.setprofile(None)
    reports.append(total := next(calls))
    assert max(after - before for before, after in pairwise(reports)) < total / 5

    def stop(position):
        if next(seen) > len(reports) - 4:
            raise LimitReached

    seen = count()
    with pytest.raises(LimitReached):
        read_text(*sniffed(io.BytesIO(LONG[kind]), None, stop), stop)


@pytest.mark.skipif("format" not in signature(WCNFPlus.to_fp).parameters, reason="this PySAT has no choice of format")
@pytest.mark.parametrize("style", ["legacy", "mse22"])
@given(st.integers(0, 10**9))
def test_what_pysat_writes_with_native_constraints(style, seed):
    rng, written, out = random.Random(seed), WCNFPlus(), io.StringIO()
    for variable in range(1, 6):
        written.append([rng.choice((variable, -variable))], weight=rng.randint(1, 9))
    for coefficients in ([], [[rng.randint(1, 5) for _ in range(3)]]):
        literals = [rng.choice((v, -v)) for v in rng.sample(range(1, 6), 3)]
        written.append([literals, rng.randint(0, 4), *coefficients], is_atmost=True)
    written.to_fp(out, format=style)
    formula = parse(out.getvalue())
    assert prices(formula, 5) == prices(from_pysat(written), 5) and not formula.warnings


WORDS = [
    "p",
    "wcnf",
    "cnf",
    "pwcnf",
    "h",
    "c",
    "%",
    "0",
    "1",
    "-1",
    "2",
    "-3",
    "7",
    "1.5",
    "1e3",
    "-0",
    "+",
    "-",
    "*",
    "min:",
    "soft:",
    ";",
    "[",
    "]",
    "x1",
    "~x2",
    "y",
    "w",
    "2*1",
    "max:",
    "preserved:",
    "@label",
    '"',
    '"a b"',
    "a[1]",
    "-b",
    "x\u00b2",
    "!=",
    "<",
    ">=",
    "=",
    "<=",
    "\n",
    "\n",
    "\r",
    "\xa0",
]


@MANY
@given(
    st.binary() | st.lists(st.sampled_from(WORDS)).map(" ".join),
    st.sampled_from([b"", b"* \n", b"\xff\xfe", b"\x1f\x8b"]),
)
def test_any_bytes_give_a_formula_or_an_input_error(data, start):
    try:
        formula = parse(start + (data if isinstance(data, bytes) else data.encode()))
    except wpm2.InputError as error:
        assert error.cause and "\n" not in error.cause
    else:
        assert len(formula.soft) == len(formula.weights)


@MANY
@given(st.sampled_from(SAMPLES), st.integers(0, 10**9))
def test_a_damaged_file_gives_an_answer_or_an_input_error(name, seed):
    rng, data = random.Random(seed), bytearray((CASES / name).read_bytes())
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(data))
        data[place : place + rng.randint(0, 2)] = rng.choice([b"", rng.randbytes(1), rng.choice(WORDS).encode()])
    try:
        assert wpm2.solve(wpm2.parse(bytes(data))).status in (wpm2.Status.OPTIMUM, wpm2.Status.UNSATISFIABLE)
    except wpm2.InputError as error:
        assert error.cause


@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False, places=30).map(Fraction))
def test_a_weight_is_printed_exactly(weight):
    text = format_weight(weight)
    assert (Fraction(text) if "/" in text else parse_weight(text)) == weight


def prices(formula, variables):
    """Any further variable is true, as the one is that stands for a constant in OPB."""
    further = set(range(variables + 1, formula.variables + 1))
    models = (model_of(true | further, max(1, formula.variables, variables)) for true in assignments(variables))
    return [None if formula.fault(model) else formula.cost(model) for model in models]


@given(formulas(most=6))
def test_writing_clauses_and_reading_them_changes_nothing(pair):
    formula = FormulaData(pair[0], [(Fraction(weight, 8), clause) for weight, clause in pair[1]])
    assert content(parse("".join(wcnf.lines(formula)))) == content(formula)
    for soft_constraints in (True, False):
        copy = parse("".join(opb.lines(formula, soft_constraints)))
        assert prices(copy, formula.variables) == prices(formula, formula.variables)


@given(st.integers(0, 10**9))
def test_pseudo_boolean_files_against_brute_force(seed):
    rng, n = random.Random(seed), 5
    big, wbo = rng.choice((1, 1, 2**70)), rng.random() < 0.5

    def terms():
        products = (
            [rng.choice((v, -v)) for v in rng.choices(range(1, n + 1), k=rng.choice((1, 1, 2, 3)))] for _ in range(4)
        )
        return [(rng.randint(-5, 5) * big + rng.randint(0, 1), product) for product in products]

    def text(sum_):
        return " ".join(f"{c:+} " + " ".join(f"x{x}" if x > 0 else f"~x{-x}" for x in product) for c, product in sum_)

    def value(sum_, true):
        return sum(c for c, product in sum_ if true.issuperset(product))

    def holds(row, true):
        _, sum_, relation, bound = row
        return RELATIONS[relation](value(sum_, true), bound)

    rows = [
        (
            rng.randint(1, 9) if wbo and i > 0 else 0,
            terms(),
            rng.choice((">=", "<=", ">=", "=", "<", ">", "!=")),
            rng.randint(-2, 1) * big,
        )
        for i in range(4 if wbo else 2)
    ]
    objective, top = [] if wbo else terms(), rng.randint(1, 20) if wbo else None
    lines = [f"* #variable= {n}", f"soft: {top} ;" if wbo else f"min: {text(objective)} ;"]
    for weight, sum_, relation, bound in rows:
        lines.append((f"[{weight}] " if weight else "") + f"{text(sum_)} {relation} {bound} ;")
    models = [true for true in assignments(n) if all(row[0] or holds(row, true) for row in rows)]
    costs = [value(objective, true) + sum(row[0] for row in rows if not holds(row, true)) for true in models]
    expected = min((cost for cost in costs if top is None or cost < top), default=None)

    formula = parse("\n".join(lines))
    for options in ({}, {"oracle": "z3"}, {"variant": "shba"}, {"engine": "bnb"}, {"engine": "bnb-cdcl"}):
        assert wpm2.solve(formula, **options).cost == expected
    if seed % 8 == 0:
        assert wpm2.solve(formula, engine="mip").cost == expected
    assert prices(parse("".join(opb.lines(formula, wbo))), n) == prices(formula, n)
    clauses, offset = in_clauses(formula)
    assert wpm2.solve(wpm2.parse("".join(wcnf.lines(clauses)))).cost == (
        None if expected is None else expected - offset
    )
