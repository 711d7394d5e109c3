from ..memory cimport Allocator, Vector
from .node cimport Residual
from .orders cimport Order, Plan
from .resilience cimport Resilience
from .subset cimport Subset

cdef enum Scheme:  # as in options.SCHEMES
    NO_LEARNING, IRS, PAT, PAT_PLUS, UPR


cdef struct Counters:
    long long subsets, resolutions, removed, local, kept, compensations, path_orders
    long long p1, p2, p3, unit_clause_subsets, resilience_tests, resilience_sum


cdef class Treatment:
    cdef Allocator memory
    cdef Subset subset
    cdef Residual node
    cdef Resilience resilience
    cdef Scheme scheme
    cdef Order order
    cdef bint local_resolution
    cdef int resolvent_limit, threshold, longest_local
    cdef Plan plan
    cdef Vector* results
    cdef readonly Counters counters

    cdef int learn_unit(self, int uip) except -1 nogil  # whether it did
    cdef int treat(self) except -1 nogil  # the last vertex whose clause it used
    cdef int transform(self, int vertices, Order order, bint keep) except -1 nogil
