"""wpm2 verify FILE OUTPUT."""

import argparse

from ..errors import InputError, UsageError
from ..formats.evaluation import check, read_answer
from ..formats.streams import lines_of, text_chunks
from ..formula.data import FormulaData
from ..formula.result import Status
from ..formula.weights import Weight, format_weight, parse_weight
from ..runtime.budget import Budget, LimitReached
from .flags import Parser
from .source import formula_at, label, reading
from .watchdog import Watchdog

RETRY_SECONDS = 2
PROOFS = {Status.OPTIMUM: "optimality", Status.UNSATISFIABLE: "unsatisfiability"}


def main(arguments: list[str]) -> int:
    flags = _flags(arguments)
    formula = formula_at(flags.file)
    with reading(flags.output) as stream:
        text = list(text_chunks(stream, lambda _: None))
        answer = read_answer(text)
        cost = check(formula, answer)
    findings = []
    if cost is not None:
        worth = "has the value" if formula.maximizes else "costs"
        findings.append(f"the model satisfies the hard constraints and {worth} {format_weight(formula.stated(cost))}")
    if flags.certificate is not None:
        findings.append(_certified(formula, text, answer.status, cost, flags))
    elif answer.status in PROOFS:
        findings.append(_solved_again(formula, answer.status, cost, flags))
    print("; ".join(findings) or "the answer claims nothing")
    return 0


def _flags(arguments: list[str]) -> argparse.Namespace:
    parser = Parser(prog="wpm2 verify", description="Checks any solver's answer. Exits with 0 if it holds.")
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("output", metavar="OUTPUT", help="what the solver printed; - for standard input")
    parser.add_argument("--certificate", metavar="FILE", help="check this proof, instead of solving again")
    parser.add_argument("--export", metavar="FOLDER", help="write its refutation.cnf and refutation.drat there")
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help=f"for testing a claimed proof (default: {RETRY_SECONDS}, and none with a certificate)",
    )
    flags = parser.parse_args(arguments)
    if [flags.file, flags.output, flags.certificate].count("-") > 1:
        raise UsageError("only one of the files can be standard input")
    if flags.export is not None and flags.certificate is None:
        raise UsageError("--export needs --certificate")
    if flags.time_limit is not None and not flags.time_limit >= 0:
        raise UsageError(f"time_limit must be a number of at least 0, not {flags.time_limit}")
    return flags


def _certified(
    formula: FormulaData, text: list[bytes], status: Status, cost: Weight | None, flags: argparse.Namespace
) -> str:
    from ..certificates.checker.reading import verify
    from ..certificates.export import export

    try:
        with Watchdog(Budget(flags.time_limit), None) as watchdog, watchdog.breaking_in():
            with reading(flags.certificate) as stream:
                verdict = verify(formula, lines_of(text_chunks(stream, lambda _: None)))
            finding = _judged(formula, status, cost, verdict.lower_bound, flags.certificate)
            _check_stated_bounds(formula, text, verdict.lower_bound, flags.certificate)
            if flags.export is not None:  # last, since another checker would accept the export of a weaker claim
                export(verdict.clauses, flags.export, _proved(formula, verdict.lower_bound))
    except LimitReached:
        raise InputError("stopped before the check was complete", source=label(flags.certificate)) from None
    return finding


def _proved(formula: FormulaData, bound: Weight | None) -> str:
    if bound is None:
        return "there is no model"
    if formula.maximizes:
        return f"no model has a value above {format_weight(-bound)}"
    return f"no model costs less than {format_weight(bound)}"


def _judged(formula: FormulaData, status: Status, cost: Weight | None, bound: Weight | None, path: str) -> str:
    proved = _proved(formula, bound)
    if cost is not None and (bound is None or cost < bound):
        raise InputError(f"the model contradicts the proof that {proved}; the checker is at fault", source=label(path))
    if status not in PROOFS:
        return f"the certificate proves that {proved}"
    if bound != cost:
        cause = f"{PROOFS[status]} is claimed, but the certificate only proves that {proved}"
        raise InputError(cause, source=label(path))
    return f"the certificate proves {PROOFS[status]}"


def _check_stated_bounds(formula: FormulaData, text: list[bytes], bound: Weight | None, path: str) -> None:
    """A stopped run states its bound in a comment."""
    for line in lines_of(text):
        match line.split(maxsplit=4):
            case ["c", "lower" | "upper" as side, "bound", number] if (side == "upper") == formula.maximizes:
                if bound is not None and formula.stated(parse_weight(number, "bound")) > bound:
                    raise InputError(f"the {side} bound {number} is claimed, but not proved", source=label(path))


def _solved_again(formula: FormulaData, status: Status, cost: Weight | None, flags: argparse.Namespace) -> str:
    from ..api.solve import solve

    claim = PROOFS[status]
    own = solve(formula, time_limit=RETRY_SECONDS if flags.time_limit is None else flags.time_limit, no_mip=True)
    if own.cost is not None and (cost is None or formula.stated(own.cost) < cost):
        raise InputError(f"{claim} is claimed, but a model costs {format_weight(own.cost)}", source=flags.output)
    confirmed = own.status is status or (cost is not None and not formula.maximizes and own.lower_bound == cost)
    return f"{claim} is confirmed" if confirmed else f"{claim} was neither confirmed nor refuted"
