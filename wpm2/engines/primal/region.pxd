from bnb.local.assignment cimport Assignment, Bag
from bnb.local.table cimport Table
from bnb.memory cimport Weight


cdef class Region:
    # The variables that are freed around a model. All others keep their values.
    cdef Table table
    cdef readonly Assignment assignment  # the model; its ticks count the work here too
    cdef Bag members
    cdef Bag rows  # that have a member, as far as a choice has looked
    cdef unsigned char* relaxing  # per variable: whether it is the indicator or slack of a soft constraint
    cdef unsigned long long random

    cdef void free(self, int variable) noexcept
    cdef void free_some(self, int row, int most, bint only_false) noexcept
    cdef void add_rows(self, int variable) noexcept
    cdef int start_row(self) noexcept
    cdef void clear(self) noexcept
    cdef void complete(self) noexcept


cdef inline Weight slack(Assignment assignment, int row) noexcept:
    return -assignment.sums[row].shortfall if row < assignment.table.linear else assignment.rows[row].true - 1
