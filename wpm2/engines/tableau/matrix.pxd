from libc.stdint cimport int64_t

from bnb.local.table cimport Table
from bnb.memory cimport Allocator


cdef struct Term:
    int index, coefficient  # of a column in a row, or of a row in a column


cdef struct Row:
    # The sum of its terms is at least `bound`.
    Term* terms
    int size, heaviest
    int64_t bound, total  # `total` is the sum of the coefficients' sizes
    double scale  # that gives it the length 1


cdef struct Column:
    Term* terms
    int size
    int variable  # 0 if it stands for a false soft clause
    int64_t cost


cdef class Matrix:
    # A 0-1 program: minimize `offset` plus the costs of the columns that are 1.
    cdef Allocator memory
    cdef Row* rows
    cdef Column* columns
    cdef int* column_of  # per variable: 1 + its column, or 0 if no row names it
    cdef readonly int height, width, size, variables
    cdef int64_t offset

    cdef int column(self, int variable) noexcept
    cdef void add_row(self, Table table, int source, Term* terms) noexcept
