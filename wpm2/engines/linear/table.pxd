from libc.stdint cimport int64_t, uint64_t


cdef struct Entry:
    int literal  # as in DIMACS
    int row
    int64_t weight


cdef struct Row:
    int start, end  # of its entries
    int soft  # its index among the problem's soft clauses, or -1 if it is hard
    int64_t bound, heaviest


cdef class Table:
    # A problem as rows: the weights of a row's true literals sum to at least its bound. A row names no variable twice,
    # has at least one entry, and 0 < weight <= bound. The hard rows come first.
    cdef list memory
    cdef readonly int variables, count, hard, size  # count and hard are of rows, size is of entries
    cdef Row* rows
    cdef Entry* entries
    cdef int* first  # the entries of variable v are uses[first[v]:first[v + 1]]
    cdef Entry* uses
    cdef int64_t* pending  # per variable, its coefficient in the row under construction

    cdef void* zeros(self, size_t count, size_t size) except NULL
    cdef int add_clauses(self, clauses, list weights) except -1
    cdef int64_t add_term(self, int* end, int literal, int64_t weight) noexcept
    cdef void close_row(self, int end, int64_t bound, int soft) noexcept
    cdef int index(self) except -1
    cdef int64_t activity(self, int row, const unsigned char* value) noexcept nogil


cdef inline bint is_true(int literal, const unsigned char* value) noexcept nogil:
    return value[literal] if literal > 0 else not value[-literal]


cdef inline int below(uint64_t* state, int count) noexcept nogil:
    """A random number, by Marsaglia's xorshift. The state must not be 0."""
    state[0] ^= state[0] << 13
    state[0] ^= state[0] >> 7
    state[0] ^= state[0] << 17
    return ((state[0] >> 32) * <uint64_t>count) >> 32
