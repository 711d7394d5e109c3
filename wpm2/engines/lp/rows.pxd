from cpython cimport array
from libc.stdint cimport int64_t, uint64_t

from bnb.portable cimport int128

cdef void* zeros(list owner, size_t count, size_t size) except NULL


cdef inline object exact(int128 number):
    return (<object><int64_t>(number >> 64) << 64) + <uint64_t>number


cdef class Rows:
    # Row r: the weights of its true literals sum to at least bound[r]. Column c has the literals 2c and, negated,
    # 2c + 1. A row names no column twice, and 0 < weight <= bound, heaviest first. Its weights sum to under 2**52.
    cdef readonly int columns, count
    cdef public int64_t ticks  # entries that the kernels have read since this was last charged
    cdef array.array starts, literals, weights, bounds, cuts
    cdef int* start  # these five move when a row is added
    cdef int* literal
    cdef int64_t* weight
    cdef int64_t* bound
    cdef signed char* is_cut  # the other rows imply it, so it may be dropped
    cdef readonly list reasons  # for a certificate, or None: why each row holds, and what it was divided by

    cdef int put(self, Sum terms, bint is_cut, object reason=*) except -1
    cpdef int64_t total(self, int row) noexcept


cdef class Sum:
    # An inequality under construction: the sum of coefficient[c] * column c is at least `bound`.
    cdef list memory
    cdef int128* coefficient
    cdef int128 bound
    cdef int* touched  # the first `size` are the columns whose coefficient may not be 0
    cdef int size
    cdef char* is_touched

    cdef void clear(self) noexcept
    cdef void add(self, int literal, int128 weight) noexcept
    cdef void add_row(self, Rows rows, int row, int128 multiplier) noexcept
