from fractions import Fraction

import pytest

import wpm2
from tests.formats.test_reading import parse, prices
from tests.oracle import CASES
from wpm2.encodings.lowering import file_lines
from wpm2.formula.data import FormulaData

CLEAN = "min: +2 x1 +3 x2 x3 ;\n+1 x1 -2 x2 +2 x3 >= 1 ;\n"


def written(formula, ending=".opb"):
    return "".join(file_lines(formula, ending, lambda _: None))


@pytest.mark.parametrize(
    "text",
    [
        "min:2x1+3x2*x3;x1-2x2+2x3>=1;",
        "min: +2*x1 +3 * x2 * x3 ; * the cost\nx1-2*x2 + 2 x3\n* a remark\n> 0 ;",
        "min: 2 x1 3 x2 x3 ;\n@a @b[1] -1 x1 +2 x2 -2 x3 < 0 ;",
        'preserved: x1 ;\nmin: 2 "x1" 3 "x2" x3 ;\n0.1 x1 -0.2 x2 0.2 x3 > 0.05 ;',
        "min: 2 \u201cx1\u201d 3 x2 x3 ;\n1 x1 \u22122 x2 2 x3 \u2265 1 ;",
        "* #constraint= 1; no more\nmin: 2 x1 3 x2 x3\n\n1 x1 -2 x2 2 x3 >= 1",
        "* Obj. scale : 1\n* Obj. offset : -0\n" + CLEAN,
    ],
)
def test_other_spellings_of_one_file(text):
    formula = parse(text)
    assert (prices(formula, 3), formula.variables, formula.warnings) == (prices(parse(CLEAN), 3), 3, [])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1 a[1]b 1 a[1,-2]{c}^3 1 a.b >= 1 ;", ["a[1]b", "a[1,-2]{c}^3", "a.b"]),
        ('1 "a; * b" 1 ~"7" 1 "room-1a" >= 1 ;', ["a; * b", "7", "room-1a"]),
        ("2 gr\u00f6\u00dfe 1 voil\u00e0 >= 1 ;", ["gr\u00f6\u00dfe", "voil\u00e0"]),
        ('1 "caf\u00e9" 1 "caf\u00e8" >= 1 ;'.encode("latin-1"), ["caf\\xe9", "caf\\xe8"]),
        ("min: 1 tea * milk 2 tea*sugar ;\nmilk + tea >= 1 ;", ["tea", "milk", "sugar"]),
        ('min: 1 x1 "tea" 2 a * b ;', ["x1", "tea", "a", "b"]),
        ("1 a[1]-2*b[2] >= 0 ;", ["a[1]", "b[2]"]),
        ("+2 crate +1 box >= 1 ;", ["crate", "box"]),
    ],
)
def test_names(text, names):
    formula = parse(text)
    assert formula.names == names
    assert parse(written(formula)).names == names


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("+1 late-shift >= 1 ;", "one name or two"),
        ("+1 x1-x2 >= 1 ;", "one name or two"),
        ("+1 tile-1x2 >= 1 ;", "one name or two"),
        ("+1 a[1]-b[2] >= 1 ;", "one name or two"),
        ("+1 a[1]-2 b >= 1 ;", "one name or two"),
        ('+1 "a"b >= 1 ;', "one name or two"),
        ("+1 a[1 >= 1 ;", "one name or two"),
        ("+1 a[[1] >= 1 ;", "brackets"),
        ('+1 "" >= 1 ;', "empty"),
        ('+1 "a >= 1 ;', "a variable"),
        ("+1 x1 * cheap\n+1 x2 >= 1 ;", "remark"),
        ("+1 x1 +1 x2 * either one >= 1 ;", "remark"),
        ("+1 apple * the red one\n+1 pear >= 1 ;", "remark"),
        ("+1 * cheap\nx1 >= 1 ;", "remark"),
        ("+1 x1 cheap +1 x2 >= 1 ;", "remark"),
        ("+1 x1 >= 1 ; must hold\n+1 x2 >= 1 ;", "remark"),
        ("+1 x1 >= 1 ; pick 1 of these\n+1 x2 >= 1 ;", "remark"),
        ("c\n+1 x1 >= 1 ;", "remark"),
        ("+1 x1 => 1 ;", "a bound"),
        ("x1 ==> 1 x2 >= 1 ;", "a bound"),
        ("max: +1 x1 ;", "at most"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_line(statement, cause):
    with pytest.raises(wpm2.InputError, match=cause) as error:
        parse(f"min: +1 x1 ;\n{statement}\n")
    assert error.value.line == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("* #constraint= 2\nmin: +1 x1\n+1 x1 >= 1\n", "cut short"),
        ("* #constraint= 1\nmin: +1 x1\n+1 x1\n+1 x2 >= 1\n", "each line is a statement"),
        ("* #constraint= 1\nmin: +1 x1\n+1 x2\n+1 x2 >= 1\n", "each line is a statement"),
    ],
)
def test_without_semicolons_nothing_may_be_missing(text, cause):
    with pytest.raises(wpm2.InputError, match=cause) as error:
        parse(text)
    assert error.value.line == 3


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("min: +1 x1\n+1 x1 >= 1\n", "nothing shows that the file is whole"),
        ("*   Obj. offset      : -3.5\n" + CLEAN, "offset -3.5"),
        ("* a failed export\n", "no objective and no constraint"),
        ("min: +1 x1 +1 x1^2 ;", "no power"),
    ],
)
def test_warnings(text, warning):
    (found,) = parse(text).warnings
    assert warning in found


