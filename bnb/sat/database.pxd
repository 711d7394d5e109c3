from ..memory cimport Allocator, Vector
from .propagator cimport Propagator


cdef class Database:
    cdef Allocator memory
    cdef Propagator propagator
    cdef Vector* keys
    cdef Vector* clause
    cdef long long deleted, vivified, searched_until

    cdef int reduce(self) except -1 nogil  # the propagator must collect() next
    cdef int vivify(self) except -1 nogil  # at level 0
