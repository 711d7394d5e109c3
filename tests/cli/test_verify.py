"""wpm2 verify --export."""

import pytest

from tests.oracle import command


@pytest.mark.parametrize(
    ("answer", "holds"),
    [
        ("o 2\ns OPTIMUM FOUND\nv 01\n", True),
        ("o 5\ns OPTIMUM FOUND\nv 11\n", False),
        ("s UNSATISFIABLE\n", False),
        ("c lower bound 3\no 5\ns SATISFIABLE\nv 11\n", False),
    ],
)
def test_only_an_answer_that_holds_is_exported(answer, holds, tmp_path):
    formula, output, proof, export = (tmp_path / name for name in ("small.wcnf", "output", "proof", "export"))
    formula.write_text("h 1 2 0\n3 -1 0\n2 -2 0\n")
    output.write_text(answer)
    command(formula, "--certificate", proof)
    code = command("verify", formula, output, "--certificate", proof, "--export", export).returncode
    assert (code, export.exists()) == ((0, True) if holds else (1, False))
    assert not holds or "no model costs less than 2\n" in (export / "refutation.cnf").read_text()
