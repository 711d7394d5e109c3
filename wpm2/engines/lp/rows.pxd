from cpython cimport array
from libc.stdint cimport int64_t, uint64_t

from bnb.portable cimport int128

cdef void* zeros(list owner, size_t count, size_t size) except NULL


cdef inline object exact(int128 number):
    return (<object><int64_t>(number >> 64) << 64) + <uint64_t>number


cdef class Rows:
    # Column c is a whole number from 0 to span[c]. Its literals are 2c, which is that number, and 2c + 1, which is what
    # it lacks of the span. Row r: its literals times their weights sum to at least bound[r]. A row names no column
    # twice, and 0 < weight <= bound, heaviest first. Its sum stays under 2**52.
    cdef readonly int columns, count
    cdef public int64_t ticks  # entries that the kernels have read since this was last charged
    cdef readonly array.array spans
    cdef const int64_t* span
    cdef array.array starts, literals, weights, bounds, totals, cuts, binary
    cdef int* start  # these six move when a row is added
    cdef int* literal
    cdef int64_t* weight
    cdef int64_t* bound
    cdef signed char* is_cut  # the other rows imply it, so it may be dropped
    cdef signed char* is_binary  # all its columns have a span of 1
    cdef readonly list reasons  # for a certificate, or None: why each row holds, and what it was divided by

    cdef int put(self, Sum terms, bint is_cut, object reason=*) except -1
    cpdef int64_t total(self, int row) noexcept

    cdef inline bint is_clause(self, int row) noexcept:
        return self.bound[row] == 1 and self.is_binary[row]


cdef class Sum:
    # An inequality under construction: the sum of coefficient[c] * column c is at least `bound`.
    cdef list memory
    cdef const int64_t* span
    cdef int128* coefficient
    cdef int128 bound
    cdef int* touched  # the first `size` are the columns whose coefficient may not be 0
    cdef int size
    cdef char* is_touched

    cdef void clear(self) noexcept
    cdef void add(self, int literal, int128 weight) noexcept
    cdef void add_row(self, Rows rows, int row, int128 multiplier) noexcept
