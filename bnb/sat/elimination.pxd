from ..memory cimport Allocator, Vector
from .propagator cimport Propagator
from .occurrences cimport Occurrences


cdef class VariableElimination:
    cdef Allocator memory
    cdef Propagator propagator
    cdef Occurrences clauses
    cdef const unsigned char* frozen  # per variable
    cdef Vector* removed  # the caller's: clauses with their pivot first, each followed by its size
    cdef Vector* candidates  # (cost, variable) pairs, the cheapest last
    cdef Vector* resolvents  # each is its size and then its literals
    cdef signed char* gone  # per variable
    cdef int rounds, eliminated

    cdef int step(self) except -1 nogil  # says whether there is more to do
    cdef int finish(self) except -1 nogil  # gives the propagator its clauses back


cdef void extend(const Vector* removed, unsigned char* model) noexcept nogil
