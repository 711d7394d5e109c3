"""Parity constraints, recovered from the clauses that spell them out."""
import array

from cpython cimport array
from libc.stdlib cimport abs

from ..formula.clauses cimport Clauses

cdef enum:
    LONGEST = 6  # a parity of k variables takes 2**(k - 1) clauses, so encoders cut longer ones into chains


cdef inline unsigned int bucket(const int* clause, int size) noexcept:
    """The same for any order and signs."""
    cdef unsigned long long total = 0, mixed
    for i in range(size):
        mixed = abs(clause[i]) * 0x9E3779B97F4A7C15ULL
        total += (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9ULL
    return total >> 32


cdef inline int length(const int* clause) noexcept:
    cdef int size = 0
    while clause[size]:
        size += 1
    return size


def suspects(Clauses clauses not None):
    """The clauses that have enough others on the same variables to be part of a parity, if they are many."""
    cdef Py_ssize_t position = 0, buckets = 4 * len(clauses) + 1, end = len(clauses.literals)
    cdef array.array counts = array.clone(array.array("B"), buckets, True)
    cdef unsigned char* count = counts.data.as_uchars
    cdef const int* literals = clauses.literals.data.as_ints
    cdef Clauses found = Clauses()
    cdef int size, longer = 0
    while position < end:
        size = length(literals + position)
        if size <= LONGEST and count[bucket(literals + position, size) % buckets] < 255:
            count[bucket(literals + position, size) % buckets] += 1
        position += size + 1
    position = 0
    while position < end:
        size = length(literals + position)
        if 0 < size <= LONGEST and count[bucket(literals + position, size) % buckets] >= 1 << (size - 1):
            found.put(literals + position, size)
            longer += size > 2
        position += size + 1
    # Scattered parities, such as the adders of a circuit, do not combine into cores.
    return found if 4 * longer > len(clauses) else Clauses()
