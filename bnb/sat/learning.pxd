from ..memory cimport Allocator, Vector
from .activity cimport Activity
from .propagator cimport Propagator


cdef class Learning:
    cdef Allocator memory
    cdef Propagator propagator
    cdef Activity activity
    cdef Vector* learnt  # the asserting literal first
    cdef Vector* touched  # the variables whose `state` is set
    cdef Vector* stack
    cdef signed char* state  # per variable
    cdef int* in_level  # per level: how many literals the learnt clause has there; zero between calls
    cdef int glue, most_levels
    cdef int assumed  # the first levels, which hold assumptions: they count as one, and are not undone
    cdef long long minimized, shrunk, scanned

    cdef int grow(self, int before) except -1  # follows the propagator from its capacity before
    cdef int reserve_levels(self, int levels) except -1
    # Learns from a false clause and jumps back, or sets propagator.refuted.
    cdef int analyze(self, const int* false, int size, bint all_uip) except -1 nogil
    cdef int count_levels(self, const int* literals, int size) noexcept nogil
