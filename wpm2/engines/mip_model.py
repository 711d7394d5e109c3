"""A problem as a 0-1 program, and the exact value of an LP bound."""

from collections.abc import Iterable, Sequence

from ..problem import Problem
from .branch_and_bound import cliques

TRUSTED_TOTAL_WEIGHT = 10**10
TRUSTED_COEFFICIENT = 10**4
TRUSTED_PRODUCT = 10**9  # of those two; on near ties HiGHS errs from 10**11
LARGEST_COEFFICIENT = 10**9  # a row with a larger one is left out, which only relaxes the program
_DUAL_BITS = 40


def trusted(problem: Problem) -> bool:
    """Whether the numbers are in the range where HiGHS agrees with enumeration."""
    total = sum(problem.weights)
    coefficient = max((max([*row.weights, row.bound * bool(row.guard)]) for row in problem.linear), default=0)
    return (
        total <= TRUSTED_TOTAL_WEIGHT and coefficient <= TRUSTED_COEFFICIENT and total * coefficient <= TRUSTED_PRODUCT
    )


class Program:
    """Minimize offset + costs x, subject to rows x >= lower. Column v - 1 is variable v.

    The weights of soft clauses stay out of the rows, where they would make HiGHS unreliable.
    """

    def __init__(self, problem: Problem) -> None:
        self.costs, self.offset = [0] * problem.variables, 0
        self.starts, self.columns, self.values, self.lower = [0], list[int](), list[int](), list[int]()
        self.blocked: list[int] = []  # for each extra column, the soft clause whose falsity it stands for
        edges = []
        for clause in problem.hard:
            if len(clause) == 2 and abs(clause[0]) != abs(clause[1]):
                edges.append((_vertex(-clause[0]), _vertex(-clause[1])))
            else:
                self._add_clause(clause)
        for clique in cliques(2 * problem.variables + 2, edges):  # at most one of these literals is true
            self._add_row([(v >> 1 if v & 1 else -(v >> 1), 1) for v in clique], len(clique) - 1)
        for literal in problem.assumptions:
            self._add_clause([literal])
        for literals, weights, bound, guard in problem.linear:
            terms = [*zip(literals, weights, strict=True), *[(-guard, bound)] * bool(guard)]
            if all(weight <= LARGEST_COEFFICIENT for _, weight in terms):
                self._add_row(terms, min(bound, sum(weight for _, weight in terms) + 1))
        for index, (weight, clause) in enumerate(zip(problem.weights, problem.soft, strict=True)):
            if len(clause) > 1 and weight:
                self.costs.append(weight)
                self.blocked.append(index)
                self._add_clause([*clause, len(self.costs)])
            elif len(clause) < 2:
                self.offset += weight if not clause or clause[0] > 0 else 0
                for literal in clause:
                    self.costs[abs(literal) - 1] += -weight if literal > 0 else weight

    def _add_clause(self, clause: list[int]) -> None:
        self._add_row([(literal, 1) for literal in dict.fromkeys(clause)], 1)

    def _add_row(self, terms: Iterable[tuple[int, int]], bound: int) -> None:
        row: dict[int, int] = {}
        for literal, weight in terms:
            if literal < 0:
                bound, weight = bound - weight, -weight
            row[abs(literal) - 1] = row.get(abs(literal) - 1, 0) + weight
        self.columns += row
        self.values += row.values()
        self.starts.append(len(self.columns))
        self.lower.append(bound)

    def bound_from(self, duals: Sequence[float], shift: int) -> int:
        """Weak duality in integers: a true lower bound from any multipliers, here duals * 2**shift."""
        reduced, total = [cost << _DUAL_BITS for cost in self.costs], self.offset << _DUAL_BITS
        for row, dual in enumerate(duals):
            if 0 < dual < 1e200:
                multiplier = round(dual * 2.0**_DUAL_BITS) << shift
                total += multiplier * self.lower[row]
                for place in range(self.starts[row], self.starts[row + 1]):
                    reduced[self.columns[place]] -= multiplier * self.values[place]
        return -(-(total + sum(cost for cost in reduced if cost < 0)) >> _DUAL_BITS)


def _vertex(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)
