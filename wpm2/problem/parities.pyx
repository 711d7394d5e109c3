"""Parity constraints, recovered from the clauses that spell them out."""
import array

from cpython cimport array
from libc.stdlib cimport abs

from ..formula.clauses cimport Clauses

cdef enum:
    LONGEST = 6  # a parity of k variables takes 2**(k - 1) clauses, so encoders cut longer ones into chains
    LARGE = 200_000  # clauses; beyond this the counts outgrow the processor's cache, so a sample comes first
    SAMPLE_BITS = 5  # it has one set of variables in 32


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


cdef Py_ssize_t crowded(Clauses clauses, int sample_bits, Clauses found) except -1:
    """Adds the clauses that have enough others on the same variables, and counts those of more than two literals."""
    cdef Py_ssize_t position, longer = 0, end = len(clauses.literals)
    cdef unsigned int key, buckets = (4 * len(clauses) >> sample_bits) + 1, left_out = (1 << sample_bits) - 1
    cdef array.array counts = array.clone(array.array("B"), buckets, True)
    cdef unsigned char* count
    cdef const int* literals = clauses.literals.data.as_ints
    cdef const int* clause
    cdef int size
    cdef bint counting
    for counting in (True, False):
        position = 0
        while position < end:
            clause = literals + position
            size = length(clause)
            position += size + 1
            if not 0 < size <= LONGEST:
                continue
            key = bucket(clause, size)
            if key & left_out:
                continue
            count = counts.data.as_uchars + (key >> sample_bits) % buckets
            if counting:
                count[0] += count[0] < 255
            elif count[0] >= 1 << (size - 1):
                found.put(clause, size)
                longer += size > 2
    return longer


def suspects(Clauses clauses not None):
    """The clauses that may be part of a parity, if they are a quarter of all.

    Scattered parities, such as the adders of a circuit, do not combine into cores.
    """
    cdef Clauses found = Clauses()
    if len(clauses) > LARGE:
        estimate = crowded(clauses, SAMPLE_BITS, Clauses()) << SAMPLE_BITS
        if 8 * estimate < len(clauses):  # half of that share, since a sample is rough
            return found
    return found if 4 * crowded(clauses, 0, found) > len(clauses) else Clauses()
