"""Other solvers behind the Evaluation's output: python -m wpm2.race.peers NAME FILE."""

import sys
from collections.abc import Iterable
from math import lcm
from typing import Any

from ..encodings.lowering import in_clauses
from ..formats import read
from ..formats.evaluation import model_line
from ..formula import data_of
from ..formula.clauses import model_of

Hard = list[list[int]]
Soft = list[tuple[int, list[int]]]


def rc2(variables: int, hard: Hard, soft: Soft) -> Iterable[int] | None:
    """In its Evaluation settings."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    formula = WCNF()
    formula.nv, formula.hard = variables, hard
    formula.wght, formula.soft = [weight for weight, _ in soft], [clause for _, clause in soft]
    formula.topw = sum(formula.wght) + 1
    solver = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    model: list[int] | None = solver(formula, solver="g3", adapt=True, exhaust=True, minz=True).compute()
    return model


def z3(variables: int, hard: Hard, soft: Soft) -> Iterable[int] | None:
    import z3

    def term(clause: list[int]) -> str:
        return f"(or false {' '.join(f'v{lit}' if lit > 0 else f'(not v{-lit})' for lit in clause)})"

    optimize = z3.Optimize()
    optimize.from_string(
        "".join(f"(declare-const v{variable} Bool)" for variable in range(1, variables + 1))
        + "".join(f"(assert {term(clause)})" for clause in hard)
        + "".join(f"(assert-soft {term(clause)} :weight {weight})" for weight, clause in soft)
    )
    if (answer := optimize.check()) == z3.unknown:
        sys.exit(f"Z3 gave up: {optimize.reason_unknown()}")
    if answer == z3.unsat:
        return None
    model = optimize.model()
    return [int(d.name()[1:]) for d in model.decls() if d.name()[0] == "v" and z3.is_true(model[d])]


def uwrmaxsat(variables: int, hard: Hard, soft: Soft) -> Iterable[int] | None:
    from hermax.core.urmaxsat_py import UWrMaxSAT

    units: dict[int, int] = {}
    for weight, clause in soft:  # its interface takes unit soft clauses, once each
        if len(clause) > 1:
            variables += 1
            hard.append([*clause, -variables])
        literal = variables if len(clause) > 1 else clause[0]
        units[literal] = units.get(literal, 0) + weight
    solver = _loaded(UWrMaxSAT(), variables, hard, [(weight, [literal]) for literal, weight in units.items()])
    if solver.solve() != 30:
        return None
    return [v for v in range(1, variables + 1) if solver.getValue(v) is True or solver.getValue(v) == v]


def wmaxcdcl(variables: int, hard: Hard, soft: Soft) -> Iterable[int] | None:
    from hermax.core.wmaxcdcl import WMaxCDCL

    solver = _loaded(WMaxCDCL(), variables, hard, soft)
    solver.setNInputVars(variables)
    return list(solver.getModel()) if solver.solve() else None


def _loaded(solver: Any, variables: int, hard: Hard, soft: Soft) -> Any:
    for _ in range(variables):
        solver.newVar()
    for weight, clause in [*((None, clause) for clause in hard), *soft]:
        solver.addClause(clause, weight)
    return solver


def main(name: str, path: str) -> None:
    formula = data_of(read(path))
    plain, _ = in_clauses(formula)
    scale = lcm(*{weight.denominator for weight in plain.weights})
    soft = [(int(w * scale), clause) for w, clause in zip(plain.weights, plain.soft, strict=True) if w and clause]
    hard = list(plain.hard)
    peer = {"rc2": rc2, "z3": z3, "uwrmaxsat": uwrmaxsat, "wmaxcdcl": wmaxcdcl}[name]
    model = peer(plain.variables, hard, soft) if all(hard) else None
    print("\ns UNSATISFIABLE" if model is None else "\ns OPTIMUM FOUND")
    if model is not None:
        sys.stdout.writelines(model_line(formula, model_of(model, formula.variables), None))


if __name__ == "__main__":
    main(*sys.argv[1:])
