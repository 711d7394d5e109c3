"""Other solvers behind the Evaluation's output: python -m wpm2.race.peers NAME FILE."""

import os
import sys
from collections.abc import Callable, Iterable
from math import lcm
from typing import Any

from ..encodings.lowering import in_clauses
from ..formats import read
from ..formats.evaluation import EXIT_CODES, STATUS_LINES, model_line
from ..formula import data_of
from ..formula.clauses import Clauses, model_of
from ..formula.data import FormulaData
from ..formula.result import Status
from ..problem.numbering import Numbering

Hard = list[list[int]]
Soft = list[tuple[int, list[int]]]
Verdict = tuple[Status, Iterable[int]]  # and the true literals, if there is a model
Peer = Callable[[int, Hard, Soft], Verdict]

_STATUS_OF_CODE = {code: status for status, code in EXIT_CODES.items()}  # IPAMIR's codes are the Evaluation's


def rc2(variables: int, hard: Hard, soft: Soft) -> Verdict:
    """In its Evaluation settings."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    formula = WCNF()
    formula.nv, formula.hard = variables, hard
    formula.wght, formula.soft = [weight for weight, _ in soft], [clause for _, clause in soft]
    formula.topw = sum(formula.wght) + 1
    solver = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    model = solver(formula, solver="g3", adapt=True, exhaust=True, minz=True).compute()
    return _without_model(hard) if model is None else (Status.OPTIMUM, model)


def z3(variables: int, hard: Hard, soft: Soft) -> Verdict:
    import z3

    def term(clause: list[int]) -> str:
        return f"(or false {' '.join(f'v{lit}' if lit > 0 else f'(not v{-lit})' for lit in clause)})"

    optimize = z3.Optimize()
    optimize.from_string(
        "".join(f"(declare-const v{variable} Bool)" for variable in range(1, variables + 1))
        + "".join(f"(assert {term(clause)})" for clause in hard)
        + "".join(f"(assert-soft {term(clause)} :weight {weight})" for weight, clause in soft)
    )
    if (answer := optimize.check()) != z3.sat:
        return Status.UNSATISFIABLE if answer == z3.unsat else Status.UNKNOWN, ()
    model = optimize.model()
    return Status.OPTIMUM, [int(d.name()[1:]) for d in model.decls() if d.name()[0] == "v" and z3.is_true(model[d])]


def uwrmaxsat(variables: int, hard: Hard, soft: Soft) -> Verdict:
    from hermax.core.urmaxsat_py import UWrMaxSAT

    return _through_ipamir(UWrMaxSAT(), variables, hard, soft)


def cashwmaxsat(variables: int, hard: Hard, soft: Soft) -> Verdict:
    from hermax.core.cashwmaxsat import CASHWMaxSAT

    return _through_ipamir(CASHWMaxSAT(), variables, hard, soft)


def wmaxcdcl(variables: int, hard: Hard, soft: Soft) -> Verdict:
    from hermax.core.wmaxcdcl import WMaxCDCL

    _load(solver := WMaxCDCL(), variables, hard, soft)
    solver.setNInputVars(variables)
    return (Status.OPTIMUM, solver.getModel()) if solver.solve() else _without_model(hard)


def coretrail(variables: int, hard: Hard, soft: Soft) -> Verdict:
    from hermax.core.coretrail_native import CoreTrail
    from pysat.formula import WCNF

    _, hard, units = _with_unit_softs(variables, hard, soft)
    solver = CoreTrail(WCNF())
    for clause in hard:
        solver.add_clause(clause)
    for weight, (literal,) in units:
        solver.set_soft(literal, weight)
    solver.solve()
    return _verdict(solver.get_status(), solver.get_model)


PEERS: dict[str, Peer] = {peer.__name__: peer for peer in (rc2, z3, uwrmaxsat, cashwmaxsat, wmaxcdcl, coretrail)}


def _without_model(hard: Hard) -> Verdict:
    """For a peer that says the same when there is no model and when it gives up."""
    from pysat.solvers import Solver

    with Solver(name="g3", bootstrap_with=hard) as solver:
        return Status.UNKNOWN if solver.solve() else Status.UNSATISFIABLE, ()


def _verdict(code: int, model: Callable[[], Iterable[int]]) -> Verdict:
    status = _STATUS_OF_CODE.get(int(code), Status.UNKNOWN)
    return status, model() if status in (Status.OPTIMUM, Status.FEASIBLE) else ()


def _through_ipamir(solver: Any, variables: int, hard: Hard, soft: Soft) -> Verdict:
    def true_variables() -> list[int]:
        return [v for v in range(1, variables + 1) if solver.getValue(v) is True or solver.getValue(v) == v]

    _load(solver, *_with_unit_softs(variables, hard, soft))
    return _verdict(solver.solve(), true_variables)


def _with_unit_softs(variables: int, hard: Hard, soft: Soft) -> tuple[int, Hard, Soft]:
    """For an interface that takes only unit soft clauses, once each."""
    hard, weights = list(hard), dict[int, int]()
    for weight, clause in soft:
        literal = clause[0]
        if len(clause) > 1:
            variables += 1
            hard.append([*clause, variables])
            literal = -variables
        weights[literal] = weights.get(literal, 0) + weight
    return variables, hard, [(weight, [literal]) for literal, weight in weights.items()]


def _load(solver: Any, variables: int, hard: Hard, soft: Soft) -> None:
    for _ in range(variables):
        solver.newVar()
    for clause in hard:
        solver.addClause(clause, None)
    for weight, clause in soft:
        solver.addClause(clause, weight)


def answer(peer: Peer, formula: FormulaData) -> tuple[Status, bytes]:
    """A peer gets dense variables, whole positive weights and no empty clause."""
    plain, _ = in_clauses(formula)
    numbering, dense_hard, dense_soft = Numbering(), Clauses(), Clauses()
    numbering.translate((plain.hard, 0, dense_hard), (plain.soft, 0, dense_soft))
    scale = lcm(*{weight.denominator for weight in plain.weights})
    soft = [(int(w * scale), clause) for w, clause in zip(plain.weights, dense_soft, strict=True) if w and clause]
    hard = list(dense_hard)
    status, true = peer(len(numbering), hard, soft) if all(hard) else (Status.UNSATISFIABLE, ())
    return status, numbering.expand(model_of(true, len(numbering)), formula.variables)


def main(name: str, path: str) -> None:
    with open(os.dup(1), "w") as out, open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)  # a peer's own o, s and v lines are about the renumbered formula
        formula = data_of(read(path))
        status, values = answer(PEERS[name], formula)
        print("s", STATUS_LINES[status], file=out)
        if status in (Status.OPTIMUM, Status.FEASIBLE):
            out.writelines(model_line(formula, values, "bits"))


if __name__ == "__main__":
    main(*sys.argv[1:])
