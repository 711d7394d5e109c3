from libc.stdint cimport int64_t, uint64_t

from ..linear.table cimport Table


cdef class Region:
    # The variables that are freed around a model. All others keep their values.
    cdef Table table
    cdef bytes model
    cdef const unsigned char* value
    cdef int64_t* surplus  # per row: its activity in the model, less its bound
    cdef int* paid  # the soft rows that the model breaks
    cdef int paid_count
    cdef int* members
    cdef readonly int size
    cdef unsigned char* is_free  # per variable: whether it is a member
    cdef unsigned char* role  # per variable
    cdef int* queue  # of rows; the first `queued` are marked in `is_queued`
    cdef int queued
    cdef unsigned char* is_queued
    cdef uint64_t random
    cdef public int64_t ticks

    cdef void clear(self) noexcept
    cdef void unqueue(self) noexcept
    cdef void free(self, int variable) noexcept
    cdef void free_some(self, int row, int most, bint only_false) noexcept
    cdef void queue_rows(self, int variable) noexcept
    cdef int start_row(self) noexcept
    cdef int complete(self) except -1
