from ..memory cimport Memory, Vector
from .core cimport Core


cdef class Database:
    cdef Memory memory
    cdef Core core
    cdef Vector* keys
    cdef Vector* clause
    cdef long long next_reduction, interval, reductions, deleted, vivified, searched_until

    cdef bint due(self) noexcept nogil
    cdef int reduce(self) except -1 nogil
    cdef int vivify(self) except -1 nogil  # at level 0
