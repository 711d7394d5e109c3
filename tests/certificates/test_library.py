"""Solver.solve(certificate=) and wpm2.verify()."""

import gzip
import pickle
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wpm2
from tests.api.test_integers import Mirror
from tests.oracle import CASES, hard_max_cut
from wpm2 import InputError, Solver, Status, VerificationError, verify

FORMULA = wpm2.Formula([[1, 2], [-1, 3]], [(3, [-1]), (5, [-2]), (1, [-3])])


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof"


@settings(max_examples=settings().max_examples // 5)
@given(data=st.data(), levels=st.booleans(), engine=st.sampled_from(["auto", "auto", "lp"]))
def test_a_solver_is_certified_as_it_stands(data, levels, engine):
    """With integers, names, levels, costs for each unit and assumptions, between edits and plain solves."""
    mirror = Mirror(data.draw).build(levels)
    with tempfile.TemporaryDirectory() as folder:
        for proof in Path(folder, "first"), Path(folder, "second"):
            assumptions = mirror.literals(0, 2)
            result = mirror.solver.solve(assumptions, certificate=proof, engine=engine, work_limit=130_000)
            assert "the certificate proves" in verify(mirror.solver, result, proof)
            if result.status in (Status.OPTIMUM, Status.UNSATISFIABLE):
                mirror.check(result, assumptions)
                mirror.solver.solve(work_limit=10_000)
            mirror.edit()


def test_a_certificate_is_for_its_own_assumptions_and_edits(proof):
    solver = Solver(FORMULA)
    free, result = solver.solve(), solver.solve([-3], certificate=proof, hint=[2, 9])
    assert (free.cost, result.cost, solver.solve().cost) == (4, 5, 4)
    for formula in solver, FORMULA:
        assert verify(formula, pickle.loads(pickle.dumps(result)), proof).endswith("proves optimality")
    with pytest.raises(VerificationError, match="other assumptions"):
        verify(solver, replace(result, _assumptions=()), proof)
    with pytest.raises(VerificationError, match="other assumptions"):
        verify(solver, free, proof)
    with pytest.raises(VerificationError, match="assumption -2 is false"):
        verify(solver, replace(result, _assumptions=(-2,)))
    solver.add_hard([1, 2, 3], name="late")
    with pytest.raises(VerificationError, match="another formula"):
        verify(solver, result, proof)
    solver.remove("late")
    verify(solver, result, proof)


def test_assumptions_without_a_solver(proof):
    result = wpm2.solve(FORMULA, [-1, -2, 7], certificate=proof)
    assert verify(FORMULA, result, proof) == "the certificate proves unsatisfiability"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cost": 3}, "but the model costs 4"),
        ({"_values": bytes([0, 0, 0, 0])}, "hard clause 1 is false"),
        ({"_values": bytes([0, 0, 1, 0]), "cost": 5}, "optimality is claimed"),
        ({"_values": None, "cost": None, "status": Status.UNSATISFIABLE}, "unsatisfiability is claimed"),
        ({"_values": None}, "do not go together"),
        ({"status": Status.UNSATISFIABLE}, "do not go together"),
    ],
)
def test_a_wrong_result_is_refused_with_or_without_a_certificate(changes, cause, proof):
    result = wpm2.solve(FORMULA, certificate=proof)
    assert verify(FORMULA, result).endswith("costs 4; optimality is confirmed")
    for certificate in None, proof:
        with pytest.raises(VerificationError, match=cause):
            verify(FORMULA, replace(result, **changes), certificate)


def test_a_stopped_solve_is_held_to_its_bounds(proof):
    solver = Solver(wpm2.Formula(*hard_max_cut()))
    for level in 0, 1:
        solver.add_soft([1], 2, level=level), solver.add_soft([-1], 3, level=level)
        result = solver.solve(certificate=proof, work_limit=30_000)
        assert result.status is Status.FEASIBLE and "no model costs less" in verify(solver, result, proof)
        with pytest.raises(VerificationError, match="is claimed, but not proved"):
            verify(solver, replace(result, lower_bound=result.lower_bound + 1), proof)
    with pytest.raises(VerificationError, match="is claimed, but not proved"):
        verify(solver, replace(result, level_bounds={0: 0, 1: 3}), proof)


def test_the_step_that_fails_is_named(proof):
    result = wpm2.solve(FORMULA, certificate=proof)
    lines = proof.read_text().splitlines()
    proof.write_bytes(gzip.compress("\n".join([*lines[:2], "contradiction", "bound 4", "end"]).encode()))
    with pytest.raises(VerificationError, match="proof:3: this step does not follow") as caught:
        verify(FORMULA, result, proof)
    assert caught.value.line == 3


def test_a_file_that_maximizes(proof):
    result = wpm2.solve(file := CASES / "opb-max-a.opb", certificate=proof)
    assert verify(file, result, proof).endswith(f"value {result.cost}; the certificate proves optimality")


def test_bad_arguments_are_no_verdict(proof):
    result = wpm2.solve(FORMULA)
    for arguments in (FORMULA, 4), (FORMULA, result, 7), (FORMULA, result, proof), (None, result):
        with pytest.raises(InputError) as caught:
            verify(*arguments)
        assert not isinstance(caught.value, VerificationError)
    with pytest.raises(InputError, match="pass it to solve"):
        Solver(certificate=proof)
