"""Linear constraints, short equalities among them, in every engine that takes them."""

import json
from pathlib import Path

import pytest

import wpm2
from tests.engines.linear import IN_PROCESS, WITH_PROCESSES, disagreements

FAULTS = Path(__file__).parent / "faults"
EXPECTED = json.loads((FAULTS / "expected.json").read_text())


def assert_expected(result, name):
    if EXPECTED[name]["status"] == "unsat":
        assert result.status is wpm2.Status.UNSATISFIABLE
    else:
        assert (result.status, result.cost) == (wpm2.Status.OPTIMUM, int(EXPECTED[name]["cost"]))
    assert not result.warnings


@pytest.mark.parametrize("options", IN_PROCESS, ids=str)
def test_planted_solutions(options):
    assert disagreements(options, range(20)) == []


@pytest.mark.parametrize("options", WITH_PROCESSES, ids=str)
def test_planted_solutions_in_another_process(options):
    assert disagreements(options, range(5)) == []


@pytest.mark.parametrize("engine", ["auto", "lp", "mip"])
@pytest.mark.parametrize("name", EXPECTED)
def test_files_on_which_highs_errs(name, engine):
    result = wpm2.solve(FAULTS / name, engine=engine, work_limit=2e7)
    assert_expected(result, name)
    assert engine == "mip" or not result.rests_on_highs
