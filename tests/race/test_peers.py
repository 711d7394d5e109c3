"""The peers' wrappers, and how the race judges what a contestant says."""

import random
import subprocess
import sys
from importlib.util import find_spec
from types import SimpleNamespace

import pytest

import wpm2
from tests.oracle import CASES, optimum, random_formula
from wpm2 import Status
from wpm2.formula import data_of
from wpm2.formula.data import FormulaData
from wpm2.race import contestants, peers
from wpm2.race.run import Transcript, _judge, race
from wpm2.race.store import Record

OLD = data_of(wpm2.read(CASES / "old-format.wcnf"))


def record():
    return Record(instance="", family="", sha256="", contestant="", definition="", time_limit=60, memory_limit=4096)


def installed(name):
    missing = name in contestants.FROM_HERMAX and not find_spec("hermax")
    return pytest.param(name, marks=pytest.mark.skipif(missing, reason="needs the extra `peers`"))


@pytest.mark.parametrize("name", ["rc2", "z3"])
def test_a_peer_against_brute_force(name):
    for seed in range(30):
        rng = random.Random(seed)
        hard, soft = random_formula(rng, 6, rng.choice((0, 6, 25)), rng.choice((0, 1, 12)), sizes=(0, 1, 1, 2, 3))
        formula = FormulaData(hard, soft)
        status, values = peers.answer(peers.PEERS[name], formula)
        if (expected := optimum(hard, soft)) is None:
            assert status is Status.UNSATISFIABLE
        else:
            assert (status, formula.fault(values), formula.cost(values)) == (Status.OPTIMUM, None, expected)


@pytest.mark.parametrize("name", [installed(name) for name in contestants.PEERS])
@pytest.mark.parametrize(
    ("case", "verdict", "cost"),
    [("wbo-basic.wbo", "optimum", "6"), ("hard-unsat.wcnf", "unsatisfiable", None), ("opb-max-a.opb", "optimum", "-9")],
)
def test_a_peer_in_the_race(name, case, verdict, cost):
    run = race(contestants.built_in(name), str(CASES / case), record())
    assert (run.verdict, run.cost) == (verdict, cost)


class Ipamir:
    """Solves by enumeration what it is given, and answers with a code of our choice."""

    def __init__(self, code):
        self.code, self.variables, self.hard, self.soft = code, 0, [], []

    def newVar(self):
        self.variables += 1

    def addClause(self, clause, weight):
        assert max(map(abs, clause)) <= self.variables
        if weight is None:
            self.hard.append(clause)
        else:
            assert len(clause) == 1 and clause not in [other for _, other in self.soft]
            self.soft.append((weight, clause))

    def set_terminate(self, stopped):
        assert not stopped()

    def solve(self):
        self.result = wpm2.solve(wpm2.Formula(self.hard, self.soft))
        return self.code

    def getValue(self, variable):
        return self.result.value(variable)


@pytest.mark.parametrize(
    ("code", "status"), [(30, Status.OPTIMUM), (10, Status.FEASIBLE), (0, Status.UNKNOWN), (40, Status.UNKNOWN)]
)
def test_an_ipamir_peer_that_gives_up_has_refuted_nothing(code, status, monkeypatch):
    monkeypatch.setitem(sys.modules, "hermax.core.urmaxsat_py", SimpleNamespace(UWrMaxSAT=lambda: Ipamir(code)))
    formula = data_of(wpm2.parse("h 7 900000 0\n0.5 -7 0\n0.25 -7 0\n1 -900000 30 0\n1.5 -30 0\n"))
    found, values = peers.answer(peers.uwrmaxsat, formula)
    assert found is status
    if status is not Status.UNKNOWN:
        assert (formula.fault(values), formula.cost(values)) == (None, 0.75)


def test_a_peer_that_returns_nothing_has_refuted_nothing(monkeypatch):
    monkeypatch.setattr("pysat.examples.rc2.RC2Stratified.compute", lambda self: None)
    monkeypatch.setattr("z3.Optimize.check", lambda self: sys.modules["z3"].unknown)
    assert [peers.answer(peer, OLD)[0] for peer in (peers.rc2, peers.z3)] == [Status.UNKNOWN] * 2


def test_what_a_peer_prints_itself_is_dropped():
    code = "import os, sys; from wpm2.race import peers; "
    code += "peers.PEERS['loud'] = lambda *_: (os.write(1, b'o 1\\nv 0\\n'), (peers.Status.OPTIMUM, [2]))[1]; "
    code += "peers.main('loud', sys.argv[1])"
    run = subprocess.run([sys.executable, "-c", code, CASES / "old-format.wcnf"], capture_output=True, text=True)
    assert run.stdout == "o 9\nv 010\ns OPTIMUM FOUND\n"


@pytest.mark.parametrize(
    ("output", "exit_code", "ending", "verdict", "cost"),
    [
        ("s UNSATISFIABLE\n", 20, "", "unsatisfiable", None),
        ("s UNSATISFIABLE\n", 20, "timeout", "timeout", None),
        ("s UNSATISFIABLE\n", 1, "", "crashed", None),
        ("o 12\ns UNSATISFIABLE\n", -11, "", "crashed", None),
        ("s OPTIMUM FOUND\nv 0\nv 1\nv 0\n", 30, "", "optimum", "9"),
        ("s OPTIMUM FOUND\nv 010\n", -11, "", "optimum", "9"),
        ("s OPTIMUM FOUND\nv 111\n", 30, "timeout", "feasible", "16"),
        ("s SATISFIABLE\nv -1 2\n", -9, "hung", "hung", None),
        ("s SATISFIABLE\n", -15, "timeout", "timeout", None),
        ("s SATISFIABLE\nv -1 2\n", 10, "", "wrong", None),
        ("s SATISFIABLE\nv 000\n", 10, "timeout", "wrong", None),
        ("o 16\nv 111\no 9\nv 010\n", -15, "timeout", "feasible", "9"),
        ("o 16\r\nv 111\r\no 9\r\nv 01", -15, "timeout", "feasible", "16"),
        ("o 16\nv 111\n", -9, "hung", "hung", "16"),
        ("o 16\nv 111\n", -11, "", "crashed", "16"),
        ("o 0\nv 000\n", -15, "timeout", "timeout", None),
        ("o 9\n", -15, "timeout", "timeout", None),
        ("s UNKNOWN\n", 0, "", "unknown", None),
        ("s UNKNOWN\n", 0, "timeout", "timeout", None),
    ],
)
def test_the_verdict(output, exit_code, ending, verdict, cost):
    _judge(run := record(), OLD, Transcript(bytearray(output.encode()), exit_code=exit_code, ending=ending))
    assert (run.verdict, run.cost) == (verdict, cost)


def test_the_contestants_by_name():
    assert set(contestants.PEERS) == set(peers.PEERS)
    assert contestants.built_in("published:shua").words == ("--variant", "shua", "--as-published")
    assert contestants.built_in("published:wpm1").words == ("--engine", "wpm1", "--as-published")
    with pytest.raises(wpm2.InputError, match="published:NAME"):
        contestants.built_in("published:bnb")
