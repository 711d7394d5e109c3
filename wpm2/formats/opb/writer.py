"""OPB and WBO files, with the header that the pseudo-Boolean competition asks for since 2024."""

from collections.abc import Iterable, Iterator
from copy import copy
from math import ceil, lcm

from ...errors import InputError
from ...formula.data import Constraint, FormulaData, Term
from ...formula.sizes import MAX_VARIABLE
from ...formula.weights import Weight, decimal_text
from ..names import spelled

Row = tuple[Weight | None, Constraint]  # a soft constraint has a weight


def lines(formula: FormulaData, soft_constraints: bool) -> Iterator[str]:
    """WBO if `soft_constraints`, else OPB, where a soft clause is a product in the objective."""
    if soft_constraints and (formula.maximizes or min(formula.weights, default=0) < 0):
        raise InputError("WBO cannot hold max:, or an objective with negative coefficients; write an .opb file")
    if not soft_constraints and (formula.groups or formula.top is not None):
        raise InputError("OPB cannot hold soft constraints or a top cost; write a .wbo file")
    objective, constant = _without_negations([] if soft_constraints else _objective(formula))
    if constant:  # OPB has no constants
        formula = _with_true_variable(formula)
        objective.append((constant, (formula.variables,)))
    yield _header(formula, objective, soft_constraints)
    if soft_constraints:
        yield "soft: ;\n" if formula.top is None else f"soft: {decimal_text(formula.top)} ;\n"
    elif objective:
        yield f"{'max' if formula.maximizes else 'min'}: {_sum(formula, objective)} ;\n"
    for weight, (terms, relation, bound, _) in _rows(formula, soft_constraints):
        start = "" if weight is None else f"[{decimal_text(weight)}] "
        yield f"{start}{_sum(formula, terms)} {relation} {decimal_text(bound)} ;\n"


def _objective(formula: FormulaData) -> Iterator[Term]:
    for weight, clause in zip(map(formula.stated, formula.weights), formula.soft, strict=True):
        yield weight, tuple(-literal for literal in clause)


def _without_negations(terms: Iterable[Term]) -> tuple[list[Term], Weight]:
    """The same sum as terms and a constant. The format allows ~x only in products, so elsewhere it is 1 - x."""
    coefficients: dict[tuple[int, ...], Weight] = {}
    constant: Weight = 0
    for coefficient, product in terms:
        if not product:
            constant += coefficient
        elif len(product) == 1 and product[0] < 0:
            constant += coefficient
            coefficients[(-product[0],)] = coefficients.get((-product[0],), 0) - coefficient
        else:
            coefficients[product] = coefficients.get(product, 0) + coefficient
    return [(coefficient, product) for product, coefficient in coefficients.items()], constant


def _with_true_variable(formula: FormulaData) -> FormulaData:
    """With one more variable, which is always true."""
    if formula.variables == MAX_VARIABLE:
        raise InputError(f"a variable for the objective's constant would pass the limit of {MAX_VARIABLE}")
    extended = copy(formula)
    extended.declared = formula.variables + 1
    extended.constraints = [*formula.constraints, Constraint.of_clause([extended.declared])]
    if formula.names:
        name, taken = "one", set(formula.names)
        while name in taken:
            name += "_"
        extended.names = [*formula.names, name]
    return extended


def _rows(formula: FormulaData, soft_constraints: bool) -> Iterator[Row]:
    if soft_constraints:
        for index, (weight, clause) in enumerate(zip(formula.weights, formula.soft, strict=True)):
            (constraint,) = formula.groups.get(index) or [Constraint.of_clause(clause)]
            yield weight, _standard(constraint)
    for clause in formula.hard:
        yield None, _standard(Constraint.of_clause(clause))
    for constraint in formula.constraints:
        yield None, _standard(constraint)


def _standard(constraint: Constraint) -> Constraint:
    """The competition's format has whole numbers, no <= and no empty sum."""
    linear, constant = _without_negations(constraint.terms)
    terms, relation, bound = tuple(linear), constraint.relation, constraint.bound - constant
    scale = lcm(bound.denominator, *{coefficient.denominator for coefficient, _ in terms})
    if relation == "<=":
        relation, scale = ">=", -scale
    if scale != 1:
        terms, bound = tuple((int(c * scale), product) for c, product in terms), int(bound * scale)
    return Constraint(terms or ((0, (1,)),), relation, bound)


def _header(formula: FormulaData, objective: list[Term], soft_constraints: bool) -> str:
    """`intsize` is the bits of the largest sum of magnitudes, be it a constraint's or the objective's."""
    constraints = equalities = 0
    largest = _magnitude(coefficient for coefficient, _ in objective)
    products = {frozenset(product) for _, product in objective if len(product) > 1}
    for _, (terms, relation, bound, _) in _rows(formula, soft_constraints):
        constraints += 1
        if relation == "=":
            equalities += 1
        largest = max(largest, _magnitude([bound, *(coefficient for coefficient, _ in terms)]))
        products.update(frozenset(product) for _, product in terms if len(product) > 1)
    weights = formula.weights
    if soft_constraints:
        largest = max(largest, sum(weights), formula.top or 0)
    variables = formula.variables or (1 if constraints or objective else 0)  # x1 stands in empty sums
    header = f"* #variable= {variables} #constraint= {constraints} #equal= {equalities}"
    header += f" intsize= {max(1, ceil(largest).bit_length())}"
    if products:
        header += f" #product= {len(products)} sizeproduct= {sum(map(len, products))}"
    if soft_constraints:
        least, most, total = map(decimal_text, (min(weights, default=0), max(weights, default=0), sum(weights)))
        header += f" #soft= {len(weights)} mincost= {least} maxcost= {most} sumcost= {total}"
    return header + "\n"


def _magnitude(numbers: Iterable[Weight]) -> Weight:
    return sum(max(number, -number) for number in numbers)


def _sum(formula: FormulaData, terms: Iterable[Term]) -> str:
    words = []
    for coefficient, product in terms:
        words.append(decimal_text(coefficient) if coefficient < 0 else f"+{decimal_text(coefficient)}")
        for literal in product:
            name = formula.name(abs(literal))
            if formula.names:  # unquoted, a word that follows x1 could be taken for a remark
                after_numbered = formula.name(abs(product[0]))[1:].isdigit()
                name = f'"{name}"' if after_numbered and name.isalpha() else spelled(name)
            words.append(name if literal > 0 else f"~{name}")
    return " ".join(words)
