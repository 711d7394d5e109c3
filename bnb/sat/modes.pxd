from ..memory cimport Allocator
from .policy cimport Policy
from .propagator cimport Propagator


cdef class Modes:
    # Conflicts are counted from the start of the call, and ticks from the start of all.
    cdef Allocator memory
    cdef Propagator propagator
    cdef Policy policy
    # Per variable: 1 for true, -1 for false, 0 for neither.
    cdef signed char* target  # the longest trail without a conflict since the last rephasing
    cdef signed char* preferred  # what the caller asked for
    cdef int target_size
    cdef long long call_began, first_length, next_switch  # in ticks
    cdef long long next_rephasing
    cdef long long switches, rephasings  # in this call
    cdef long long stable_conflicts

    cdef int grow(self, int before) except -1  # follows the propagator from its capacity before
    cdef void begin_call(self, long long ticks) noexcept nogil
    cdef void note_conflict(self) noexcept nogil  # before its analysis
    cdef bint switching(self, long long conflicts, long long ticks) noexcept nogil
    cdef void switch_mode(self, long long ticks) noexcept nogil
    cdef bint rephasing(self, long long conflicts) noexcept nogil
    cdef void rephase(self, long long conflicts) noexcept nogil  # after a restart


cdef inline int with_target_phase(Modes modes, int literal) noexcept nogil:
    if modes.policy.stable and modes.target[literal >> 1]:
        return (literal & ~1) + (modes.target[literal >> 1] < 0)
    return literal
