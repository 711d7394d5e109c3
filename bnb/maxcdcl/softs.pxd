from ..memory cimport Allocator, Vector, Weight
from ..sat.propagator cimport Propagator


cdef class Softs:
    # An assignment costs `offset` plus the weights of its false soft literals.
    cdef Allocator memory
    cdef Propagator propagator
    cdef Weight offset
    cdef Weight* weight  # per literal; 0 unless it is soft
    cdef Vector* literals  # heaviest first
    cdef long long groups
    # The paper's falseS, as of trail[:counted], in trail order with each one's place on the trail.
    cdef Vector* falsified
    cdef int counted
    cdef Weight cost  # offset included
    cdef Vector* counter  # the cardinality encoding's outputs, once it exists
    cdef int counter_width

    cdef int count(self) except -1 nogil
    cdef void uncount(self, int size) noexcept nogil
    cdef int encode(self, Weight upper) except -1
