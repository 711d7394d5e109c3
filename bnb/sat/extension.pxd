from ..memory cimport Allocator, Vector
from .propagator cimport Propagator


cdef struct Entry:
    int pivot  # the literal that is false unless one of its clauses needs it; 0 once it is restored
    int start, middle, end  # in `clauses`: those with the pivot, and then those with its negation


cdef class ExtensionStack:
    # An entry's clauses name only variables that are not eliminated, or that have a later entry.
    cdef Allocator memory
    cdef Propagator propagator
    cdef Vector* clauses  # each is its size and then its literals
    cdef Vector* entries
    cdef Vector* pending  # entries whose clauses are on their way back
    cdef int* entry_of  # per variable: 1 + the index of its entry, or 0 if it is not eliminated
    cdef int eliminated
    cdef long long restored, scanned

    cdef int grow(self, int before) except -1  # follows the propagator from its capacity before
    cdef int save(self, const int* literals, int size) except -1 nogil
    cdef int push_entry(self, int pivot, int start, int middle) except -1 nogil  # it ends with the last clause saved
    cdef int restore(self, int variable) except -1 nogil  # an eliminated one; goes to level 0
    cdef void extend(self, unsigned char* model) noexcept nogil
    cdef void compact(self) noexcept nogil


cdef inline int entry_count(ExtensionStack stack) noexcept nogil:
    return stack.entries.size // (sizeof(Entry) // sizeof(int))


cdef inline bint satisfied(const int* literals, int size, const unsigned char* model) noexcept nogil:
    cdef int i
    for i in range(size):
        if model[literals[i] >> 1] != literals[i] & 1:
            return True
    return False
