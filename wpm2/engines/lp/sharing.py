"""Shared clauses become rows and fixed columns, and fixed columns become shared clauses."""

from ...runtime.task import LearntClause, SharedClause, Task
from .program import COLUMN, Program
from .rows import Sum

LONGEST = 2_000  # literals of a clause that becomes a row; a longer one bounds next to nothing


class Sharing:
    def __init__(self, task: Task, whole: Program, units_only: bool) -> None:
        self.units_only = units_only
        self.task, self.blockers = task, whole.blockers
        self.bits = {bit for integer in whole.integers.values() for bit in integer.bits}  # which have no 0-1 column
        self.softs = list(whole.blockers)  # by column, after those of the variables
        self.clauses = [] if whole.ledger else task.shared  # each engine has its own proof
        self.place = 0

    def take_all(self) -> None:
        self.units_only, self.place = False, 0

    def import_into(self, program: Program) -> list[int]:
        """Adds the new shared clauses to the rows. Returns those of one literal, so that they are fixed."""
        clauses, units = self.clauses, list[int]()
        if self.place == len(clauses):
            return units
        scratch = Sum(program.rows)
        for shared in clauses[self.place :]:
            self.task.budget.charge(1 + len(shared))
            if len(shared) <= LONGEST and (clause := self._clause(shared, program)) is not None:
                if len(clause) == 1:
                    units.append(2 * abs(clause[0]) - 2 + (clause[0] < 0))
                elif not self.units_only and not isinstance(shared, LearntClause):
                    program.rows.add(scratch, clause, [1] * len(clause), 1)
        self.place = len(clauses)
        return units

    def _clause(self, shared: SharedClause, program: Program) -> list[int] | None:
        """In the program's DIMACS literals. None if it holds already, or names something without a column."""
        problem, clause = self.task.problem, []
        for literal in shared:
            if (soft := abs(literal) - problem.variables - 1) >= 0:
                if soft in self.blockers:
                    true = -(self.blockers[soft] + 1)
                elif len(problem.soft[soft]) == 1:
                    true = problem.soft[soft][0]
                else:
                    return None
                literal = true if literal > 0 else -true
            if abs(literal) in self.bits:
                return None
            if (column := program.columns_by_origin.get(abs(literal) - 1)) is not None:
                clause.append(column + 1 if literal > 0 else -column - 1)
            elif program.settled[abs(literal) - 1] == (literal > 0):
                return None
        return clause

    def export(self, program: Program, literals: list[int]) -> None:
        """Passes on literals that the root has fixed."""
        clauses, variables = self.clauses, self.task.problem.variables
        up_to_date = self.place == len(clauses)
        for literal in literals:
            origin, sign = program.origins[literal >> 1 & COLUMN], -1 if literal & 1 else 1
            if origin + 1 in self.bits:
                continue
            if origin < variables:
                clauses.append((sign * (origin + 1),))
            else:
                clauses.append((-sign * (variables + 1 + self.softs[origin - variables]),))
        self.task.budget.charge(len(literals) / 3)
        if up_to_date:
            self.place = len(clauses)
