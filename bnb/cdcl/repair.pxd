from ..memory cimport Memory, Vector
from .core cimport Core


cdef class Repair:
    # `reference` satisfies every input clause but those in `broken`.
    cdef Memory memory
    cdef Core core
    cdef int capacity
    cdef signed char* reference  # per literal: 1 if it is true
    cdef Vector* clauses  # copies, each ended by a 0
    cdef Vector* lists  # per literal: the places of the copies that have it
    cdef Vector* broken  # places
    cdef int root  # core.trail[:root] is at level 0, and agrees with the reference
    cdef int checked, mended  # how far core.trail and `broken` are known to do no harm
    cdef long long ticks
    cdef int credit  # rises with each success; while it is negative, calls pass without an attempt

    cdef int grow(self) except -1  # follows the core's capacity
    cdef int load(self, const int* flat, Py_ssize_t length) except -1 nogil  # new clauses, in DIMACS literals
    cdef bint worth_trying(self) noexcept nogil
    cdef void note_outcome(self, bint success) noexcept nogil
    cdef void rewind(self) noexcept nogil  # after the core has backtracked
    cdef int pick(self) noexcept nogil  # a literal to decide; 0 if the trail, completed by the reference, is a model
    cdef void adopt(self) noexcept nogil  # makes that model the reference
