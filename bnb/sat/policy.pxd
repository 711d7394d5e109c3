from .database cimport Database
from .propagator cimport Propagator


cdef class Policy:
    # A driver calls note_conflict() after each conflict, and each action when its predicate holds.
    cdef Propagator propagator
    cdef Database database
    cdef double recent_glue, usual_glue
    cdef long long restarts, restarted_at, luby_index, reductions, next_reduction
    cdef bint stable  # the mode, see modes.pyx
    cdef bint vivification_due

    cdef void note_conflict(self, int glue) noexcept nogil
    cdef bint restarting(self) noexcept nogil
    cdef int restart(self, int level) except -1 nogil  # to that level, or to 0 to vivify; no conflict may be pending
    cdef bint reducing(self) noexcept nogil
    cdef int reduce(self) except -1 nogil
