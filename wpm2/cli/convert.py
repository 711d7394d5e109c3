"""wpm2 convert IN OUT."""

import sys
from collections.abc import Iterable

from ..encodings.lowering import in_clauses
from ..errors import InputError, UsageError
from ..formats import FORMATS, extension, opb, wcnf
from ..formats.streams import write_atomically
from ..formula.data import FormulaData
from ..formula.weights import format_weight
from .flags import Parser
from .source import formula_at, warn


def main(arguments: list[str]) -> int:
    parser = Parser(prog="wpm2 convert", description="Writes a formula in the format that OUT's name ends in.")
    parser.add_argument("source", metavar="IN", help="- for standard input")
    parser.add_argument(
        "target", metavar="OUT", help=f"{', '.join(FORMATS)}, then perhaps .gz, .xz or .bz2; - for WCNF"
    )
    flags = parser.parse_args(arguments)
    kind = ".wcnf" if flags.target == "-" or flags.target.startswith("/dev/") else extension(flags.target)
    if kind not in FORMATS:
        raise UsageError(f"OUT must end in one of {', '.join(FORMATS)}, then perhaps .gz, .xz or .bz2")
    formula = formula_at(flags.source)
    try:
        lines = _lines(formula, kind, flags.target)
        if flags.target == "-":
            sys.stdout.writelines(lines)
        else:
            write_atomically(flags.target, lines)
    except InputError as error:
        raise InputError(error.cause, source=flags.target) from None
    except OSError as error:
        raise OSError(error.errno, error.strerror, None if flags.target == "-" else flags.target) from None
    return 0


def _lines(formula: FormulaData, kind: str, target: str) -> Iterable[str]:
    if kind in (".opb", ".wbo"):
        yield from opb.lines(formula, soft_constraints=kind == ".wbo")
        return
    clauses, offset = in_clauses(formula)
    if offset:
        warn(
            target,
            [f"WCNF has no negative costs; add {format_weight(offset)} to a cost to get the original one"],
        )
        yield f"c add {format_weight(offset)} to a cost to get the original one\n"
    for variable, name in enumerate(formula.names, 1):
        yield f"c variable {variable} is {name}\n"
    yield from wcnf.lines(clauses) if kind == ".wcnf" else wcnf.cnf_lines(clauses)
