from ..memory cimport Allocator, Weight


cdef struct Entry:
    int literal, coefficient


cdef struct Use:
    int row, coefficient


cdef class Table:
    # A formula as rows: the coefficients of a row's true literals sum to at least its bound. A row names no variable
    # twice, has an entry, and 0 < coefficient <= bound. Linear rows come first, then hard clauses, then soft ones.
    cdef Allocator memory
    cdef readonly int variables, size  # `size` is the number of entries
    cdef readonly int linear, hard, count  # where each kind of row ends
    cdef readonly Weight constant  # of the empty soft clauses
    cdef readonly bint refuted  # a hard row can never hold; it is left out
    cdef int* start  # the entries of row r are entries[start[r]:start[r + 1]]
    cdef Entry* entries
    cdef int* first  # the uses of literal l are uses[first[l]:first[l + 1]], in the order of their rows
    cdef Use* uses
    cdef Weight* bounds  # per linear row
    cdef int* heaviest  # likewise: its largest coefficient
    cdef Weight* weights  # per soft row, from 0
    cdef Weight* pending  # per variable: its coefficient in the row under construction


cdef inline bint is_true(int literal, const unsigned char* value) noexcept nogil:
    return value[literal >> 1] != literal & 1


cdef inline Weight bound_of(Table table, int row) noexcept nogil:
    return table.bounds[row] if row < table.linear else 1


cdef inline Weight slack_of(Table table, int row, const unsigned char* value) noexcept nogil:
    """How far a row's sum lies above its bound."""
    cdef int i
    cdef Weight total = -bound_of(table, row)
    for i in range(table.start[row], table.start[row + 1]):
        if is_true(table.entries[i].literal, value):
            total += table.entries[i].coefficient
    return total
