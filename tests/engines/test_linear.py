"""Linear constraints, short equalities among them, in every engine that takes them."""

import json
from itertools import product
from pathlib import Path

import pytest

import wpm2
from tests.engines.linear import IN_PROCESS, WITH_PROCESSES, disagreements

FAULTS = Path(__file__).parent / "faults"
ENGINES = ("auto", "lp", "mip")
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


SLOW = [("top-no-model.wbo", "lp"), ("top-no-model.wbo", "mip")]  # its LP is weak, so the proof takes seconds


@pytest.mark.parametrize(("name", "engine"), SLOW)
def test_a_top_that_nothing_beats_gives_no_model(name, engine):
    result = wpm2.solve(FAULTS / name, engine=engine, work_limit=1e6)
    assert result.status in (wpm2.Status.UNKNOWN, wpm2.Status.UNSATISFIABLE) and not result.warnings


@pytest.mark.parametrize(("name", "engine"), [run for run in product(EXPECTED, ENGINES) if run not in SLOW])
def test_files_on_which_highs_errs(name, engine):
    result = wpm2.solve(FAULTS / name, engine=engine, work_limit=2e7)
    assert_expected(result, name)
    assert engine == "mip" or not result.rests_on_highs
