from ..memory cimport Allocator, Vector
from .occurrences cimport Occurrences


cdef struct Visit:  # of a literal, in Tarjan's search
    int number  # in the order of the visits, from 1; CLOSED once its component is known
    int low  # the least number that it reaches among the literals that are not closed
    int followed  # how many of the clauses with its negation were looked at


cdef class Equivalences:
    cdef Allocator memory
    cdef Occurrences clauses
    cdef Visit* visits  # per literal
    cdef int visited
    cdef bint due  # whether find() is yet to be called
    cdef Vector* path  # from the root of the search
    cdef Vector* unclosed  # visited literals, in order
    cdef Vector* pairs  # (literal, its representative), yet to be substituted
    cdef long long substituted

    cdef int find(self) except -1 nogil  # once, when all units are applied
    cdef int substitute_next(self) except -1 nogil  # the last of `pairs`
