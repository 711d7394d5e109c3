from .memory cimport Allocator, Vector, Weight


cdef class Graph:
    cdef Allocator memory
    cdef int vertices
    cdef readonly long long ticks
    cdef Vector* neighbours
    cdef Vector* candidates
    cdef Vector* clique
    cdef signed char* mark
    cdef int* degree  # per vertex, in peel(): its neighbours with weight left
    cdef Vector* of_degree  # per degree: the vertices that had it at some time
    cdef int least_degree  # or less

    cdef int connect(self, int a, int b) except -1 nogil
    cdef list by_degree(self)
    cdef bint is_hub(self, const Vector* around) noexcept nogil
    cdef void narrow(self, int vertex) noexcept nogil
    cdef int grow(self) except -1 nogil
    cdef int set_degree(self, int vertex, int degree) except -1 nogil
    cdef int remove(self, int vertex, const Weight* left) except -1 nogil
    cdef int of_least_degree(self, const Weight* left) noexcept nogil
