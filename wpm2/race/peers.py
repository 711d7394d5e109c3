"""Other solvers behind the Evaluation's output: python -m wpm2.race.peers NAME FILE."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from math import lcm
from typing import Any

from ..encodings.lowering import in_clauses
from ..formats import read
from ..formats.evaluation import EXIT_CODES, STATUS_LINES, model_line
from ..formula import data_of
from ..formula.clauses import Clauses, model_of
from ..formula.data import FormulaData
from ..formula.result import Status
from ..formula.weights import Weight, format_weight
from ..problem.numbering import Numbering
from ..runtime.processes import STOP_SIGNALS

Hard = list[list[int]]
Soft = list[tuple[int, list[int]]]
Verdict = tuple[Status, Iterable[int]]  # and the true literals, if there is a model
Found = Callable[[Iterable[int]], object]  # takes a model on the way, from a peer that cannot be asked to stop
Peer = Callable[[int, Hard, Soft, Found], Verdict]

PATIENCE = 0.05  # seconds between looks at whether to stop

_STATUS_OF_CODE = {code: status for status, code in EXIT_CODES.items()}  # IPAMIR's codes are the Evaluation's


def rc2(variables: int, hard: Hard, soft: Soft, found: Found = list) -> Verdict:
    """In its Evaluation settings. It has a model at the end of each stratum."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    formula = WCNF()
    formula.nv, formula.hard = variables, hard
    formula.wght, formula.soft = [weight for weight, _ in soft], [clause for _, clause in soft]
    formula.topw = sum(formula.wght) + 1

    class Stratified(RC2Stratified):  # type: ignore[misc]
        def compute_(self) -> Any:
            if (satisfiable := super().compute_()) and self.done < len(self.blop):
                found(self.oracle.get_model()[:variables])
            return satisfiable

    solver = Stratified if len(set(formula.wght)) > 1 else RC2
    model = solver(formula, solver="g3", adapt=True, exhaust=True, minz=True).compute()
    return _without_model(hard) if model is None else (Status.OPTIMUM, model)


def z3(variables: int, hard: Hard, soft: Soft, found: Found) -> Verdict:
    import z3

    def term(clause: list[int]) -> str:
        return f"(or false {' '.join(f'v{lit}' if lit > 0 else f'(not v{-lit})' for lit in clause)})"

    optimize = z3.Optimize()
    optimize.from_string(
        "".join(f"(declare-const v{variable} Bool)" for variable in range(1, variables + 1))
        + "".join(f"(assert {term(clause)})" for clause in hard)
        + "".join(f"(assert-soft {term(clause)} :weight {weight})" for weight, clause in soft)
    )
    if (answer := _interruptibly(optimize.check, optimize.ctx.interrupt)) == z3.unsat:
        return Status.UNSATISFIABLE, ()
    try:
        model = optimize.model()
    except z3.Z3Exception:
        return Status.UNKNOWN, ()
    true = {int(d.name()[1:]) for d in model.decls() if d.name()[0] == "v" and z3.is_true(model[d])}
    if answer == z3.sat:
        return Status.OPTIMUM, true
    # Z3 does not promise that what it has after an interrupt is a model.
    holds = all(any((abs(literal) in true) == (literal > 0) for literal in clause) for clause in hard)
    return (Status.FEASIBLE, true) if holds else (Status.UNKNOWN, ())


def uwrmaxsat(variables: int, hard: Hard, soft: Soft, found: Found) -> Verdict:
    from hermax.core.urmaxsat_py import UWrMaxSAT

    return _through_ipamir(UWrMaxSAT(), variables, hard, soft)


def cashwmaxsat(variables: int, hard: Hard, soft: Soft, found: Found) -> Verdict:
    from hermax.core.cashwmaxsat import CASHWMaxSAT

    return _through_ipamir(CASHWMaxSAT(), variables, hard, soft)


def wmaxcdcl(variables: int, hard: Hard, soft: Soft, found: Found) -> Verdict:
    from hermax.core.wmaxcdcl import WMaxCDCL

    _load(solver := WMaxCDCL(), variables, hard, soft)
    solver.setNInputVars(variables)
    return (Status.OPTIMUM, solver.getModel()) if solver.solve() else _without_model(hard)


def coretrail(variables: int, hard: Hard, soft: Soft, found: Found) -> Verdict:
    from hermax.core.coretrail_native import CoreTrail
    from pysat.formula import WCNF

    _, hard, units = _with_unit_softs(variables, hard, soft)
    solver = CoreTrail(WCNF())
    for clause in hard:
        solver.add_clause(clause)
    for weight, (literal,) in units:
        solver.set_soft(literal, weight)
    _interruptibly(solver.solve, solver.request_stop)
    return _verdict(solver.get_status(), solver.get_model)


PEERS: dict[str, Peer] = {peer.__name__: peer for peer in (rc2, z3, uwrmaxsat, cashwmaxsat, wmaxcdcl, coretrail)}


@contextlib.contextmanager
def _heeding_the_race() -> Iterator[Callable[[], int]]:
    """Gives a test of whether the race has asked for a stop. At other times, that request ends the process."""
    requests = list[int]()
    before = {number: signal.signal(number, lambda number, _: requests.append(number)) for number in STOP_SIGNALS}
    try:
        yield lambda: len(requests)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _interruptibly(solve: Callable[[], Any], interrupt: Callable[[], object]) -> Any:
    """Python handles signals only in the main thread, and not during a native call there."""
    with _heeding_the_race() as stopped, ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solve)
        while wait([solving], PATIENCE).not_done:
            if stopped():
                interrupt()
        return solving.result()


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
    with _heeding_the_race() as stopped:
        solver.set_terminate(stopped)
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


def answer(peer: Peer, formula: FormulaData, found: Callable[[bytes], object] = bytes) -> tuple[Status, bytes]:
    """A peer gets dense variables, whole positive weights and no empty clause."""
    plain, _ = in_clauses(formula)
    numbering, dense_hard, dense_soft = Numbering(), Clauses(), Clauses()
    numbering.translate((plain.hard, 0, dense_hard), (plain.soft, 0, dense_soft))
    scale = lcm(*{weight.denominator for weight in plain.weights})
    soft = [(int(w * scale), clause) for w, clause in zip(plain.weights, dense_soft, strict=True) if w and clause]
    hard = list(dense_hard)

    def values(true: Iterable[int]) -> bytes:
        return numbering.expand(model_of(true, len(numbering)), formula.variables)

    if not all(hard):
        return Status.UNSATISFIABLE, b""
    status, true = peer(len(numbering), hard, soft, lambda true: found(values(true)))
    return status, values(true)


def main(name: str, path: str) -> None:
    with open(os.dup(1), "w", encoding="utf-8") as out, open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)  # a peer's own o, s and v lines are about the renumbered formula
        formula, costs = data_of(read(path)), list[Weight]()

        def show(values: bytes, last: bool = False) -> None:
            cost = formula.cost(values)
            if last or not costs or cost < costs[-1]:
                costs.append(cost)
                print("o", format_weight(formula.stated(cost)), file=out)
                out.writelines(model_line(formula, values, "bits"))
                out.flush()

        status, values = answer(PEERS[name], formula, show)
        if status in (Status.OPTIMUM, Status.FEASIBLE):
            show(values, last=True)
        print("s", STATUS_LINES[status], file=out)


if __name__ == "__main__":
    main(*sys.argv[1:])
