"""WCNF, with a `p` line or in the 2022 format, UpMax's partitioned WCNF, PySAT's WCNF+, and plain CNF."""

from collections.abc import Iterable, Iterator, Sequence

from ..errors import InputError, quoted
from ..formula.data import Constraint, FormulaData
from ..formula.pace import Spend, paced
from ..formula.sizes import MAX_VARIABLE
from ..formula.weights import Weight, decimal_text, parse_weight
from .dimacs import Scanner

_HEADER_LENGTHS = {b"cnf": (4,), b"cnf+": (4,), b"wcnf": (4, 5), b"wcnf+": (4, 5), b"pwcnf": (6,)}


class Reader:
    def __init__(self, spend: Spend) -> None:
        self.spend = spend
        self.formula = formula = FormulaData()
        self.scanner = Scanner(formula.hard, formula.soft, formula.weights, self._header, self._sum)
        self.header_line = self.variables = self.clauses = 0

    def read(self, chunks: Iterable[bytes]) -> FormulaData:
        scanner = self.scanner
        try:
            for chunk in chunks:
                try:
                    scanner.feed(chunk)
                except InputError as error:
                    raise InputError(error.cause, scanner.line) from None
            if scanner.open_line:
                cause = "the last clause has no closing 0 or bound, so the file may be cut short"
                raise InputError(cause, scanner.open_line)
            self.formula.warnings = list(self._doubts()) if self.header_line else []
            if not self.header_line and not self._count():
                self.formula.warnings.append("the file has no clause")
            return self.formula
        finally:
            del self.scanner  # it refers back to this reader

    def _header(self, line: bytes) -> None:
        if self.header_line:
            raise InputError(f"a second p line; the first is line {self.header_line}")
        if self._count():
            raise InputError("the p line must come before the clauses")
        words = line.lower().split()
        if b"c" in words:
            words = words[: words.index(b"c")]
        lengths = _HEADER_LENGTHS.get(b"".join(words[1:2]), ())
        if len(words) not in lengths or not all(word.isdigit() for word in words[2:4]):
            expected = "'p wcnf VARIABLES CLAUSES [TOP]' or 'p cnf VARIABLES CLAUSES'"
            raise InputError(f"expected {expected}, not {quoted(line)}")
        variables, self.clauses = (int(parse_weight(word.decode(), "count")) for word in words[2:4])
        if variables > MAX_VARIABLE:
            raise InputError(f"{quoted(variables)} variables are beyond the limit of {MAX_VARIABLE}")
        self.formula.declared = self.variables = variables
        self.header_line = self.scanner.line
        self.scanner.plain = words[1].startswith(b"cnf")
        self.scanner.partitioned = words[1] == b"pwcnf"
        if len(words) >= 5:
            self.scanner.top = top = parse_weight(words[4].decode(errors="replace"), "top weight")
            if top <= 0:
                raise InputError("the top weight must be positive")

    def _sum(self, literals: Sequence[int], coefficients: list[Weight] | None, relation: str, bound: Weight) -> None:
        factors = coefficients or [1] * len(literals)
        terms = tuple((factor, (literal,)) for factor, literal in zip(factors, literals, strict=True))
        self.formula.add_constraint(Constraint(terms, relation, bound))

    def _count(self) -> int:
        return len(self.formula.hard) + len(self.formula.soft) + len(self.formula.constraints)

    def _doubts(self) -> Iterator[str]:
        formula, top = self.formula, self.scanner.top
        header = f"line {self.header_line}"
        if (clauses := self._count()) != self.clauses:
            yield f"{header} declares {quoted(self.clauses)} clauses, but there are {clauses}"
        if formula.variables > self.variables:
            yield f"{header} declares {self.variables} variables, but variable {formula.variables} occurs"
        if self.scanner.above_top_line:
            yield f"line {self.scanner.above_top_line} has a weight above top; such clauses are read as hard"
        if top is not None and len(formula.hard) and top < sum(paced(formula.weights, self.spend, 0)):
            yield f"{header} gives a top below the sum of the soft weights; clauses at top are still hard"


def lines(formula: FormulaData) -> Iterator[str]:
    """The 2022 format, for a formula of clauses alone with no negative weight."""
    for clause in formula.hard:
        yield " ".join(["h", *map(str, clause), "0\n"])
    for weight, clause in zip(formula.weights, formula.soft, strict=True):
        yield " ".join([decimal_text(weight), *map(str, clause), "0\n"])
    if (last := formula.variables) > max(formula.hard.variables, formula.soft.variables):
        yield f"h {last} -{last} 0\n"  # the format has no other way to declare a variable


def cnf_lines(formula: FormulaData) -> Iterator[str]:
    if len(formula.hard) or set(formula.weights) - {1}:
        raise InputError("plain CNF holds only soft clauses of weight 1; write a .wcnf file")
    yield f"p cnf {formula.variables} {len(formula.soft)}\n"
    for clause in formula.soft:
        yield " ".join([*map(str, clause), "0\n"])
