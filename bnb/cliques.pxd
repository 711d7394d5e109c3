from .memory cimport Allocator, Vector


cdef class Graph:
    cdef Allocator memory
    cdef int vertices
    cdef readonly long long ticks
    cdef Vector* neighbours
    cdef Vector* candidates
    cdef Vector* clique
    cdef signed char* mark

    cdef int connect(self, int a, int b) except -1 nogil
    cdef list by_degree(self)
    cdef bint is_hub(self, const Vector* around) noexcept nogil
    cdef void narrow(self, int vertex) noexcept nogil
    cdef int grow(self) except -1 nogil
