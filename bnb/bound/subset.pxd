from libc.stdint cimport uint64_t

from ..memory cimport Allocator, Vector, Weight
from ..portable cimport trailing_zeros as lowest
from .node cimport Residual
from .simulation cimport Simulation

ctypedef uint64_t Mask  # a set of vertices

cdef enum:
    MOST_VERTICES = 64  # a larger subset can only be removed


cdef class Subset:
    # An implication graph. Vertex 0 is the conflict; the others follow in reverse propagation order.
    # Vertex i's clause is literal[i] or the negation of any predecessor's literal. An OPEN vertex has none.
    cdef Allocator memory
    cdef Simulation simulation
    cdef Residual node
    cdef bint smaller_subsets
    cdef int size
    cdef int* literal  # per vertex; for a conflict in a unit clause, that clause's literal
    cdef int* source  # per vertex
    cdef Mask predecessors[MOST_VERTICES]
    cdef Mask open
    cdef bint resolvable  # the masks are valid
    cdef int* vertex_of  # per variable
    cdef signed char* seen  # per variable; all zero between calls
    cdef Vector* premises  # the clauses, a unit clause as ~literal
    cdef Weight weight  # the premises' least
    cdef long long swaps

    cdef int build(self, int conflict, int open_below) except -1 nogil
    cdef int first_uip(self) noexcept nogil
    cdef int gather(self, int vertices) except -1 nogil
    cdef bint keepable(self) noexcept nogil
    cdef int consume(self, bint keep) except -1 nogil


cdef inline int popcount(Mask mask) noexcept nogil:
    """Portable builds have no instruction for this, and the compiler's routine is a slow call."""
    mask -= mask >> 1 & 0x5555555555555555ULL
    mask = (mask & 0x3333333333333333ULL) + (mask >> 2 & 0x3333333333333333ULL)
    return ((mask + (mask >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56


cdef inline Mask bit(int vertex) noexcept nogil:
    return (<Mask>1) << vertex


cdef inline int clause_size(Subset subset, int vertex) noexcept nogil:
    return popcount(subset.predecessors[vertex]) + (vertex > 0)
