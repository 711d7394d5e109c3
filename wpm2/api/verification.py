"""Whether an answer holds: its model on the formula, and its claim by a certificate or by solving again."""

import os
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

from ..errors import InputError, VerificationError, quoted
from ..formats import opened
from ..formats.streams import lines_of, text_chunks
from ..formula.data import FormulaData
from ..formula.pace import unlimited
from ..formula.result import Result, Status, assumptions_of, satisfies, values_of
from ..formula.weights import Weight, format_weight
from .levels import Levels
from .solve import as_formula, solve
from .solver import Solver

if TYPE_CHECKING:
    from ..certificates.checker.reading import Verdict

RETRY_SECONDS = 2
PROOFS = {Status.OPTIMUM: "optimality", Status.UNSATISFIABLE: "unsatisfiability"}


def verify(formula: Any, result: Result, certificate: str | os.PathLike[str] | None = None) -> str:
    """Checks a result of a Solver, or of what solve() takes, and says what holds. Raises VerificationError if not.

    Without a certificate, a claimed proof is only tested by a short solve.
    """
    from ..certificates.checker.plain import plain

    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {quoted(result)}")
    if not isinstance(certificate, str | os.PathLike | None):
        raise InputError(f"certificate must be a path, not {quoted(certificate)}")
    data, levels = _contents(formula)
    cost = _cost(data, levels, result)
    findings = [] if result.cost is None else [model_finding(data, data.stated(result.cost))]
    question = plain(data, assumptions_of(result), levels.scaled if levels else ())
    if certificate is not None:
        with opened(path := os.fspath(certificate)) as stream:
            try:
                bound = verdict_on(question, stream).lower_bound
                findings.append(judged(question, result.status, cost, bound))
                _check_bounds(data, levels, result, bound)
            except InputError as error:
                raise VerificationError(error.cause, error.line, path) from None
    elif result.status in PROOFS:
        findings.append(solved_again(question, result.status, cost, RETRY_SECONDS))
    return "; ".join(findings) or "the answer claims nothing"


def _contents(source: Any) -> tuple[FormulaData, Levels | None]:
    if not isinstance(source, Solver):
        return as_formula(source), None
    session = source._current_session()
    return session.formula, session.levels(source._labels, unlimited) if source._labels.has_levels else None


def _cost(formula: FormulaData, levels: Levels | None, result: Result) -> Weight | None:
    """Of the result's model, with the levels' weights."""
    values = values_of(result).ljust(formula.variables + 1, b"\0") if values_of(result) else b""
    if not bool(values) == (result.cost is not None) == (result.status in (Status.OPTIMUM, Status.FEASIBLE)):
        raise VerificationError(f"the status {result.status.name}, the cost and the model do not go together")
    if not values:
        return None
    if fault := formula.fault(values):
        raise VerificationError(fault)
    for literal in assumptions_of(result):
        if abs(literal) >= len(values) or not satisfies(values, [literal]):
            raise VerificationError(f"the assumption {literal} is false")
    if (stated := formula.stated(formula.cost(values))) != result.cost:
        raise VerificationError(f"the result says {quoted(result.cost)}, but the model costs {format_weight(stated)}")
    violated = formula.violated(values)
    if levels and levels.unscaled(replace(result, violated=violated)).level_costs != result.level_costs:
        raise VerificationError("the costs of the levels are not those of the model")
    return formula.price(violated, values, levels.scaled if levels else formula.weights)


def _check_bounds(formula: FormulaData, levels: Levels | None, result: Result, bound: Weight | None) -> None:
    if bound is None:
        return
    bound = max(bound, formula.least_cost(levels.scaled if levels else formula.weights))
    claimed = result.stats.get("upper_bound") if formula.maximizes else result.lower_bound
    pairs = [] if claimed is None else [(formula.stated(claimed), bound)]
    if levels and claimed is not None:
        violated = [] if result.cost is None else formula.violated(values_of(result))
        proved = levels.unscaled(replace(result, lower_bound=bound, violated=violated)).level_bounds
        pairs = [
            (claimed, sum(proved.values())),
            *((result.level_bounds.get(n, least), least) for n, least in proved.items()),
        ]
    for stated, least in pairs:
        if stated > least:
            raise VerificationError(f"the bound {format_weight(formula.stated(stated))} is claimed, but not proved")


# The rest serves the command too. Costs are the formula's own, also where its file says max:.


def model_finding(formula: FormulaData, cost: Weight) -> str:
    worth = "has the value" if formula.maximizes else "costs"
    return f"the model satisfies the hard constraints and {worth} {format_weight(formula.stated(cost))}"


def verdict_on(formula: FormulaData, certificate: IO[bytes], for_export: bool = False) -> "Verdict":
    from ..certificates.checker import reading

    return reading.verify(formula, lines_of(text_chunks(certificate, lambda _: None)), for_export)


def in_words(formula: FormulaData, bound: Weight | None) -> str:
    if bound is None:
        return "there is no model"
    if formula.maximizes:
        return f"no model has a value above {format_weight(-bound)}"
    return f"no model costs less than {format_weight(bound)}"


def judged(formula: FormulaData, status: Status, cost: Weight | None, bound: Weight | None) -> str:
    proved = in_words(formula, bound)
    if cost is not None and (bound is None or cost < bound):
        raise VerificationError(f"the model contradicts the proof that {proved}; the checker is at fault")
    if status not in PROOFS:
        return f"the certificate proves that {proved}"
    if bound != cost:
        raise VerificationError(f"{PROOFS[status]} is claimed, but the certificate only proves that {proved}")
    return f"the certificate proves {PROOFS[status]}"


def solved_again(formula: FormulaData, status: Status, cost: Weight | None, seconds: float) -> str:
    claim, own = PROOFS[status], solve(formula, time_limit=seconds, no_mip=True)
    if own.cost is not None and (cost is None or formula.stated(own.cost) < cost):
        raise VerificationError(f"{claim} is claimed, but a model costs {format_weight(own.cost)}")
    confirmed = own.status is status or (cost is not None and not formula.maximizes and own.lower_bound == cost)
    return f"{claim} is confirmed" if confirmed else f"{claim} was neither confirmed nor refuted"
