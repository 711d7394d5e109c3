from ..memory cimport Weight
from .incremental cimport Incremental
from .sums cimport Sums


cdef class TheorySolver(Incremental):
    cdef Sums sums  # the propagator
    cdef int cursor  # the row that last needed a split
    cdef int hidden  # bits that the search does not see
    cdef long long splits

    cdef int begin_edit(self) except -1
    cdef int view(self, int integer, bint negated) except -1
    cdef int tie(self, int integer) except -1
    cdef int make_spare(self) except -1 nogil  # for one more variable
    cdef void prefer_value(self, int integer, Weight value) noexcept nogil
