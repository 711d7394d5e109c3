from ..memory cimport Vector
from .activity cimport Activity
from .learning cimport Learning
from .policy cimport Policy
from .propagator cimport Propagator

cdef enum:
    UNSATISFIABLE = -1
    UNDECIDED = 0
    SATISFIABLE = 1
    GIVEN_UP = 2


cdef class Incremental:
    # Assumption i has level i + 1. A search of another kind may drive the parts, or override decide().
    cdef readonly Propagator propagator
    cdef Activity activity  # the propagator's
    cdef Learning learning
    cdef Policy policy
    cdef bint core_only
    cdef long long quiet, call_conflicts  # decisions since the last conflict; conflicts since assume()
    cdef Vector* assumptions
    cdef Vector* failed  # the last core
    cdef Vector* removed  # the clauses of eliminated variables
    cdef readonly int eliminated
    cdef long long other_ticks  # the work that the parts do not count

    cdef long long work(self) noexcept nogil
    cdef bint pending(self) noexcept nogil  # whether an assumption or a propagation is still to come
    # These four give one of the answers above.
    cdef int step(self, bint may_search) except -2 nogil
    cdef int decide(self) except -2 nogil
    cdef int decide_assumption(self, int assumption) except -2 nogil
    cdef int learn(self, const int* false, int size) except -2 nogil
    cdef bint core_unlikely(self) noexcept nogil
    cdef int analyze_final(self, const int* false, int count) except -1 nogil
