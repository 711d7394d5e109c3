from libc.stdint cimport int64_t

from .rows cimport Rows


cdef struct Occurrence:
    int64_t weight
    int row


cdef class Trail:
    # literals[:head] are propagated. It watches the rows that were there when it was made, except for cuts.
    cdef list memory
    cdef readonly Rows rows
    cdef readonly int size
    cdef readonly bint refuted  # the rows conflict before anything is assumed
    cdef int head, watched
    cdef int* literals
    cdef signed char* value  # of each literal: 1 true, -1 false, 0 free
    cdef int64_t* slack  # of each row: the weight that may still become false
    cdef int* first  # of each literal, in `occurrences`
    cdef Occurrence* occurrences

    cdef void assign(self, int literal) noexcept
    cdef void force(self, int row, int64_t old_slack) noexcept
    cdef bint propagate(self) noexcept
    cpdef bint assume(self, int literal) noexcept
    cpdef void undo(self, int size) noexcept
