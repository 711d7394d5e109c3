from libc.stdint cimport int64_t

from .rows cimport Rows, Sum


cdef struct Line:
    int row
    int opposite  # the row that bounds the same sum from above, or -1
    bint is_equation  # the two leave no room
    double scale  # HiGHS sees the row times this
    int64_t used  # the `clock` when it last took part in a proof


cdef struct Choice:
    double priority
    int item


cdef inline int highest_first(const void* first, const void* second) noexcept nogil:
    cdef const Choice* a = <const Choice*>first
    cdef const Choice* b = <const Choice*>second
    if a.priority != b.priority:
        return -1 if a.priority > b.priority else 1
    return a.item - b.item


cdef class Table:
    # The rows that HiGHS holds, in its order, and the point that it last proposed.
    cdef list memory
    cdef Rows rows
    cdef Sum scratch
    cdef bint scaled
    cdef readonly int count, size  # of lines, and of their entries
    cdef int64_t clock  # counts proofs
    cdef Line* lines
    cdef int room
    cdef readonly dict opposites
    cdef set held
    cdef set long_rows  # they neither join nor leave
    cdef double* point  # the value of each literal, from 0 to its span
    cdef int64_t* sent  # the least value of each literal, as HiGHS knows it

    cdef double surplus(self, Rows rows, int row) noexcept
    cdef double depth(self, Rows rows, int row) noexcept
    cdef tuple matrix(self, Line* lines, int count, int size)
    cdef int pair_up(self) except -1
    cdef bint cancel(self, int row, int other) noexcept
