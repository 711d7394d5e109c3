"""The formats of other optimizers are refused by their name."""

import gzip

import pytest

import wpm2
from tests.oracle import command

ROWS = "ROWS\n N  cost\n G  need\nCOLUMNS\n    x  cost  1  need  1\nRHS\n    rhs  need  1\nENDATA\n"
SAMPLES = [
    ("LP", "Maximize\n obj: 3 x + 2 y\nSubject To\n c1: x + y <= 4\nBinary\n x y\nEnd\n"),
    ("LP", "\\ Problem name: diet\n\nMinimize\n obj: x\nEnd\n"),
    ("LP", "min\nobj: +1 x\ns.t.\nc: +1 x >= 1\nend\n"),
    ("LP", "/* Objective function */\nmin: +x;\n"),
    ("LP", "max: 3x + 2y;\nc1: x + y <= 4;\n"),
    ("LP", "max: 3x + 2y;\nx + y <= 4;\nint x, y;\n"),
    ("MPS", "NAME          DIET\n" + ROWS),
    ("MPS", "* written by a modeller\n*\nNAME\nOBJSENSE\n    MAX\n" + ROWS),
    ("MPS", ROWS),
    ("FlatZinc", "var 0..5: x :: output_var;\nconstraint int_le(1,x);\nsolve minimize x;\n"),
    ("FlatZinc", "% a remark\n\narray [1..2] of int: w = [1,-1];\nsolve satisfy;\n"),
    ("FlatZinc", "predicate all_different_int(array [int] of var int: x);\nsolve satisfy;\n"),
]


@pytest.mark.parametrize(("name", "text"), SAMPLES)
def test_by_content(name, text):
    for content in (text, text.replace("\n", "\r\n").encode("utf-16"), gzip.compress(text.encode())):
        with pytest.raises(wpm2.InputError, match=f"{name}.* does not read; it reads WCNF"):
            wpm2.parse(content)


@pytest.mark.parametrize(("name", "ending"), [("LP", ".lp"), ("MPS", ".MPS.gz"), ("FlatZinc", ".fzn")])
def test_by_name(name, ending, tmp_path):
    (path := tmp_path / f"model{ending}").write_bytes(gzip.compress(b"max: 3x + 2y;\nx + y <= 4;\n"))
    run = command(path)
    assert run.returncode == 1 and name in run.stderr and "does not read" in run.stderr


@pytest.mark.parametrize(
    "text", ["c a remark\nh 1 0\n2 -1 0\n", "p wcnf 1 2 9\n9 1 0\n2 -1 0\n", "* #variable= 1\nmin: 2 x1;\n1 x1 >= 1;\n"]
)
def test_a_name_does_not_overrule_plain_content(text, tmp_path):
    (path := tmp_path / "model.lp").write_text(text)
    assert wpm2.solve(path).cost == 2


def test_keywords_of_other_formats_may_name_variables():
    assert wpm2.solve(wpm2.parse("min: 2 int 3 var 5 bin ;\nint + var + bin >= 1 ;\nbin + var >= 0 ;\n")).cost == 2
