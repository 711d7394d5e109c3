"""When a search restarts, reduces its learnt clauses and vivifies them."""
from libc.math cimport sqrt

from .propagator cimport Settings, in_long_run

cdef enum:
    RECENT = 32  # conflicts, over which the glue is averaged
    USUAL = 8192
    SPARE_GARBAGE = 500_000  # words of the arena that are not worth collecting


cdef class Policy:
    def __init__(self, Propagator propagator not None):
        self.propagator, self.database = propagator, Database(propagator)
        self.next_reduction = propagator.options.reduction_interval

    cdef void note_conflict(self, int glue) noexcept nogil:
        self.recent_glue += (glue - self.recent_glue) / <int>RECENT
        self.usual_glue += (glue - self.usual_glue) / min(self.propagator.conflicts + 1, <long long>USUAL)

    cdef bint restarting(self) noexcept nogil:
        """By the Luby sequence under LRB or in the stable mode, and else when the glue of new clauses rises."""
        cdef const Settings* options = &self.propagator.options
        cdef long long conflicts = self.propagator.conflicts - self.restarted_at
        if self.propagator.activity.lrb:
            return conflicts >= options.luby_unit * luby(self.luby_index + 1)
        if self.stable:
            return conflicts >= options.stable_unit * luby(self.luby_index + 1)
        if 100 * self.recent_glue > options.restart_margin * self.usual_glue:
            return conflicts >= options.restart_interval
        return conflicts >= options.restart_limit

    cdef int restart(self, int level) except -1 nogil:
        self.propagator.backtrack(0 if self.vivification_due else level)
        self.restarts += 1
        self.restarted_at = self.propagator.conflicts
        self.luby_index += self.stable or self.propagator.activity.lrb
        if self.vivification_due:
            self.vivification_due = False
            self.database.vivify()
        return 0

    cdef bint reducing(self) noexcept nogil:
        if self.propagator.refuted:
            return False
        return (self.propagator.conflicts >= self.next_reduction
                or self.propagator.garbage > SPARE_GARBAGE + self.propagator.arena.size // 2)

    cdef int reduce(self) except -1 nogil:
        """The interval grows by a twentieth each time, to six times the first. In a long run it grows without end."""
        cdef const Settings* options = &self.propagator.options
        cdef long long interval
        if self.propagator.conflicts >= self.next_reduction:
            self.reductions += 1
            interval = options.reduction_interval * (20 + min(self.reductions, 100)) // 20
            if in_long_run(self.propagator):
                interval = max(interval, <long long>(options.reduction_growth * sqrt(self.propagator.conflicts)))
            self.next_reduction = self.propagator.conflicts + interval
            self.database.reduce()
        self.vivification_due = self.propagator.options.vivification_effort > 0
        return self.propagator.collect()


cdef long long luby(long long index) noexcept nogil:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1."""
    cdef long long block = 1
    while block < index:
        block = 2 * block + 1
    return (block + 1) // 2 if block == index else luby(index - block // 2)
