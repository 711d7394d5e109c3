"""HiGHS may say anything; that costs time, and never the optimum."""

import random
from collections import Counter
from math import inf, nan

import highspy
import numpy as np
import pytest

import wpm2
from tests.engines.linear import planted
from tests.engines.test_linear import FAULTS, assert_expected
from tests.oracle import WEIGHTS

Status = highspy.HighsModelStatus


@pytest.fixture
def lies(monkeypatch):
    """Puts a liar in the place of HiGHS, and counts its lies by kind."""
    rng, told = random.Random(1), Counter()

    def now(kind):
        lying = rng.random() < 0.25
        told[kind] += lying
        return lying

    def spoilt(numbers):
        change = rng.choice(
            [
                lambda x: x * (1 + rng.uniform(-1e-7, 1e-7)),
                lambda x: x + rng.uniform(-1, 1),
                lambda x: 3 * x,
                lambda x: -x,
                lambda x: rng.uniform(0, 2) ** 80,
                lambda x: rng.choice((x, x, 0.0, 1.0, inf, -inf, nan, 1e300, 1e-300)),
            ]
        )
        return [change(float(number)) for number in numbers]

    class Liar(highspy.Highs):
        def getModelStatus(self):
            wrong = (Status.kInfeasible, Status.kInfeasible, Status.kOptimal, Status.kObjectiveBound, Status.kUnknown)
            return rng.choice(wrong) if now("verdict") else super().getModelStatus()

        def getObjectiveValue(self):
            value = super().getObjectiveValue()
            return rng.choice((2 * abs(value) + 1, 1e30, -1e30, nan)) if now("bound") else value

        def getSolution(self):
            solution = super().getSolution()
            if now("duals"):
                solution.row_dual = spoilt(solution.row_dual)
            if now("point"):
                solution.col_value = spoilt(solution.col_value)
            return solution

        def getDualRayExist(self):
            return highspy.HighsStatus.kOk, True

        def getDualRay(self):
            ray = super().getDualRay()[2] if super().getDualRayExist()[1] else super().getSolution().row_dual
            return highspy.HighsStatus.kOk, True, np.array(spoilt(ray) if now("ray") else ray)

        def getBasisInverseRow(self, place):
            status, row = super().getBasisInverseRow(place)
            return status, np.array(spoilt(row)) if now("multipliers") else row

    monkeypatch.setattr(highspy, "Highs", Liar)
    return told


KINDS = {"verdict", "bound", "duals", "point", "ray", "multipliers"}


@pytest.mark.parametrize("engine", ["auto", "lp"])
def test_files_that_need_the_lp(lies, engine, monkeypatch):
    monkeypatch.setattr("wpm2.problem.structure.suits_tableau", lambda problem: False)
    for name in ("false-optimum-1.opb", "false-optimum-2.opb", "false-unsat-1.opb", "false-unsat-2.opb"):
        assert_expected(wpm2.solve(FAULTS / name, engine=engine, work_limit=5e7), name)
    assert set(+lies) == KINDS


def test_weights_of_any_size(lies):
    for seed in range(150):
        case = planted(seed, most=10, weights=(*WEIGHTS, "like the rows"))
        assert case.agrees(case.solve(engine="lp"), case.optimum()), seed
    assert set(+lies) == KINDS
