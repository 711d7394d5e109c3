from .bound.node cimport Residual
from .memory cimport Allocator, Vector, Weight


cdef class Branching:
    cdef Allocator memory
    cdef Residual node
    cdef bint dominating_units, pure_literals
    cdef double hard_weight, ternary  # what a hard clause and a ternary one count for in a score
    cdef double* score  # per literal
    cdef double* jeroslow  # per literal; computed once, at the root
    cdef Weight* against  # per literal: the weight of the longer clauses that have it
    cdef long long forced, dominating, pure

    cdef int force(self, Weight upper, Vector* out) except -1 nogil
    cdef int dominate(self, Vector* out) except -1 nogil
    cdef void measure(self) noexcept nogil
    cdef int by_product(self) noexcept nogil
    cdef void measure_jeroslow(self, Weight upper) noexcept nogil
    cdef int by_jeroslow(self) noexcept nogil
