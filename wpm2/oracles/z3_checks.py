"""Z3's checks under a budget: cut into slices by its resource count, and open to signals and the deadline."""

import re
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import z3

from ..errors import EngineError, Undecided
from ..problem import Steps
from ..runtime.budget import Budget

UNLIMITED = (1 << 32) - 1  # Z3's limits and counts have 32 bits
FIRST_SLICE, LEAST_SLICE = 500_000, 1000  # work
GROWTH = 1.5  # a resumed check starts over with what it learnt, so slices grow to let long ones finish
POLL_SECONDS, GRACE_POLLS = 0.02, 3

# Units of work, fitted on industrial and pseudo-Boolean instances. A tick is a unit of Z3's resource count.
TICKS = 3  # in one unit
PER_CONFLICT = 15
CALL_WORK = 700  # for the thread, the statistics and Z3's own start


class Checks:
    def __init__(self, solver: Any, disposable: bool) -> None:
        """Z3's preprocessing may take seconds to heed an interrupt. A `disposable` solver is left behind."""
        self._solver, self._disposable = solver, disposable
        self.conflicts = self._ticks = 0
        self.running: Future[Any] | None = None  # the last check; until it is done, the context is not to be used
        self._limits: tuple[int, int] | None = None

    def run(self, check: Callable[[], int], budget: Budget, conflicts: int | None, setup: float) -> Steps[bool | None]:
        """`check` gives 1, -1, or 0 for unknown. The first slice is longer by `setup`, for reading new clauses."""
        work = FIRST_SLICE + setup
        if self._limits is None:
            self._spent()  # a user's context has a past
        while True:
            yield None
            allowed = self._limit(min(work, budget.most_work - budget.work), conflicts)
            answer = yield from self._watch(check, budget)
            ticks, new_conflicts = self._spent()
            budget.charge(CALL_WORK + ticks / TICKS + PER_CONFLICT * new_conflicts)
            if answer:
                return answer > 0
            reason = self._solver.reason_unknown()
            if "memory" in reason:
                raise MemoryError
            if conflicts is not None:
                return None
            if ticks < allowed and not budget.exhausted:  # the reason is no guide: at a limit, Z3 may give none
                raise Undecided(f"Z3 cannot decide this problem: {reason}")
            work *= GROWTH

    def _limit(self, work: float, conflicts: int | None) -> int:
        """Returns the ticks allowed. Setting a parameter can reseed Z3, so the clock has no say in it."""
        ticks = int(min(max(work, LEAST_SLICE) * TICKS, UNLIMITED))
        limits = ticks, UNLIMITED if conflicts is None else max(1, min(conflicts, UNLIMITED))
        if limits != self._limits:
            self._solver.set("rlimit", limits[0], "max_conflicts", limits[1])
            self._limits = limits
        return ticks

    def _watch(self, check: Callable[[], int], budget: Budget) -> Steps[int]:
        """Runs a check in a thread, so that this one can take signals and watch the deadline."""
        pool = ThreadPoolExecutor(1)
        try:
            self.running = running = pool.submit(self._with_solver, check)
        except RuntimeError as error:  # no room for the thread's stack
            raise MemoryError from error
        try:
            while wait([running], POLL_SECONDS).not_done and not budget.exhausted:
                pass
            while not self._interrupt(running):
                yield None  # the search ends here
        finally:
            pool.shutdown(wait=self._interrupt(running))
        return running.result()

    def _with_solver(self, check: Callable[[], int]) -> int:
        """As a method, it keeps the solver and its context alive for a check that is left behind."""
        return check()

    def _interrupt(self, running: "Future[int]") -> bool:
        """Says whether the check has ended. An interrupt is lost if it comes before Z3 has started."""
        polls = 0
        while not running.done() and (polls < GRACE_POLLS or not self._disposable):
            self._solver.interrupt()
            wait([running], POLL_SECONDS)
            polls += 1
        return running.done()

    def _spent(self) -> tuple[int, int]:
        """The ticks and the conflicts since the last call. Z3 leaves out a count that is 0."""
        statistics = self._solver.statistics()
        listing = z3.Z3_stats_to_string(self._solver.ctx.ref(), statistics.stats)  # one call, not one for each key
        counts = dict(re.findall(r":(rlimit-count|conflicts|sat-conflicts) +(\d+)", listing))
        if self._limits and "rlimit-count" not in counts:
            raise EngineError(f"Z3 {z3.get_version_string()} reports no resource count; install z3-solver 5.5")
        ticks = int(counts.pop("rlimit-count", 0))
        conflicts = max(self.conflicts, sum(map(int, counts.values())))
        spent = (ticks - self._ticks) % (UNLIMITED + 1), conflicts - self.conflicts
        self._ticks, self.conflicts = ticks, conflicts
        return spent
