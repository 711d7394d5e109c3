"""The output of the MaxSAT Evaluation: writing ours, and checking anyone's."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError, quoted
from ..formula.clauses import model_of
from ..formula.data import FormulaData
from ..formula.result import Status
from ..formula.variables import used_variables
from ..formula.weights import Weight, format_weight, parse_weight
from .literals import literal_pieces
from .names import QUOTED, spelled
from .streams import CHUNK, lines_of

STATUS_LINES = {
    Status.OPTIMUM: "OPTIMUM FOUND",
    Status.FEASIBLE: "SATISFIABLE",
    Status.UNSATISFIABLE: "UNSATISFIABLE",
    Status.UNKNOWN: "UNKNOWN",
}
EXIT_CODES = {Status.OPTIMUM: 30, Status.UNSATISFIABLE: 20, Status.FEASIBLE: 10, Status.UNKNOWN: 0}
NEXT_BEST = "c next best"  # in a list of models, before each but the first. The s line speaks of the first
_TO_DIGITS, _FROM_DIGITS = bytes.maketrans(b"\0\1", b"01"), bytes.maketrans(b"01", b"\0\1")


def model_line(formula: FormulaData, values: bytes, style: str | None) -> Iterator[str]:
    """The v line, in pieces. By default it has bits, or names if the file had them."""
    if style == "bits" or (style is None and not formula.prefix and not formula.names):
        yield "v "
        for start in range(1, len(values), CHUNK):
            yield values[start : start + CHUNK].translate(_TO_DIGITS).decode()
    elif formula.names:
        yield "v"
        for name, true in zip(formula.names, values[1:], strict=True):
            yield f" {spelled(name)}" if true else f" -{spelled(name)}"
    else:
        yield "v " if len(values) > 1 else "v"
        yield from literal_pieces(values, " ", formula.prefix)
    yield "\n"


class Answer(NamedTuple):
    status: Status
    cost: Weight | None  # of the last o line
    lines: list[list[str]]  # the words of the last run of v lines


class IncompleteModel(InputError):
    """What is there may be right. A solver that was stopped leaves such a model."""


def read_answer(chunks: Iterable[bytes]) -> Answer:
    statuses = {line: status for status, line in STATUS_LINES.items()} | {"OPTIMUM": Status.OPTIMUM}
    status, cost, lines, continued = None, None, list[list[str]](), False
    listing = False
    for number, line in enumerate(lines_of(chunks), 1):
        words = re.findall(rf"[-+~]*{QUOTED}|\S+", line) if '"' in line else line.split()
        kind, rest = words[0].lower() if words else "c", words[1:]
        listing |= words == NEXT_BEST.split()
        if listing and kind != "s":
            continue
        try:
            if kind == "s":
                if (stated := statuses.get(" ".join(rest).upper())) is None or status not in (None, stated):
                    raise InputError(f"{quoted(line)} is no status, or contradicts an earlier one")
                status, continued = stated, False
            elif kind == "o":
                cost, continued = _cost(rest[0] if rest else ""), False
            elif kind == "v" and continued:
                lines.append(rest)
            elif kind == "v":
                lines, continued = [rest], True
        except InputError as error:
            raise InputError(error.cause, number) from None
    if status is None:
        raise InputError("there is no s line")
    return Answer(status, cost, lines)


def _cost(word: str) -> Weight:
    above, _, below = word.partition("/")
    if not (denominator := parse_weight(below or "1", "cost")):
        raise InputError(f"{quoted(word)} is not a cost")
    return Fraction(parse_weight(above, "cost")) / denominator


def check(formula: FormulaData, answer: Answer) -> Weight | None:
    """The cost of the answer's model, or None if it claims none. Raises InputError where it is wrong.

    Less is better: for a file with max:, this is the negated objective.
    """
    if answer.status is Status.UNSATISFIABLE and (any(answer.lines) or answer.cost is not None):
        raise InputError("the answer claims UNSATISFIABLE, but gives a cost or a model")
    if not answer.lines or answer.status is Status.UNSATISFIABLE:
        if answer.status in (Status.OPTIMUM, Status.FEASIBLE):
            raise IncompleteModel("the answer claims a model, but has no v line")
        return None
    read = _from_bits if _are_bits(answer.lines, formula.variables) else _from_literals
    values = read(formula, answer.lines)
    if fault := formula.fault(values):
        raise InputError(fault)
    cost = formula.cost(values)
    if answer.cost is not None and answer.cost != (stated := formula.stated(cost)):
        raise InputError(f"the o line says {format_weight(answer.cost)}, but the model costs {format_weight(stated)}")
    return cost


def _are_bits(lines: list[list[str]], variables: int) -> bool:
    if any(word.strip("01") for words in lines for word in words):
        return False
    too_few = sum(len(word) for words in lines for word in words) < variables
    return not (too_few and any(len(words) > 1 and max(map(len, words)) > 1 for words in lines))  # as in v 1 10 11


def _from_bits(formula: FormulaData, lines: list[list[str]]) -> bytes:
    """The lines are one model, unless each is a whole one. A solver may add variables of its own."""
    count, rows = formula.variables, ["".join(words) for words in lines]
    repeated = 1 < count <= len(rows[0]) and all(len(row) == len(rows[0]) for row in rows)
    bits = (rows[-1] if repeated else "".join(rows))[:count]
    if len(bits) < count:
        _require_values(variable for variable in used_variables(formula) if variable > len(bits))
    return (b"0" + bits.encode()).translate(_FROM_DIGITS).ljust(count + 1, b"\0")


def _from_literals(formula: FormulaData, lines: list[list[str]]) -> bytes:
    """The lines are one model, until one of them starts over with the first variable."""
    count, ids = formula.variables, {name: variable for variable, name in enumerate(formula.names, 1)}
    numbered = re.compile(rf"(?:{formula.prefix or 'x'})?([0-9]{{1,12}})")
    given: dict[int, int] = {}  # per variable, its true literal
    for words in lines:
        for place, word in enumerate(words):
            name = word.lstrip("+-~").strip('"')
            if name in ids:
                variable = ids[name]
            elif match := numbered.fullmatch(name):
                variable = int(match[1])
            else:
                raise InputError(f"{quoted(word)} on the v line is not a literal of this formula")
            if not place and variable == next(iter(given), None):
                given = {}
            literal = -variable if word[0] in "-~" else variable
            # A solver may add a closing 0, and variables of its own.
            if 0 < variable <= count and given.setdefault(variable, literal) != literal:
                raise InputError(f"the v line gives {quoted(name)} both values")
    if len(given) < count:
        _require_values(variable for variable in used_variables(formula) if variable not in given)
    return model_of(given.values(), count)


def _require_values(missing: Iterable[int]) -> None:
    if (first := min(missing, default=None)) is not None:
        raise IncompleteModel(f"the model gives no value to variable {first}")
