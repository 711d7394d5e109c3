"""A problem as an integer program."""

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, compress
from math import gcd
from operator import mul

from ...certificates.combinations import Combinations
from ...problem import IntegerLinear, IntegerVariable, Linear, Problem, Steps
from ...runtime.budget import Budget
from ..branch_and_bound import cliques
from .guards import without_guards
from .ledger import FirstLedger, LaterLedger, Ledger
from .presolve import restrict
from .reasons import Given, Guarded, Reason, Rounded
from .rows import Rows, Sum
from .trail import Trail

COLUMN_BITS = 29  # of a split, as in trail.pxd
COLUMN = (1 << COLUMN_BITS) - 1
WIDEST = 1 << 31  # the span of a column; a wider integer stays in its bits
ROW_BITS = 50  # of a row's total weight, and
COST_BITS = 55  # of the total cost: the kernels' sums of products then fit in 128 bits
MOST_PAIRS = 100_000  # binary clauses that are merged into cliques, which is one step
MOST_PATHS = 20_000_000  # of two such clauses; in a denser graph that step is too long, and cuts find the cliques
SHORT = 8  # literals of a linear constraint whose pairs join them
SLICE = 100_000  # literals in one step
TICKS_PER_UNIT = 350


@dataclass
class Program:
    """Minimize `offset` plus the columns times their `costs`, subject to the rows.

    In the program of a whole problem, column v - 1 is variable v. One more column for each longer soft clause is 1
    if that clause is false. Weights stay out of the rows, where they would make HiGHS unreliable. The column of an
    integer's first bit is the whole integer, and those of its other bits are 0.
    """

    rows: Rows
    costs: list[int]
    offset: int
    origins: Sequence[int]  # for each column, that of the whole program
    settled: Sequence[int]  # the values of the whole program's columns, where this one's are 0
    blockers: dict[int, int]  # soft clause -> its column in the whole program
    integers: dict[int, IntegerVariable]  # by their columns in the whole program
    ledger: Ledger | None = None  # if its search is certified

    @cached_property
    def least(self) -> int:
        return self.offset + sum(cost for cost in map(mul, self.costs, self.rows.spans) if cost < 0)

    @cached_property
    def unit(self) -> int:
        """A solution costs at least `least` plus this times the `prices` of its literals."""
        total, divisor = sum(map(abs, map(mul, self.costs, self.rows.spans))), gcd(*self.costs) or 1
        return divisor if total // divisor < 1 << COST_BITS else 1 << (total.bit_length() - COST_BITS)

    @cached_property
    def prices(self) -> list[int]:
        prices, unit = [0] * (2 * len(self.costs)), self.unit
        prices[0::2] = [cost // unit if cost > 0 else 0 for cost in self.costs]
        prices[1::2] = [-cost // unit if cost < 0 else 0 for cost in self.costs]
        return prices

    @cached_property
    def columns_by_origin(self) -> dict[int, int]:
        return {origin: column for column, origin in enumerate(self.origins)}

    def model(self, values: Iterable[int], variables: int) -> bytes:
        """The problem's assignment for some values of the columns."""
        whole = list(self.settled)
        for origin, value in zip(self.origins, values, strict=True):
            whole[origin] += value
        for origin, integer in self.integers.items():
            value = whole[origin]
            for place, bit in enumerate(integer.bits):
                whole[bit - 1] = value >> place & 1
        return bytes([0, *whole[:variables]])

    def holds(self, bound: int, model: bytes) -> bool:
        """For a bound on a variable's column."""
        origin = self.origins[bound >> 1 & COLUMN]
        value = self.integers[origin].value(model) if origin in self.integers else model[origin + 1]
        return (value - self.settled[origin] > bound >> 1 + COLUMN_BITS) != bound & 1

    def under(self, trail: Trail, wanted: Iterable[int], at_root: bool = True) -> tuple["Program", list[int]]:
        """What a trail leaves of the program, and the new numbers of the wanted rows."""
        earlier = self.ledger if at_root else None
        settled, lowest = array("q", self.settled), trail.lowest()
        for origin, value in compress(zip(self.origins, lowest, strict=True), lowest):
            settled[origin] += value
        offset = self.offset + sum(map(mul, self.costs, lowest))
        rows, kept = restrict(trail, wanted, earlier is not None)
        free = trail.free_columns()
        costs, origins = [self.costs[column] for column in free], [self.origins[column] for column in free]
        rows.ticks += 100 * len(self.costs)
        ledger = earlier and LaterLedger(earlier, rows, free)
        return Program(rows, costs, offset, origins, settled, self.blockers, self.integers, ledger), kept


def charge(rows: Rows, budget: Budget) -> None:
    work, rows.ticks = divmod(rows.ticks, TICKS_PER_UNIT)
    budget.charge(work)


def program_of(
    problem: Problem, budget: Budget, certificate: Combinations | None = None, in_bits: bool = False
) -> Steps[Program]:
    costs, offset, blockers, relaxed = [0] * problem.variables, 0, {}, array("i")
    for index, (weight, clause) in enumerate(zip(problem.weights, problem.soft, strict=True)):
        if not clause:
            offset += weight
        elif len(clause) == 1 and clause[0] > 0:
            offset += weight
            costs[clause[0] - 1] -= weight
        elif len(clause) == 1:
            costs[-clause[0] - 1] += weight
        elif weight:
            blockers[index] = len(costs)
            costs.append(weight)
            relaxed.extend([*clause, len(costs), 0])
        budget.charge(1)
        if index % 10_000 == 9_999:
            yield None
    for literal in problem.assumptions:
        relaxed.extend([literal, 0])
    integers, spans = {} if in_bits or certificate else _whole_integers(problem, costs, relaxed), [1] * len(costs)
    for column, integer in integers.items():
        spans[column] = integer.span
        for bit in integer.bits[1:]:
            relaxed.extend([-bit, 0])
            costs[bit - 1] = 0
    rows = Rows(spans, certificate is not None)
    scratch, pairs, linear = Sum(rows), list[tuple[int, int]](), list[Linear]()
    for clauses in (problem.hard.literals, relaxed):
        position = 0
        while position < len(clauses):
            position = rows.add_clauses(scratch, clauses, position, SLICE, pairs if len(pairs) < MOST_PAIRS else None)
            charge(rows, budget)
            yield None
    for index, constraint in enumerate(problem.linear):
        if isinstance(constraint, IntegerLinear) and integers:
            rows.add(scratch, *_inequality(_in_columns(constraint, integers, spans), Given(index), spans))
            budget.charge(5 + constraint.terms)
        else:
            linear.append(constraint)
            pairs += _exclusions(constraint) if len(pairs) < MOST_PAIRS else ()
        if index % 2_000 == 1_999:
            yield None
    constraints = [*linear, *(yield from _at_most_ones(len(costs), pairs, budget))]
    for constraint, reason in without_guards(constraints, budget):
        rows.add(scratch, *_inequality(constraint, reason, spans))
        rows.ticks += 1000 + 40 * len(constraint.literals)
        if rows.ticks > 50 * SLICE:
            charge(rows, budget)
            yield None
    program = Program(rows, costs, offset, range(len(costs)), array("q", [0]) * len(costs), blockers, integers)
    if certificate:
        # There the variable of a soft clause is true if the clause is.
        variables = [v if v <= problem.variables else -v for v in range(1, len(costs) + 1)]
        program.ledger = ledger = FirstLedger(certificate, rows, variables, constraints, len(problem.linear))
        for row in ledger.stronger_rows():
            certificate.writer.step("propagate", ledger.name(row))
            yield None
    return program


def _whole_integers(problem: Problem, costs: list[int], relaxed: Iterable[int]) -> dict[int, IntegerVariable]:
    """Those whose bits matter only as the integer."""
    if not problem.integers:
        return {}
    named = {*problem.hard.literals, *relaxed}
    for row in problem.linear:
        if isinstance(row, IntegerLinear):
            named.update(row.conditions, (literal for _, literal in row.booleans))
        else:
            named.update(row.mentioned())
    return {
        bits[0] - 1: IntegerVariable(bits, span)
        for bits, span in problem.integers
        if span <= WIDEST
        and all(bit not in named and -bit not in named for bit in bits)
        and all(costs[bit - 1] == costs[bits[0] - 1] << place for place, bit in enumerate(bits))
    }


def _in_columns(row: IntegerLinear, integers: dict[int, IntegerVariable], spans: Sequence[int]) -> Linear:
    """Any false condition makes up for the whole bound. A negative literal is its column's span less the column."""
    terms = list(row.booleans)
    bound = row.least
    for coefficient, integer in row.integers:
        bits = integer.bits[:1] if integer.bits[0] - 1 in integers else integer.bits
        for place, bit in enumerate(bits):
            terms.append((abs(coefficient) << place, bit if coefficient > 0 else -bit))
            bound -= (min(0, coefficient) << place) * spans[bit - 1]
    terms += [(max(0, bound), -condition) for condition in row.conditions]
    return Linear([literal for _, literal in terms], [weight for weight, _ in terms], bound)


def _exclusions(constraint: Linear) -> list[tuple[int, int]]:
    """Pairs of literals that a short constraint keeps from being true together. They help to make larger cliques."""
    literals, weights, bound, guard = constraint
    if len(literals) > SHORT:
        return []
    slack = sum(weights) - bound
    items = [(_literal(-literal), weight) for literal, weight in zip(literals, weights, strict=True)]
    if guard:
        return [(_literal(guard), item) for item, weight in items if weight > slack]
    return [(a, b) for (a, first), (b, second) in combinations(items, 2) if first + second > slack]


def _literal(dimacs: int) -> int:
    return 2 * abs(dimacs) - 2 + (dimacs < 0)


def _at_most_ones(columns: int, pairs: list[tuple[int, int]], budget: Budget) -> Steps[list[Linear]]:
    paths = sum(degree * degree for degree in Counter(chain.from_iterable(pairs)).values())
    groups: Sequence[Sequence[int]] = pairs
    if 0 < paths <= MOST_PATHS:
        yield None
        groups = cliques(2 * columns, pairs)
        budget.charge(len(pairs) + paths / 200)
        yield None
    budget.charge(sum(map(len, groups)))
    negated = ([(literal >> 1) + 1 if literal & 1 else -(literal >> 1) - 1 for literal in group] for group in groups)
    return [Linear(literals, [1] * len(literals), len(literals) - 1) for literals in negated]


def _inequality(
    constraint: Linear, reason: Given | Guarded, spans: Sequence[int]
) -> tuple[list[int], list[int], int, Reason]:
    """Weights that are too large are divided and rounded up. That loses no model, and each is checked anyway."""
    literals, weights, bound, _ = constraint
    total = sum([weight * spans[abs(literal) - 1] for literal, weight in zip(literals, weights, strict=True)])
    bound = max(0, min(bound, total + 1))
    if (shift := total.bit_length() - ROW_BITS) > 0:
        return literals, [-(-weight >> shift) for weight in weights], -(-bound >> shift), Rounded(reason, 1 << shift)
    return literals, weights, bound, reason
