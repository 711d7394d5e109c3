"""The statements of the grammar in docs/formats.md."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import lcm

from ...errors import InputError, quoted
from ...formula.data import Constraint, FormulaData, Term
from ...formula.pace import Spend, paced
from ...formula.sizes import MAX_VARIABLE
from ...formula.weights import Weight, parse_weight, simplest
from .header import Header
from .tokens import Tokens
from .variables import Variables

SHORT_NUMBER = 20  # characters; a longer one is checked against the limits
_STARS = ("times", "star")


class Reader:
    def __init__(self, spend: Spend) -> None:
        self.spend = spend
        self.formula = FormulaData()
        self.header, self.variables = Header(), Variables()
        self.goal = ""  # min, max or soft
        self.objective: list[Term] = []
        self.constraints: list[tuple[Weight | None, Constraint]] = []

    def read(self, chunks: Iterable[bytes]) -> FormulaData:
        self.tokens = tokens = Tokens(chunks, self.header.note, self.spend)
        while tokens.kind != "end":
            self._statement()
            tokens.take("';'", tokens.text == ";")
        self.variables.refuse_remarks()
        self._check_count()
        self._fill_formula()
        return self.formula

    def _statement(self) -> None:
        tokens = self.tokens
        if tokens.kind != "keyword":
            while tokens.kind == "label":
                tokens.advance()
            self.constraints.append((self._weight(), self._constraint()))
            return
        line, keyword = tokens.line, tokens.advance().rstrip(": \t").lower()
        if keyword == "preserved":  # it matters only to a proof
            while tokens.kind == "literal":
                tokens.advance()
            return
        if self.goal:
            raise InputError("a file has one 'min:', 'max:' or 'soft:' line at most", line)
        self.goal = keyword
        if keyword != "soft":
            self.objective = self._sum()
        elif tokens.text != ";":
            self.formula.top = self._number("top cost")

    def _number(self, what: str) -> Weight:
        line, text = self.tokens.line, self.tokens.take(f"a {what}", self.tokens.kind == "number")
        if len(text) < SHORT_NUMBER and text.lstrip("+-").isdigit():
            return int(text)
        try:
            return parse_weight("".join(text.split()), what)
        except InputError as error:
            raise InputError(error.cause, line) from None

    def _weight(self) -> Weight | None:
        tokens = self.tokens
        if tokens.text != "[":
            return None
        tokens.advance()
        if (weight := self._number("weight")) < 0:
            raise InputError("the weight of a soft constraint must not be negative", tokens.line)
        tokens.take("']'", tokens.text == "]")
        return weight

    def _constraint(self) -> Constraint:
        terms = tuple(self._sum())
        relation = self.tokens.take("a term or a relation such as '>='", self.tokens.kind == "relation")
        bound = self._number("bound")
        if relation in ("<", ">"):  # every sum, and the bound, is a multiple of the step
            step = Fraction(1, lcm(bound.denominator, *{coefficient.denominator for coefficient, _ in terms}))
            bound = simplest(bound + step if relation == ">" else bound - step)
            relation += "="
        return Constraint(terms, relation.replace("==", "="), bound)

    def _sum(self) -> list[Term]:
        tokens = self.tokens
        terms: list[Term] = [(1, self._product(bare=True))] if tokens.kind == "literal" else []
        while True:
            if tokens.kind == "terms":
                line, literal = tokens.line, self.variables.literal
                words = tokens.advance().replace("*", " ").split()
                terms += [(int(c), (literal(name, line),)) for c, name in zip(words[::2], words[1::2], strict=True)]
            elif tokens.kind == "number":
                terms.append((self._number("coefficient"), self._product()))
            elif tokens.text in ("+", "-"):
                terms.append((1 if tokens.advance() == "+" else -1, self._product()))
            else:
                return terms

    def _product(self, bare: bool = False) -> tuple[int, ...]:
        """A bare product has neither sign nor coefficient."""
        tokens, factors, star_at = self.tokens, list[tuple[str, int]](), None
        while not factors or tokens.kind == "literal" or tokens.kind in _STARS:
            if tokens.kind == "star" and star_at is None:
                star_at = len(factors)
            if tokens.kind in _STARS:
                tokens.advance()
            line = tokens.line
            factors.append((tokens.take("a variable", tokens.kind == "literal"), line))
        if len(factors) == 1 and not bare:
            return (self.variables.literal(*factors[0]),)
        stands_apart = bare and (tokens.line > factors[0][1] or tokens.text[:1].isdigit())
        doubts = _could_be_remark([text for text, _ in factors], star_at, stands_apart)
        return tuple(self.variables.literal(*factor, doubt) for factor, doubt in zip(factors, doubts, strict=True))

    def _check_count(self) -> None:
        declared, found = self.header.constraints, len(self.constraints)
        mismatch = f"the header declares {declared} constraints, but there are {found}"
        if declared is not None and declared > found:
            if self.tokens.by_lines:
                raise InputError(f"{mismatch} and no semicolons, so the file may be cut short", self.tokens.line)
            self.formula.warnings.append(mismatch)
        if not found and not self.goal:
            self.formula.warnings.append("the file has no objective and no constraint")
        elif declared is None and self.tokens.by_lines:
            self.formula.warnings.append("with no semicolons and no #constraint=, nothing shows that the file is whole")

    def _fill_formula(self) -> None:
        formula = self.formula
        if self.header.variables > MAX_VARIABLE:
            raise InputError(f"#variable= {quoted(self.header.variables)} is beyond the limit of {MAX_VARIABLE}", 1)
        final = self.variables.settle(formula, self.header.variables, self.spend).__getitem__
        formula.warnings += self.header.warnings()
        formula.maximizes = self.goal == "max"
        if formula.maximizes and any(weight is not None for weight, _ in self.constraints):
            raise InputError("with 'max:' it is unclear whether a soft constraint's weight is gained or lost")
        for coefficient, product in paced(self.objective, self.spend, 0):
            formula.add_soft([-final(literal) for literal in product], formula.stated(coefficient))
        for weight, (terms, relation, bound, _) in paced(self.constraints, self.spend, 0):
            renumbered = tuple([(c, tuple(map(final, product))) for c, product in paced(terms, self.spend, 0)])
            self._add(weight, Constraint(renumbered, relation, bound))

    def _add(self, weight: Weight | None, constraint: Constraint) -> None:
        formula, (terms, relation, bound, _) = self.formula, constraint
        if relation == ">=" and bound == 1 and all(c == 1 and len(product) == 1 for c, product in terms):
            clause = [literal for _, (literal,) in terms]
            if weight is None:
                formula.hard.append(clause)
            else:
                formula.add_soft(clause, weight)
        elif weight is None:
            formula.constraints.append(constraint)
        else:
            formula.add_group([constraint], weight)


def _could_be_remark(words: list[str], star_at: int | None, stands_apart: bool) -> Iterator[bool]:
    """For each factor of a product, whether it could as well be a word of a remark."""
    after_numbered = re.fullmatch(r"~?[a-zA-Z][0-9]+", words[0])
    for place, word in enumerate(words):
        if re.fullmatch(r'[~"].*|[a-zA-Z][0-9]+', word):
            yield False
        elif stands_apart:
            yield True
        elif len(word) == 1 or len(words) == 1:
            yield False
        else:
            yield (star_at is not None and place >= star_at) or bool(after_numbered and word.isalpha())
