cimport cython
from cpython cimport array
from libc.stdint cimport int64_t

from .rows cimport Rows

cdef enum:
    COLUMN_BITS = 29
    COLUMN = (1 << COLUMN_BITS) - 1


cdef struct Occurrence:
    int64_t weight
    int row


cdef struct Rise:
    int literal
    bint fixes  # its column
    int64_t step, least  # by how much, and to what


cdef inline int64_t bound_of(int literal, int64_t least, int64_t span) noexcept:
    """The bound that says that a literal of a column with that span is at least `least`."""
    return literal + ((span - least if literal & 1 else least - 1) << (COLUMN_BITS + 1))


cdef inline bint is_worth(int64_t step, int64_t room) noexcept:
    """Whether to narrow a column's room by a step. Smaller ones could creep across a wide domain."""
    return 8 * step >= room


@cython.final
cdef class Trail:
    # A *split* is a column plus (k << COLUMN_BITS). Twice a split is the *bound* "the column is above k", and one more
    # is its negation. So a 0-1 column is its own split, and its literals are its bounds.
    # rises[:head] are propagated. It watches the rows that were there when it was made, except for cuts.
    cdef list memory
    cdef readonly Rows rows
    cdef readonly int size, fixed  # of rises; of columns
    cdef readonly bint refuted  # the rows conflict before anything is assumed
    cdef int head, watched
    cdef array.array stack
    cdef Rise* rises  # they move as they grow
    cdef int64_t* least  # of each literal
    cdef signed char* value  # of each literal: 1 at its span, -1 at 0, and 0 if it is free or fixed in between
    cdef int64_t* slack  # of each row: the weight that may still be lost
    cdef int64_t* widest  # of each row: the most that one column can lose
    cdef int* first  # of each literal, in `occurrences`
    cdef Occurrence* occurrences

    cdef inline int64_t room(self, int column) noexcept:
        return self.rows.span[column] - self.least[2 * column] - self.least[2 * column + 1]

    cdef int lift(self, int literal, int64_t step) except -1
    cdef int force(self, int row, int64_t old_slack) except -1
    cdef bint propagate(self) except -1
    cdef bint at_least(self, int literal, int64_t least) except -1
    cpdef bint assume(self, int64_t bound) except -1
    cpdef void undo(self, int size) noexcept
