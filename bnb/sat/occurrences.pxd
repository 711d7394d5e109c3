from ..memory cimport Allocator, Vector
from .propagator cimport Propagator

# A clause in the arena is a header and then its literals.
cdef enum:
    LENGTH = 0  # 0 once it is removed
    SIGNATURE = 1  # a bit for each of its variables, modulo 32
    FIRST = 2


cdef class Occurrences:
    # A propagator's own clauses, taken out of it and listed by literal. Units go on its trail, at level 0.
    cdef Allocator memory
    cdef Propagator propagator
    cdef Vector* arena
    cdef Vector* lists  # per literal: the places of its clauses, of which some may be removed
    cdef Vector* untried  # the clauses that may subsume others
    cdef Vector* scratch
    cdef signed char* touched  # per variable: whether its clauses changed
    cdef signed char* frozen  # per variable: whether it must not be eliminated
    cdef int head  # propagator.trail[:head] is applied
    cdef long long ticks

    cdef int add(self, const int* literals, int size) except -1 nogil
    cdef int remove(self, int place) except -1 nogil
    cdef void detach(self, int place) noexcept nogil  # removes it, but not from the proof
    cdef Vector* live(self, int literal) noexcept nogil  # its list, without removed clauses
    cdef int propagate_next(self) except -1 nogil
    cdef int subsume_next(self) except -1 nogil  # with the last of `untried`
    cdef int put_back(self) except -1 nogil


cdef inline int implied_by(const int* clause, int literal) noexcept nogil:
    """The other literal of a binary clause that has `literal` negated; 0 for any other clause."""
    return clause[FIRST] ^ clause[FIRST + 1] ^ literal ^ 1 if clause[LENGTH] == 2 else 0
