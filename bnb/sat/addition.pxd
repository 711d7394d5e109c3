from ..memory cimport Allocator, Vector
from .occurrences cimport Occurrences
from .propagator cimport Propagator


cdef class VariableAddition:
    # A row is a clause with the literal at hand. A match is a clause that has another literal in its stead.
    cdef Allocator memory
    cdef Propagator propagator
    cdef Occurrences clauses
    cdef Vector* candidates  # (occurrences, negated literal) pairs, the most common last
    cdef Vector* again  # the literals for the next round
    cdef Vector* matches  # in the order of their rows
    cdef Vector* factors  # the literals that the new variable will imply
    cdef Vector* rows  # in which each of those has a match
    cdef Vector* clause
    cdef int* count  # per literal; zero between steps
    cdef int last  # the highest variable that it may add

    cdef int step(self) except -1 nogil  # says whether there is more to do
