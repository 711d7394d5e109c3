from ..memory cimport Allocator, Vector, Weight
from ..sat.activity cimport Activity
from ..sat.propagator cimport Propagator
from .softs cimport Softs


cdef class Lookahead:
    cdef Allocator memory
    cdef Propagator propagator
    cdef Softs softs
    cdef Activity activity
    cdef bint cores_first
    cdef double core_activity
    cdef Weight bound  # the cost so far plus the local cores' weights
    cdef Weight* spent  # per literal: how much of its weight is in local cores
    cdef Vector* in_cores  # the literals with some weight spent
    cdef Vector* order  # of the soft literals
    cdef Vector* assumed  # (place in `order`, place on the trail) of each assumption
    cdef Vector* members  # of the core at hand
    cdef Vector* queue
    cdef Vector* reasons  # the false literals, from before the lookahead, that the cores rest on
    cdef Vector* explanation
    cdef signed char* seen  # per variable
    cdef int level, start  # of the lookahead itself
    cdef long long cores, hardened, scanned

    cdef int clear(self) except -1 nogil
    cdef int run(self, Weight upper) except -1 nogil
    cdef int explain(self, Weight slack) except -1 nogil
    cdef int harden(self, Weight upper) except -1 nogil
