"""wpm2 convert IN OUT."""

import sys

from ..encodings.lowering import file_lines
from ..errors import InputError, UsageError
from ..formats import FORMATS, extension
from ..formats.streams import write_atomically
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
    name = "<stdout>" if flags.target == "-" else flags.target
    try:
        lines = file_lines(formula, kind, lambda warning: warn(name, [warning]))
        if flags.target == "-":
            sys.stdout.writelines(lines)
        else:
            write_atomically(flags.target, lines)
    except InputError as error:
        raise InputError(error.cause, source=name) from None
    except OSError as error:
        raise OSError(error.errno, error.strerror, None if flags.target == "-" else flags.target) from None
    return 0
