"""A problem as a 0-1 program."""

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations
from math import gcd

from ...certificates.combinations import Combinations
from ...problem import Linear, Problem, Steps
from ...runtime.budget import Budget
from ..branch_and_bound import cliques
from .guards import without_guards
from .ledger import FirstLedger, LaterLedger, Ledger
from .presolve import restrict
from .reasons import Given, Guarded, Reason, Rounded
from .rows import Rows, Sum
from .trail import Trail

ROW_BITS = 50  # of a row's total weight, and
COST_BITS = 55  # of the total cost: the kernels' sums of products then fit in 128 bits
MOST_PAIRS = 100_000  # binary clauses that are merged into cliques, which is one step
MOST_PATHS = 20_000_000  # of two such clauses; in a denser graph that step is too long, and cuts find the cliques
SHORT = 8  # literals of a linear constraint whose pairs join them
SLICE = 100_000  # literals in one step
TICKS_PER_UNIT = 350


@dataclass
class Program:
    """Minimize `offset` plus the `costs` of the true columns, subject to the rows.

    In the program of a whole problem, column v - 1 is variable v. One more column for each longer soft clause is true
    if that clause is false. Weights stay out of the rows, where they would make HiGHS unreliable.
    """

    rows: Rows
    costs: list[int]
    offset: int
    origins: Sequence[int]  # for each column, that of the whole program
    settled: bytes  # the values of the whole program's other columns
    blockers: dict[int, int]  # soft clause -> its column in the whole program
    ledger: Ledger | None = None  # if its search is certified

    @cached_property
    def least(self) -> int:
        return self.offset + sum(cost for cost in self.costs if cost < 0)

    @cached_property
    def unit(self) -> int:
        """A solution costs at least `least` plus this times the `prices` of its literals."""
        total, divisor = sum(map(abs, self.costs)), gcd(*self.costs) or 1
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

    def whole(self, values: Iterable[int]) -> bytearray:
        """The values of the whole program's columns, given those of this one's."""
        whole = bytearray(self.settled)
        for origin, value in zip(self.origins, values, strict=True):
            whole[origin] = value
        return whole

    def under(self, trail: Trail, wanted: Iterable[int], at_root: bool = True) -> tuple["Program", list[int]]:
        """What a trail leaves of the program, and the new numbers of the wanted rows."""
        earlier = self.ledger if at_root else None
        settled, offset = bytearray(self.settled), self.offset
        for literal in trail.since(0):
            if not literal & 1:
                settled[self.origins[literal >> 1]] = 1
                offset += self.costs[literal >> 1]
        rows, kept = restrict(trail, wanted, earlier is not None)
        free = trail.free_columns()
        costs, origins = [self.costs[column] for column in free], [self.origins[column] for column in free]
        rows.ticks += 100 * len(self.costs)
        ledger = earlier and LaterLedger(earlier, rows, free)
        return Program(rows, costs, offset, origins, bytes(settled), self.blockers, ledger), kept


def charge(rows: Rows, budget: Budget) -> None:
    work, rows.ticks = divmod(rows.ticks, TICKS_PER_UNIT)
    budget.charge(work)


def program_of(problem: Problem, budget: Budget, certificate: Combinations | None = None) -> Steps[Program]:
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
    rows, scratch, pairs = Rows(len(costs), certificate is not None), Sum(len(costs)), list[tuple[int, int]]()
    for clauses in (problem.hard.literals, relaxed):
        position = 0
        while position < len(clauses):
            position = rows.add_clauses(scratch, clauses, position, SLICE, pairs if len(pairs) < MOST_PAIRS else None)
            charge(rows, budget)
            yield None
    for index, constraint in enumerate(problem.linear):
        if len(pairs) < MOST_PAIRS:
            pairs += _exclusions(constraint)
        if index % 10_000 == 9_999:
            yield None
    constraints = [*problem.linear, *(yield from _at_most_ones(len(costs), pairs, budget))]
    for constraint, reason in without_guards(constraints, budget):
        rows.add(scratch, *_inequality(constraint, reason))
        rows.ticks += 1000 + 40 * len(constraint.literals)
        if rows.ticks > 50 * SLICE:
            charge(rows, budget)
            yield None
    program = Program(rows, costs, offset, range(len(costs)), bytes(len(costs)), blockers)
    if certificate:
        # There the variable of a soft clause is true if the clause is.
        variables = [v if v <= problem.variables else -v for v in range(1, len(costs) + 1)]
        program.ledger = ledger = FirstLedger(certificate, rows, variables, constraints, len(problem.linear))
        for row in ledger.stronger_rows():
            certificate.writer.step("propagate", ledger.name(row))
            yield None
    return program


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


def _inequality(constraint: Linear, reason: Given | Guarded) -> tuple[list[int], list[int], int, Reason]:
    """Weights that are too large are divided and rounded up. That loses no model, and each is checked anyway."""
    literals, weights, bound, _ = constraint
    bound = max(0, min(bound, sum(weights) + 1))
    if (shift := sum(weights).bit_length() - ROW_BITS) > 0:
        return literals, [-(-weight >> shift) for weight in weights], -(-bound >> shift), Rounded(reason, 1 << shift)
    return literals, weights, bound, reason
