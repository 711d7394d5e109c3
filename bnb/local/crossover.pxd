from ..memory cimport Allocator, Weight
from .assignment cimport Bag
from .table cimport Table


cdef class Crossover:
    cdef Allocator memory
    cdef Table table
    cdef Bag rows, reached  # that this merge has read; the variables that it has put in some component
    cdef long long ticks

    # `differing` has every variable in which the two differ, and loses some in which they do not. Returns the gain.
    cdef Weight merge(self, unsigned char* model, const unsigned char* other, Bag* differing) noexcept nogil
