from libc.stdint cimport int64_t
from libc.stdlib cimport realloc

ctypedef int64_t Weight


cdef extern from *:
    """
    #define BNB_HARD (1LL << 62)
    """
    const Weight HARD "BNB_HARD"  # the weight of a hard clause; all soft weights together stay below half


cdef struct Vector:
    int* data
    int size, capacity


cdef class Allocator:
    # Owns the arrays of one kernel object and frees them with it.
    cdef set blocks
    cdef dict vector_blocks  # address -> how many

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item) except NULL  # zeroed
    cdef void* enlarge(self, void* block, Py_ssize_t before, Py_ssize_t count, Py_ssize_t item) except NULL
    cdef Vector* vectors(self, Py_ssize_t count) except NULL  # empty


cdef inline int reserve(Vector* vector, long long size) except -1 nogil:
    """Vectors only ever grow, so a search soon stops allocating."""
    cdef int* larger = NULL
    if size <= vector.capacity:
        return 0
    size = max(size, vector.capacity + vector.capacity // 2 + 4)
    if size < 1400000000:
        larger = <int*>realloc(vector.data, size * sizeof(int))
    if not larger:
        with gil:
            raise MemoryError()
    vector.data, vector.capacity = larger, <int>size
    return 0


cdef inline int push(Vector* vector, int item) except -1 nogil:
    if vector.size == vector.capacity:
        reserve(vector, vector.size + 1)
    vector.data[vector.size] = item
    vector.size += 1
    return 0


cdef inline int push2(Vector* vector, int first, int second) except -1 nogil:
    if vector.size + 2 > vector.capacity:
        reserve(vector, vector.size + 2)
    vector.data[vector.size], vector.data[vector.size + 1] = first, second
    vector.size += 2
    return 0


cdef inline void* append(Vector* vector, int item) except NULL nogil:
    """Room for a struct of `item` bytes, in a vector that holds only such structs."""
    cdef int words = item // sizeof(int)
    if vector.size + words > vector.capacity:
        reserve(vector, vector.size + words)
    vector.size += words
    return vector.data + vector.size - words


cdef inline void* last(Vector* vector, int item) noexcept nogil:
    return vector.data + vector.size - item // sizeof(int)


# Inside the kernels variable v has the literals 2v and 2v + 1 (negated), and l ^ 1 negates l.
cdef inline int inner(int literal) noexcept nogil:
    return 2 * literal if literal > 0 else 1 - 2 * literal


cdef inline int outer(int literal) noexcept nogil:
    return -(literal >> 1) if literal & 1 else literal >> 1


cdef inline unsigned int random_bits(unsigned long long* state) noexcept nogil:
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return state[0] >> 33


cdef inline int random_below(unsigned long long* state, int count) noexcept nogil:
    return (random_bits(state) * <unsigned long long>count) >> 31


cdef inline int by_pair(const void* a, const void* b) noexcept nogil:
    """For qsort, on pairs of integers. The second breaks ties, so that no C library decides the order."""
    cdef const int* p = <const int*>a
    cdef const int* q = <const int*>b
    cdef int i = p[0] == q[0]
    return (p[i] > q[i]) - (p[i] < q[i])
