from .rows cimport Rows


cdef class Sums(Rows):
    cdef long long propagation  # the number of the one at hand
    cdef int first_change  # that it made
    cdef long long row_conflicts, cycles
