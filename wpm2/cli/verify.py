"""wpm2 verify FILE OUTPUT."""

from ..api.solve import solve
from ..errors import InputError, UsageError
from ..formats.evaluation import check, read_answer
from ..formats.streams import text_chunks
from ..formula.result import Status
from ..formula.weights import format_weight
from .flags import Parser
from .source import formula_at, reading


def main(arguments: list[str]) -> int:
    parser = Parser(prog="wpm2 verify", description="Checks any solver's answer. Exits with 0 if it holds.")
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("output", metavar="OUTPUT", help="what the solver printed; - for standard input")
    parser.add_argument(
        "--time-limit",
        type=float,
        default=2,
        metavar="SECONDS",
        help="for testing a claimed proof (default: 2)",
    )
    flags = parser.parse_args(arguments)
    if flags.file == flags.output == "-":
        raise UsageError("only one of FILE and OUTPUT can be standard input")
    formula = formula_at(flags.file)
    with reading(flags.output) as stream:
        answer = read_answer(text_chunks(stream, lambda _: None))
        cost = check(formula, answer)
    findings = [] if cost is None else [f"the model satisfies the hard constraints and costs {format_weight(cost)}"]
    if answer.status in (Status.OPTIMUM, Status.UNSATISFIABLE):
        claim = "optimality" if cost is not None else "unsatisfiability"
        own = solve(formula, time_limit=flags.time_limit, no_mip=True)
        if own.cost is not None and (cost is None or own.cost < cost):
            raise InputError(f"{claim} is claimed, but a model costs {format_weight(own.cost)}", source=flags.output)
        confirmed = own.status is answer.status or (cost is not None and own.lower_bound == cost)
        findings.append(f"{claim} is confirmed" if confirmed else f"{claim} was neither confirmed nor refuted")
    print("; ".join(findings) or "the answer claims nothing")
    return 0
