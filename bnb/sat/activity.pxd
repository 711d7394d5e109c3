from ..memory cimport Allocator


cdef class Activity:
    # Every free variable is in the heap, which is ordered by `score`.
    cdef Allocator memory
    cdef bint lrb
    cdef double* score  # one of the next two
    cdef double* vsids
    cdef double* rate
    cdef double increment, decay, step
    cdef int* heap  # from index 1
    cdef int* place  # per variable; 0 if it is not in the heap, and -1 if it is retired
    cdef int size, capacity
    cdef int known  # later variables enter the heap at the next pick
    cdef long long conflicts
    cdef signed char* negative  # per variable: its saved phase
    # For LRB: the conflict at which a variable was last assigned or freed, and its conflicts since.
    cdef long long* since
    cdef int* took_part
    cdef int stamped  # trail[:stamped] has `since` set

    cdef int grow(self, int capacity) except -1
    # At level 0: takes out the variables that are fixed or eliminated.
    cdef void retire(self, const int* eliminated, const signed char* value, int variables) noexcept nogil
    cdef void remove(self, int variable) noexcept nogil  # retires one
    cdef void reactivate(self, int variable) noexcept nogil  # a free one that was retired
    cdef void use_lrb(self, bint lrb) noexcept nogil
    cdef void bump(self, int variable, double share) noexcept nogil
    cdef void begin_conflict(self, const int* trail, int size) noexcept nogil
    cdef void unassign(self, const int* trail, int start, int end, bint save_phases) noexcept nogil
    cdef int pick(self, const signed char* value, int variables) noexcept nogil  # a literal, or 0 if none is free
