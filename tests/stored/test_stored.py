"""What release 2 stored still opens. It wrote the files here, so never write them again."""

import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import wpm2
from tests.oracle import CASES, ROOT, command
from wpm2.race.store import Store

HERE = Path(__file__).parent


def test_a_pickled_solver_keeps_its_formula_names_levels_and_result():
    solver = pickle.loads((HERE / "solver.pickle").read_bytes())
    a, b, c, d = map(solver.variable, "abcd")
    assert (solver.result.model, solver.result.level_costs) == ([a, -b, -c, d], {1: 0, 0: 8})
    assert (solver.solve().cost, solver.solve([c]).cost) == (8, Fraction(17, 2))
    assert (solver.explain([-a, -b]), solver.explain([c, d])) == (["a or b", -a, -b], ["late", c, d])
    with pytest.raises(ValueError, match="removed"):
        solver.set_weight(3, 1)
    solver.remove("late")
    solver.remove("a or b")
    assert solver.solve().cost == Fraction(9, 2)


def test_an_opened_solver_can_be_edited_and_pickled_again():
    solver = pickle.loads((HERE / "solver.pickle").read_bytes())
    assert solver.add_soft([solver.variable("b")], 100, name="new") == 6
    solver.remove("budget")
    result = pickle.loads(pickle.dumps(solver)).solve()
    assert (result.level_costs, result.violated, result.violated_names) == ({1: 0, 0: 108}, [1, 5, 6], ["new"])


def test_a_pickled_formula_and_result_open():
    formula, result = pickle.loads((HERE / "formula-and-result.pickle").read_bytes())
    assert wpm2.solve(formula).cost == wpm2.Solver(formula).solve().cost == result.cost == 2
    assert (result.model, result.value("tea"), result.violated_names) == ([1, -2], True, ["awake"])


@pytest.mark.parametrize(
    "formula", [ROOT / "instances" / "satellite.wcnf", CASES / "opb-basic.opb"], ids=["wcnf", "opb"]
)
def test_a_certificate_is_accepted(formula, tmp_path):
    (answer := tmp_path / "answer").write_text(command(formula, "--jobs", "1").stdout)
    run = command("verify", formula, answer, "--certificate", HERE / f"{formula.stem}.proof")
    assert run.returncode == 0, run.stdout + run.stderr


def test_race_results_open(tmp_path):
    with Store(Path(shutil.copy(HERE / "race-release-2.jsonl", tmp_path))) as store:
        assert sorted((r.contestant, r.verdict) for r in store.records.values()) == [
            *[("auto", "optimum")] * 2,
            *[("bnb", "optimum")] * 2,
        ]
