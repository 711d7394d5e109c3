from ..memory cimport Memory
from .core cimport Core


cdef class Activity:
    # Every free variable is in the heap, which is ordered by `score`.
    cdef Memory memory
    cdef Core core
    cdef bint lrb
    cdef double* score  # one of the next two
    cdef double* vsids
    cdef double* rate
    cdef double increment, step
    cdef int* heap  # from index 1
    cdef int* place  # per variable; 0 if it is not in the heap, and -1 if it never will be
    cdef int size, known
    cdef signed char* negative  # per variable: its saved phase
    # For LRB: the conflict at which a variable was last assigned or freed, and its conflicts since.
    cdef long long* since
    cdef int* took_part
    cdef int stamped  # trail[:stamped] has `since` set

    cdef int grow(self, int before) except -1  # follows the core from its capacity before
    cdef void retire(self, const signed char* gone) noexcept nogil  # at level 0; per variable
    cdef void use_lrb(self, bint lrb) noexcept nogil
    cdef void bump(self, int variable, double share) noexcept nogil
    cdef void begin_conflict(self) noexcept nogil
    cdef void backtrack(self, int level) noexcept nogil
    cdef int pick(self) noexcept nogil  # a literal, or 0 if all variables are assigned
