"""The LP of a program under a trail. HiGHS solves it, and only what checks in integers is passed on."""

from array import array
from collections.abc import Sequence
from math import inf, isfinite
from operator import mul
from traceback import walk_stack
from typing import Any, NamedTuple

import highspy

from ...problem import Steps
from ...runtime.task import Task
from .duality import Duality
from .program import Program, charge
from .table import Table
from .trail import Trail

NO_SOLUTION = 1 << 62  # a bound above every cutoff
IMPORT_WORK = 100_000
STEP_WORK = 80_000  # of one call of HiGHS
MOST_ENTRIES = 1_500_000  # beyond this the LP takes no more rows, since even a call's set-up would be a long step
# In one iteration HiGHS may flip many columns of a row, and reads the row for each. This many reads take 0.1 s.
MOST_READS = 400_000_000
PATIENCE = 20  # iterations for each row and column, after which HiGHS may be cycling
LARGEST_COST = 2.0**16  # that HiGHS sees; its tolerances are absolute
SETTINGS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",  # it would lose the basis, and the ray
    "solver": "simplex",
    "simplex_strategy": 1,  # dual, whose every iterate gives a bound
    "simplex_scale_strategy": 0,  # the table scales the rows once, where HiGHS would in every call
}


def inside_highs() -> bool:
    """Whether a callback of the caller's own HiGHS has led here."""
    return any(frame.f_globals.get("__package__") == "highspy" for frame, _ in walk_stack(None))


class Basis(NamedTuple):
    statuses: Any  # HiGHS's
    rows: Sequence[int]  # that the LP had