@pytest.mark.parametrize("ending", [".opb", ".wbo"])
def test_a_linear_file_has_no_negated_literal(ending):
    formula = parse("h 1 -2 0\nh -1 -3 3 0\n3 -1 0\n2 2 0\n4 3 0\n1 -3 0\n7 0\n")
    text = written(formula, ending)
    assert "~" not in text and prices(parse(text), 3) == prices(formula, 3)


def test_the_variable_for_a_constant_has_a_name_of_its_own():
    copy = parse(written(parse("max: 3 ~one 2 two ;")))
    assert (copy.names, wpm2.solve(copy).cost) == (["one", "two", "one_"], 5)


def test_max_survives_a_conversion():
    formula = parse((CASES / "opb-max-a.opb").read_text())
    assert wpm2.solve(wpm2.parse(written(formula))).cost == 9
    clauses = written(formula, ".wcnf")
    assert "subtract a cost from 16" in clauses and wpm2.solve(wpm2.parse(clauses)).cost == 16 - 9
    with pytest.raises(wpm2.InputError, match="max:"):
        written(formula, ".wbo")


@pytest.mark.parametrize(
    ("text", "ending", "header"),
    [
        ("min: 9 x1 -6 x2 ;\n1 x1 1 x3 = 1 ;", ".opb", "#variable= 3 #constraint= 1 #equal= 1 intsize= 4"),
        ("min: 1 x1 ;\n0.5 x1 -6 x2 <= -1.5 ;", ".opb", "#variable= 2 #constraint= 1 #equal= 0 intsize= 5"),
        (
            "min: 1 x1 x2 ;\n1 x2 x1 1 x1 ~x2 x3 >= 1 ;",
            ".opb",
            "#variable= 3 #constraint= 1 #equal= 0 intsize= 2 #product= 2 sizeproduct= 5",
        ),
        (
            (CASES / "wbo-basic.wbo").read_text(),
            ".wbo",
            "#variable= 3 #constraint= 4 #equal= 1 intsize= 4 #soft= 3 mincost= 2 maxcost= 7 sumcost= 13",
        ),
    ],
)
def test_the_header_of_the_competition(text, ending, header):
    assert written(parse(text), ending).splitlines()[0] == f"* {header}"


@pytest.mark.parametrize("ending", [".wcnf", ".opb", ".wbo"])
def test_a_weight_that_no_file_can_hold_is_refused(ending):
    with pytest.raises(wpm2.InputError, match="1/3"):
        written(FormulaData(soft=[(Fraction(1, 3), [1])]), ending)


def test_lowering_keeps_sparse_variables():
    clauses = parse(written(parse("min: 2 x7 3 x9000000 ;\n2 x7 2 x9000000 1 x80 >= 3 ;"), ".wcnf"))
    result = wpm2.solve(clauses)
    assert result.cost == 2 and [result.value(v) for v in (7, 80, 9_000_000)] == [True, True, False]


@pytest.mark.parametrize("naming", ["restricted", "extended", "veripb"])
def test_what_cpmpy_writes(naming):
    import cpmpy
    from cpmpy.tools.io.opb import write_opb

    take = cpmpy.boolvar(shape=3, name="take")
    limits = [4 * take[0] + 3 * take[1] + 2 * take[2] <= 5, take[0] | ~take[1] | take[2]]
    model = cpmpy.Model(limits, maximize=6 * take[0] + 5 * take[1] + 4 * take[2])
    assert wpm2.solve(wpm2.parse(write_opb(model, naming=naming))).cost == 9
