from ..memory cimport Memory, Vector
from .activity cimport Activity
from .core cimport Core


cdef class Learning:
    cdef Memory memory
    cdef Core core
    cdef Activity activity
    cdef Vector* learnt  # the asserting literal first
    cdef Vector* touched  # the variables whose `state` is set
    cdef Vector* stack
    cdef signed char* state  # per variable
    cdef int* in_level  # per level: how many literals the learnt clause has there; zero between calls
    cdef int glue, most_levels
    cdef int assumed  # the first levels, which hold assumptions: they count as one, and are not undone
    cdef long long minimized, shortened, scanned

    cdef int grow(self, int before) except -1  # follows the core from its capacity before
    cdef int reserve_levels(self, int levels) except -1
    # Learns from a false clause and jumps back, or sets core.refuted.
    cdef int resolve(self, const int* false, int size, bint all_uip) except -1 nogil
    cdef int count_levels(self, const int* literals, int size) noexcept nogil
