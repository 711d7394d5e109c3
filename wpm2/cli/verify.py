"""wpm2 verify FILE OUTPUT."""

import argparse

from ..api.verification import PROOFS, RETRY_SECONDS, in_words, judged, model_finding, solved_again, verdict_on
from ..errors import InputError, UsageError, VerificationError
from ..formats.evaluation import check, read_answer
from ..formats.streams import lines_of, text_chunks
from ..formula.data import FormulaData
from ..formula.result import Status
from ..formula.weights import Weight, parse_weight
from ..runtime.budget import Budget, LimitReached
from .flags import Parser
from .source import formula_at, label, reading
from .watchdog import Watchdog


def main(arguments: list[str]) -> int:
    flags = _flags(arguments)
    formula = formula_at(flags.file)
    with reading(flags.output) as stream:
        text = list(text_chunks(stream, lambda _: None))
        answer = read_answer(text)
        cost = check(formula, answer)
    findings = [] if cost is None else [model_finding(formula, cost)]
    if flags.certificate is not None:
        findings.append(_certified(formula, text, answer.status, cost, flags))
    elif answer.status in PROOFS:
        seconds = RETRY_SECONDS if flags.time_limit is None else flags.time_limit
        try:
            findings.append(solved_again(formula, answer.status, cost, seconds))
        except VerificationError as error:
            raise InputError(error.cause, source=label(flags.output)) from None
    print("; ".join(findings) or "the answer claims nothing")
    return 0


def _flags(arguments: list[str]) -> argparse.Namespace:
    parser = Parser(prog="wpm2 verify", description="Checks any solver's answer. Exits with 0 if it holds.")
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("output", metavar="OUTPUT", help="what the solver printed; - for standard input")
    parser.add_argument("--certificate", metavar="FILE", help="check this proof, instead of solving again")
    parser.add_argument("--export", metavar="FOLDER", help="write its steps on clauses there, for a DRAT checker")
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
    from ..certificates.export import export

    try:
        with Watchdog(Budget(flags.time_limit), None) as watchdog, watchdog.breaking_in():
            with reading(flags.certificate) as stream:
                bound, clauses = verdict_on(formula, stream, for_export=flags.export is not None)
                finding = judged(formula, status, cost, bound)
                _check_stated_bounds(formula, text, bound)
            if flags.export is not None:  # last, since another checker would accept the export of a weaker claim
                export(clauses, flags.export, in_words(formula, bound))
                if count := len(clauses.reasons or ()):
                    finding += (
                        f"; a DRAT checker takes {count} clauses of the export on trust, which come from linear rows"
                    )
    except LimitReached:
        raise InputError("stopped before the check was complete", source=label(flags.certificate)) from None
    return finding


def _check_stated_bounds(formula: FormulaData, text: list[bytes], bound: Weight | None) -> None:
    """A stopped run states its bound in a comment."""
    for line in lines_of(text):
        match line.split(maxsplit=4):
            case ["c", "lower" | "upper" as side, "bound", number] if (side == "upper") == formula.maximizes:
                if bound is not None and formula.stated(parse_weight(number, "bound")) > bound:
                    raise InputError(f"the {side} bound {number} is claimed, but not proved")
