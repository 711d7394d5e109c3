from ..memory cimport Allocator, Vector
from .equivalences cimport Equivalences
from .extension cimport ExtensionStack
from .occurrences cimport Occurrences
from .propagator cimport Propagator


cdef class VariableElimination:
    cdef Allocator memory
    cdef Propagator propagator
    cdef Occurrences clauses
    cdef ExtensionStack extension
    cdef Equivalences equivalences
    cdef Vector* candidates  # (cost, variable) pairs, the cheapest last
    cdef Vector* resolvents  # each is its size and then its literals
    cdef int rounds
    cdef int bound  # the clauses that eliminating a variable may add

    cdef int step(self) except -1 nogil  # says whether there is more to do
    cdef int finish(self) except -1 nogil  # gives the propagator its clauses back
