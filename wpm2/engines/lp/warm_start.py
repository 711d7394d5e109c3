"""What the root of one solve passes on to the next: its cuts and its basis.

A cut is kept only if it rests on the hard constraints alone, and on neither the upper bound nor a shared clause.
The basis is mere advice, so it outlasts any edit.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from highspy import HighsBasis, HighsBasisStatus

from ...formula.edits import Edit
from ...problem import Steps
from ...runtime.task import Task
from .program import Program
from .relaxation import Basis, Relaxation
from .rows import Sum

ROW_WORK, TERM_WORK = 2, 0.15  # for a row that Python reads
ROWS_PER_STEP = 2_000


class Root(NamedTuple):
    program: Program
    basis: Basis
    opposites: dict[int, int]  # the rows that share a line of the LP
    variables: int  # of the problem
    moment: int  # in the log of edits

    def tight_rows(self) -> Iterator[int]:
        for row, status in zip(self.basis.rows, self.basis.statuses.row_status, strict=True):
            if status != HighsBasisStatus.kBasic:
                yield self.opposites.get(row, row) if status == HighsBasisStatus.kUpper else row


def restore_rows(task: Task, root: Root, program: Program) -> Steps[list[int]]:
    """Adds the cuts that still hold. Returns those and the other rows that were tight."""
    old, rows, log = root.program, program.rows, task.state.log
    cuts_hold = not log.has(Edit.HARD_REMOVED, root.moment) and old.integers.keys() == program.integers.keys()
    same_blockers = root.variables == task.problem.variables and not log.has(Edit.OBJECTIVE, root.moment)
    wanted, first_cut, scratch = set(), rows.count, Sum(rows)
    for count, row in enumerate(root.tight_rows(), 1):
        literals = _in_whole_program(task, old, row)
        if not old.rows.is_a_cut(row):
            wanted.add(literals)
        elif cuts_hold and (same_blockers or max(literals) < 2 * root.variables):
            rows.add(scratch, *_restated(old, row, program), is_cut=True)
        if count % ROWS_PER_STEP == 0:
            yield None
    tight = list(range(first_cut, rows.count))
    task.stats["lp_reused_cuts"] += len(tight)
    for row in range(first_cut):
        if _in_whole_program(task, program, row) in wanted:
            tight.append(row)
        if row % ROWS_PER_STEP == 0:
            yield None
    return tight


def restore_basis(root: Root, lp: Relaxation, tight_rows: Sequence[int]) -> None:
    """HiGHS mends it where rows or columns have come or gone."""
    by_origin = dict(zip(root.program.origins, root.basis.statuses.col_status, strict=True))
    tight, opposites, basis = set(tight_rows), lp.table.opposites, HighsBasis()

    def status(row: int) -> object:
        if row in tight:
            return HighsBasisStatus.kLower
        return HighsBasisStatus.kUpper if opposites.get(row) in tight else HighsBasisStatus.kBasic

    basis.col_status = [by_origin.get(origin, HighsBasisStatus.kLower) for origin in lp.program.origins]
    basis.row_status, basis.alien = list(map(status, lp.rows)), True
    lp.highs.setBasis(basis)
    lp.budget.charge(2 * lp.call_work)


def _in_whole_program(task: Task, program: Program, row: int) -> tuple[int, ...]:
    """A row's literals."""
    literals, origins = program.rows.inequality(row)[0], program.origins
    task.budget.charge(ROW_WORK + TERM_WORK * len(literals))
    return tuple([2 * origins[literal >> 1] + (literal & 1) for literal in literals])


def _restated(old: Program, row: int, program: Program) -> tuple[list[int], list[int], int]:
    """A row of an earlier program, as the arguments of Rows.add(). Each counts a column from its own lower bound."""
    old_literals, old_weights, bound = old.rows.inequality(row)
    literals, weights = [], []
    for literal, weight in zip(old_literals, old_weights, strict=True):
        origin, negative = old.origins[literal >> 1], literal & 1
        column = program.columns_by_origin.get(origin)
        shift = program.settled[origin] - old.settled[origin]
        if negative:
            shift = old.rows.spans[literal >> 1] - shift - (0 if column is None else program.rows.spans[column])
        bound -= weight * shift
        if column is not None:
            literals.append(-column - 1 if negative else column + 1)
            weights.append(weight)
    return literals, weights, max(0, min(bound, 1 << 62))