class Relaxation:
    """Bounds and cutoffs are in the program's prices."""

    def __init__(self, task: Task, program: Program, trail: Trail) -> None:
        self.budget, self.stats, self.program, self.trail = task.budget, task.stats, program, trail
        self.table = Table(program.rows, scaled=True)
        self.duality = Duality(trail, self.table, program.prices)
        self.solved = False  # HiGHS calls the table's point optimal
        self.estimate = 0.0  # its word on the bound
        self.ran_out = False  # of work, in the last solve
        self.iterations = 0
        self.stalled = 0  # iterations since HiGHS last came to an end
        self.rows: Sequence[int] = []  # in HiGHS's order; replaced, never changed
        if not task.stats["lp_relaxations"]:  # the same work whether or not this process has imported it before
            self.budget.charge(IMPORT_WORK)
        task.stats["lp_relaxations"] += 1
        self.highs: Any = highspy.Highs()
        self.owns_threads = not inside_highs()
        self.options: dict[str, object] = {}
        for name, value in SETTINGS.items():
            self._set(name, value)
        self.scale = max(1.0, max(program.prices) / LARGEST_COST)
        self.constant = sum(map(mul, program.prices[1::2], program.rows.spans))

    def load(self, rows: Sequence[int]) -> Steps[None]:
        """The columns and the first rows. Of very long rows it takes one, and starts from that row's own optimum."""
        prices, count = self.program.prices, len(self.program.costs)
        costs = array("d", [(true - false) / self.scale for true, false in zip(prices[::2], prices[1::2], strict=True)])
        yield None
        self.highs.addVars(count, array("d", [0]) * count, array("d", self.program.rows.spans))
        self.highs.changeColsCost(count, array("i", range(count)), costs)
        self.budget.charge(300 + count)
        yield None
        long_rows = self.table.find_long_rows(MOST_READS)
        joined = self.add(long_rows[:1])
        self.table.set_aside(long_rows)
        if joined:
            yield None
            self.highs.changeColsBounds(*self.table.fix_greedily(long_rows[0], self.program.prices))
            yield None
            self._call_highs()
            self.budget.charge(self.call_work)
            yield None
        self.add([*self.table.two_sided(), *rows] if self.program.rows.size < MOST_ENTRIES else [])

    def _set(self, name: str, value: object) -> None:
        if self.options.get(name) != value:
            self.options[name] = value
            self.highs.setOptionValue(name, value)

    def add(self, rows: Sequence[int]) -> bool:
        if not rows or self.table.size > MOST_ENTRIES:
            return False
        self.highs.addRows(*self.table.hold(rows))
        self._rows_changed()
        return True

    def drop_idle_rows(self, age: int) -> None:
        if self.solved and (lines := self.table.release(age)):
            self.highs.deleteRows(len(lines), lines)
            self._rows_changed()

    def _rows_changed(self) -> None:
        self.rows = self.table.first_rows()
        self.budget.charge(self.call_work / 2)

    def basis(self) -> Basis:
        return Basis(self.highs.getBasis(), self.rows)

    def restore(self, basis: Basis) -> None:
        """The rows that were tight then come back, and those that have joined since start out slack."""
        if basis.rows is self.rows:
            self.highs.setBasis(basis.statuses)
            return
        slack, statuses = highspy.HighsBasisStatus.kBasic, basis.statuses.row_status
        tight = {row: status for row, status in zip(basis.rows, statuses, strict=False) if status != slack}
        self.add(sorted(tight.keys() - self.rows))
        basis.statuses.row_status = [tight.get(row, slack) for row in self.rows]
        self.highs.setBasis(basis.statuses)
        basis.statuses.row_status = statuses  # another node may share it
        self.budget.charge(2 * len(self.rows))

    @property
    def call_work(self) -> float:
        return 180 + self.table.count + 0.4 * len(self.program.costs) + 0.03 * self.table.size

    @property
    def iteration_work(self) -> float:
        return 8 + 0.06 * self.table.count + 0.002 * self.table.size

    @property
    def rows_at_once(self) -> int:
        return max(200, self.table.count // 2)

    def _run(self, cutoff: float, iterations: int) -> str:
        """One call of HiGHS. Returns its verdict."""
        highs = self.highs
        changes = self.table.changes(self.trail)
        if changes[0]:
            highs.changeColsBounds(*changes)
        self._set("objective_bound", (cutoff - 0.99 + 1e-9 * cutoff - self.constant) / self.scale)
        self._set("simplex_iteration_limit", iterations)
        self._call_highs()
        done = max(0, min(iterations, highs.getInfoValue("simplex_iteration_count")[1]))
        self.iterations += done
        self.stats["lp_iterations"] += done
        self.stats["lp_calls"] += 1
        self.budget.charge(self.call_work + done * self.iteration_work)
        charge(self.program.rows, self.budget)
        verdict: str = highs.getModelStatus().name
        estimate = highs.getObjectiveValue() * self.scale + self.constant
        self.estimate = estimate if isfinite(estimate) else 0.0
        self.solved = False
        return verdict

    def _call_highs(self) -> None:
        """A run starts HiGHS's threads, and a later one that asks for another number is refused. So none are left."""
        if self.highs.run().name == "kError" and self.options["threads"]:
            self._set("threads", 0)  # as many as the caller's own HiGHS has started
            self.owns_threads = False
            self.highs.run()
        if self.owns_threads:
            self.highs.resetGlobalScheduler(True)

    def _check(self, verdict: str) -> int:
        """The bound that HiGHS's answer proves."""
        has_ray = verdict == "kInfeasible" and self.highs.getDualRayExist()[1]  # else asking would start a solve
        if has_ray and self.duality.refutes(self.highs.getDualRay()[2].tolist()):
            return NO_SOLUTION
        solution = self.highs.getSolution()
        self.table.load(solution.col_value)
        self.solved = verdict == "kOptimal"
        return self.duality.bound(solution.row_dual, self.scale)

    def solve(self, cutoff: int, work: float = inf) -> Steps[int]:
        """A bound under the trail, from about that much work at most. Rows join the LP as its point breaks them."""
        spent, stop_at = 0, float(cutoff)
        while True:
            before = self.budget.work
            iterations = 10 + int(STEP_WORK / self.iteration_work)
            verdict = self._run(stop_at, iterations)
            if self.call_work > STEP_WORK:  # checking a large LP is a step of its own
                spent += self.budget.work - before
                yield None
                before = self.budget.work
            bound = self._check(verdict)
            self.stalled = self.stalled + iterations if verdict == "kIterationLimit" else 0
            self.ran_out = False
            if bound >= cutoff or self.stalled > PATIENCE * (self.table.count + len(self.program.costs)):
                return bound
            if verdict == "kObjectiveBound" and stop_at < inf:
                stop_at = inf
            elif not self.stalled and not (self.solved and self.add(self.table.violated(self.rows_at_once))):
                return bound
            spent += self.budget.work - before
            if spent >= work:
                self.ran_out, self.solved = True, False
                return bound
            yield None

    def glance(self, cutoff: int, iterations: int) -> bool:
        """Sets `estimate` after a few iterations. True if they prove that nothing below the cutoff is left."""
        verdict = self._run(cutoff, min(iterations, 10 + int(STEP_WORK / self.iteration_work)))
        if verdict == "kInfeasible" or self.estimate > cutoff - 1:
            self.estimate = cutoff
            return self._check(verdict) >= cutoff
        return False

    def places_in_basis(self, columns: Sequence[int]) -> list[int]:
        """The places in the basis of those of the columns that are in it."""
        places = {column: place for place, column in enumerate(self.highs.getBasicVariables()[1].tolist())}
        return [places[column] for column in columns if column in places]

    def inverse_row(self, place: int) -> list[float]:
        self.budget.charge(10 + self.iteration_work / 2)
        row: list[float] = self.highs.getBasisInverseRow(place)[1].tolist()
        return row
