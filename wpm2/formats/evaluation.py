"""The output of the MaxSAT Evaluation: writing ours, and checking anyone's."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError, quoted
from ..formula.data import FormulaData
from ..formula.result import Status
from ..formula.weights import Weight, format_weight, parse_weight

STATUS_LINES = {
    Status.OPTIMUM: "OPTIMUM FOUND",
    Status.FEASIBLE: "SATISFIABLE",
    Status.UNSATISFIABLE: "UNSATISFIABLE",
    Status.UNKNOWN: "UNKNOWN",
}
EXIT_CODES = {Status.OPTIMUM: 30, Status.UNSATISFIABLE: 20, Status.FEASIBLE: 10, Status.UNKNOWN: 0}
_TO_DIGITS, _FROM_DIGITS = bytes.maketrans(b"\0\1", b"01"), bytes.maketrans(b"01", b"\0\1")


def model_line(formula: FormulaData, values: bytes, style: str | None) -> Iterator[str]:
    """The v line, in pieces. By default it has bits, or names if the file had them."""
    named = bool(formula.prefix or formula.names)
    name = formula.name if named else str
    bits = style == "bits" or (style is None and not named)
    yield "v " if bits else "v"
    for start in range(1, len(values), 1 << 16):
        part = values[start : start + (1 << 16)]
        if bits:
            yield part.translate(_TO_DIGITS).decode()
        else:
            yield "".join([(" " if true else " -") + name(v) for v, true in enumerate(part, start)])
    yield "\n"


class Answer(NamedTuple):
    status: Status
    cost: Weight | None  # of the last o line
    words: list[str] | None  # of the v lines


def read_answer(chunks: Iterable[bytes]) -> Answer:
    statuses = {line: status for status, line in STATUS_LINES.items()} | {"OPTIMUM": Status.OPTIMUM}
    status, cost, words, continued = None, None, None, False
    for number, line in enumerate(b"".join(chunks).decode(errors="replace").split("\n"), 1):
        kind, *rest = line.split() or ["c"]
        kind = kind.lower()
        try:
            if kind == "s":
                if (stated := statuses.get(" ".join(rest).upper())) is None or status not in (None, stated):
                    raise InputError(f"{quoted(line)} is no status, or contradicts an earlier one")
                status = stated
            elif kind == "o":
                above, _, below = "".join(rest[:1]).partition("/")
                cost = Fraction(parse_weight(above, "cost")) / (parse_weight(below or "1", "cost") or 1)
            elif kind == "v":  # a v line continues the one before, unless a new model was announced
                words = (words or []) if continued else []
                words += rest
        except InputError as error:
            raise InputError(error.cause, number) from None
        continued = kind == "v" or (continued and kind not in ("o", "s"))
    if status is None:
        raise InputError("there is no s line")
    return Answer(status, cost, words)


def check(formula: FormulaData, answer: Answer) -> Weight | None:
    """The cost of the answer's model, or None if it claims none. Raises InputError where it is wrong."""
    if answer.status is Status.UNSATISFIABLE and (answer.words or answer.cost is not None):
        raise InputError("the answer claims UNSATISFIABLE, but gives a cost or a model")
    if answer.words is None:
        if answer.status in (Status.OPTIMUM, Status.FEASIBLE):
            raise InputError("the answer claims a model, but has no v line")
        return None
    values = _values(formula, answer.words)
    if fault := formula.fault(values):
        raise InputError(fault)
    cost = formula.cost(values)
    if answer.cost is not None and answer.cost != cost:
        raise InputError(f"the o line says {format_weight(answer.cost)}, but the model costs {format_weight(cost)}")
    return cost


def _values(formula: FormulaData, words: list[str]) -> bytes:
    count, bits = formula.variables, "".join(words)
    values = bytearray(b"\0" + b"\2" * count)  # 2 for not given
    if not bits.strip("01") and words not in (["1", "0"][: 2 * (count == 1)], []):
        values[1 : 1 + len(bits)] = bits.encode().translate(_FROM_DIGITS)
    else:
        ids = {name: variable for variable, name in enumerate(formula.names, 1)}
        for word in words:
            name, true = word.lstrip("+-~"), word[0] not in "-~"
            numbered = re.fullmatch(rf"(?:{formula.prefix or 'x'})?([0-9]{{1,12}})", name)
            if name not in ids and not numbered:
                raise InputError(f"{quoted(word)} on the v line is not a literal of this formula")
            variable = ids.get(name) or int(numbered[1] if numbered else 0)
            if 0 < variable <= count:  # solvers may add a closing 0, and variables of their own
                if values[variable] == (not true):
                    raise InputError(f"the v line gives {quoted(name)} both values")
                values[variable] = true
    if 2 in values:
        used = {abs(literal) for clauses in (formula.hard, formula.soft) for literal in clauses.literals}
        for constraint in (*formula.constraints, *(c for group in formula.groups.values() for c in group)):
            used.update(abs(literal) for _, product in constraint.terms for literal in product)
        if missing := [variable for variable in used if values[variable] == 2]:
            raise InputError(f"the model gives no value to variable {min(missing)}")
    return bytes(values.replace(b"\2", b"\0"))
