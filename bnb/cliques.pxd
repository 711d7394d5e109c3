from .memory cimport Allocator, Vector


cdef class Graph:
    cdef Allocator memory
    cdef int vertices
    cdef long long work  # left for careful choices; after that they are made blindly
    cdef Vector* neighbours
    cdef Vector* candidates
    cdef Vector* clique
    cdef signed char* mark

    cdef int connect(self, int a, int b) except -1 nogil
    cdef list by_degree(self)
    cdef void narrow(self, int vertex) noexcept nogil
    cdef int grow(self) except -1 nogil
