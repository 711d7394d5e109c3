from ..memory cimport Allocator, Vector, Weight
from .subtree cimport Clause, Subtree


cdef struct Pair:  # a binary clause, seen from one literal
    int other, clause


cdef struct Triple:  # a longer clause: two of its other literals, and ~clause if it has more
    int first, second, clause


cdef class Residual:
    # The subtree's formula under the current assignment, which the lower bound then uses up.
    cdef Allocator memory
    cdef Subtree subtree
    cdef int variables, count
    cdef Weight bound  # of the empty clause
    cdef Weight* unit  # per literal
    cdef Weight* kept_unit  # per literal: how much of a unit the subtree's formula has
    cdef Vector* units  # the literals that have or had a unit weight, once each
    cdef signed char* listed  # per literal: whether it is in `units`
    cdef Vector* free  # the variables that occur
    cdef Clause* clauses  # table.data
    cdef Vector* table
    cdef Vector* literals
    cdef Vector* pairs  # per literal; a clause leaves these lists when its weight is spent
    cdef Vector* triples

    cdef int reduce(self, const signed char* value) except -1 nogil
    cdef int index(self) except -1 nogil
    cdef int add(self, const int* literals, int size, Weight weight, bint keep) except -1 nogil
    cdef int take(self, int clause, Weight weight, bint keep) except -1 nogil
    cdef int take_unit(self, int literal, Weight weight, bint keep) except -1 nogil
