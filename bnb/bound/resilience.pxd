from ..memory cimport Allocator, Vector
from .subset cimport Mask, Subset

cdef enum:
    LARGEST = 16  # vertices; a larger transformation counts as not resilient
    MOST_STATES = 2000  # of the enumeration of implication graphs
    MOST_PAIRS = 256
    MOST_CLAUSES = 256
    CACHE = 1 << 16


cdef class Resilience:
    # Here vertex v's literal is bit v of a mask, and its negation is bit 32 + v.
    cdef Allocator memory
    cdef Mask premises[LARGEST + 1]
    cdef Mask results[MOST_CLAUSES]
    cdef Mask pairs[MOST_PAIRS]  # a neighbourhood, with its literal's index in bits 20 to 25
    cdef int implied[LARGEST + 1]  # per premise: the literal that it implied in the graph at hand
    cdef int premise_count, result_count, pair_count, states, trigger
    cdef Mask* keys
    cdef int* percentages

    cdef int percentage(self, Subset subset, int vertices, const Vector* results) noexcept nogil
