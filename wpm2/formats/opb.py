"""OPB and WBO: pseudo-Boolean constraints, with an objective or with soft constraints."""

import re
from collections.abc import Iterable, Iterator

from ..errors import InputError, quoted
from ..formula.data import Constraint, FormulaData, Term
from ..formula.sizes import MAX_TOKEN, MAX_VARIABLE
from ..formula.weights import Weight, format_weight, parse_weight

_TOKEN = re.compile(
    r"""(?P<keyword>(?:min|max|soft)[ \t]*:)
      | (?P<number>(?:[+-][ \t]*)?[0-9.][0-9.,]*(?:e[+-]?[0-9]+)?)
      | (?P<literal>(?:~[ \t]*)?[a-z_]\w*(?:\[[\w,]*\])*)
      | (?P<relation>[<>]=?|==?)
      | (?P<mark>\S)""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_NUMBERED = re.compile(r"([a-z_]+)([1-9][0-9]*)", re.IGNORECASE)
_DECLARED = re.compile(r"#(variable|constraint)\s*=\s*([0-9]{1,30})", re.IGNORECASE)


class Reader:
    def __init__(self) -> None:
        self.ids: dict[str, int] = {}  # by first appearance; the final numbers need all the names
        self.declared: dict[str, int] = {}
        self.objective: list[Term] | None = None
        self.constraints: list[tuple[Weight | None, Constraint]] = []
        self.top: Weight | None = None
        self.has_top_line = False
        self.line = 0
        self.tokens: Iterator[tuple[str, str]] = iter(())
        self.kind = self.text = ""

    def read(self, chunks: Iterable[bytes]) -> FormulaData:
        self.tokens = self._tokens(chunks)
        self._advance()
        while self.kind != "end":
            self._statement()
        return self._formula()

    def _tokens(self, chunks: Iterable[bytes]) -> Iterator[tuple[str, str]]:
        line, in_comment, line_start = 1, False, True
        for chunk in chunks:
            for index, text in enumerate(chunk.decode(errors="replace").split("\n")):
                if index:
                    line, in_comment, line_start = line + 1, False, True
                for match in () if in_comment else _TOKEN.finditer(text):
                    if match[0] == "\x1a" or (match[0] == "*" and line_start):
                        in_comment = True
                        for key, count in _DECLARED.findall(text):
                            self.declared.setdefault(key.lower(), int(count))
                        break
                    self.line, line_start = line, match[0] == ";"
                    yield match.lastgroup or "", match[0]
        yield "end", ""

    def _advance(self) -> str:
        text = self.text
        self.kind, self.text = next(self.tokens, ("end", ""))
        return text

    def _expect(self, what: str, found: bool) -> str:
        if not found:
            instead = "the file ends, so it may be cut short" if self.kind == "end" else ""
            raise InputError(f"expected {what}, but {instead or 'found ' + quoted(self.text)}", self.line)
        return self._advance()

    def _number(self, what: str) -> Weight:
        line, text = self.line, self._expect(f"a {what}", self.kind == "number")
        try:
            return int(text) if len(text) < 20 else parse_weight("".join(text.split()), what)
        except ValueError:
            try:
                return parse_weight("".join(text.split()), what)
            except InputError as error:
                raise InputError(error.cause, line) from None

    def _statement(self) -> None:
        keyword = self.text[:3].lower() if self.kind == "keyword" else ""
        if keyword == "max":
            raise InputError("'max:' is not supported; negate the coefficients and write 'min:'", self.line)
        if keyword and (self.objective is not None or self.has_top_line):
            raise InputError("a file has one 'min:' or 'soft:' line at most", self.line)
        if keyword:
            self._advance()
        if keyword == "min":
            self.objective = self._terms()
        elif keyword:
            self.has_top_line = True
            self.top = None if self.text == ";" else self._number("top cost")
        else:
            self.constraints.append((self._weight(), self._constraint()))
        self._expect("';'", self.text == ";")

    def _weight(self) -> Weight | None:
        if self.text != "[":
            return None
        self._advance()
        if (weight := self._number("weight")) < 0:
            raise InputError("the weight of a soft constraint must not be negative", self.line)
        self._expect("']'", self.text == "]")
        return weight

    def _constraint(self) -> Constraint:
        terms = self._terms()
        if self.text in ("<", ">"):
            raise InputError(f"'{self.text}' is not supported; write '{self.text}='", self.line)
        relation = self._expect("a term, '>=', '<=' or '='", self.kind == "relation")
        return Constraint(tuple(terms), relation.replace("==", "="), self._number("bound"))

    def _terms(self) -> list[Term]:
        terms: list[Term] = []
        while self.kind == "number" or self.text in ("+", "-") or (self.kind == "literal" and not terms):
            if self.kind == "number":
                coefficient = self._number("coefficient")
            else:
                coefficient = 1 if self.kind == "literal" or self._advance() == "+" else -1
            product: list[int] = []
            while not product or self.kind == "literal" or self.text == "*":
                if self.text == "*":
                    self._advance()
                product.append(self._literal())
            terms.append((coefficient, tuple(product)))
        return terms

    def _literal(self) -> int:
        line, text = self.line, self._expect("a variable", self.kind == "literal")
        name = text.lstrip("~ \t")
        if name not in self.ids:
            if len(name) > MAX_TOKEN // 10:
                raise InputError(f"a name is longer than the limit of {MAX_TOKEN // 10} characters", line)
            if name[0] in "xX" and name[1:].isdigit() and int(name[1:]) > MAX_VARIABLE:
                raise InputError(f"variable {quoted(name)} is beyond the limit of {MAX_VARIABLE}", line)
            self.ids[name] = len(self.ids) + 1
        return -self.ids[name] if text[0] == "~" else self.ids[name]

    def _number_variables(self, formula: FormulaData) -> dict[int, int]:
        """x7 is variable 7 if all names are of that kind. Otherwise the order of appearance stands."""
        matches = [match for name in self.ids if (match := _NUMBERED.fullmatch(name))]
        prefixes, numbers = {match[1] for match in matches}, [int(match[2]) for match in matches]
        if len(matches) == len(self.ids) and len(prefixes) <= 1 and max(numbers, default=0) <= MAX_VARIABLE:
            formula.prefix = min(prefixes, default="x")
            if self.declared.get("variable", 0) > MAX_VARIABLE:
                raise InputError(f"#variable= is beyond the limit of {MAX_VARIABLE}", 1)
            formula.declared = max([self.declared.get("variable", 0), *numbers])
        else:
            numbers, formula.names = list(self.ids.values()), list(self.ids)
            formula.declared = len(numbers)
            if len({name.lower() for name in self.ids}) < len(self.ids):
                formula.warnings.append("some names differ only in letter case; they are different variables")
        return {sign * old: sign * new for old, new in enumerate(numbers, 1) for sign in (1, -1)}

    def _formula(self) -> FormulaData:
        formula = FormulaData()
        formula.top = self.top
        final = self._number_variables(formula).__getitem__
        for coefficient, product in self.objective or ():
            formula.add_soft([-final(literal) for literal in product], coefficient)
        for weight, (terms, relation, bound) in self.constraints:
            constraint = Constraint(tuple([(c, tuple(map(final, p))) for c, p in terms]), relation, bound)
            is_clause = relation == ">=" and bound == 1 and all(c == 1 and len(p) == 1 for c, p in terms)
            if is_clause and weight is None:
                formula.hard.append([product[0] for _, product in constraint.terms])
            elif weight is None:
                formula.constraints.append(constraint)
            elif is_clause:
                formula.add_soft([product[0] for _, product in constraint.terms], weight)
            else:
                formula.add_group([constraint], weight)
        if (declared := self.declared.get("constraint", 0)) > len(self.constraints):
            found = len(self.constraints)
            formula.warnings.append(f"the header declares {declared} constraints, but there are {found}")
        return formula


def lines(formula: FormulaData, soft_constraints: bool) -> Iterator[str]:
    """WBO if `soft_constraints`, else OPB, where a soft clause is a product in the objective."""

    def sum_of(terms: Iterable[Term]) -> str:
        words = []
        for coefficient, product in terms:
            words.append(("+" if coefficient >= 0 else "") + format_weight(coefficient))
            words += ["~" * (literal < 0) + formula.name(abs(literal)) for literal in product]
        return " ".join(words)

    def statement(constraint: Constraint) -> str:
        terms, relation, bound = constraint
        if relation == "<=":  # the competition's format has only >= and =
            terms, relation, bound = tuple((-c, product) for c, product in terms), ">=", -bound
        return f"{sum_of(terms)} {relation} {format_weight(bound)} ;\n"

    if soft_constraints and min(formula.weights, default=0) < 0:
        raise InputError("WBO cannot hold an objective with negative coefficients; write an .opb file")
    if not soft_constraints and (formula.groups or formula.top is not None):
        raise InputError("OPB cannot hold soft constraints or a top cost; write a .wbo file")
    soft = list(zip(formula.weights, formula.soft, strict=True))
    count = len(formula.hard) + len(formula.constraints) + soft_constraints * len(soft)
    yield f"* #variable= {formula.variables} #constraint= {count}\n"
    if soft_constraints:
        yield f"soft: {'' if formula.top is None else format_weight(formula.top)} ;\n"
        for index, (weight, clause) in enumerate(soft):
            (constraint,) = formula.groups.get(index) or [Constraint.of_clause(clause)]
            yield f"[{format_weight(weight)}] {statement(constraint)}"
    elif soft:
        # An empty clause is a constant, which OPB can only spell as x1 + ~x1.
        products = [(w, [tuple(-lit for lit in clause)] if clause else [(1,), (-1,)]) for w, clause in soft]
        yield f"min: {sum_of((w, product) for w, group in products for product in group)} ;\n"
    for clause in formula.hard:
        yield statement(Constraint.of_clause(clause))
    yield from map(statement, formula.constraints)
