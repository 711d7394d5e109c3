from ..memory cimport HARD, Allocator, Vector, Weight


cdef struct Clause:
    Weight weight
    int start, size  # in the owner's literals
    int origin  # in a node's formula: the subtree's clause that this one stands for, or LOCAL


cdef enum:
    LOCAL = -1


cdef class Subtree:
    # The input formula, as changed by the transformations that were kept on the current branch.
    # It prices every model of the branch as the input does.
    cdef Allocator memory
    cdef int variables, count
    cdef Weight constant
    cdef Weight* unit  # per literal; negative where reduced clauses had their weight taken
    cdef Vector* table  # of Clause
    cdef Vector* literals
    cdef Vector* log  # of Change
    cdef Vector* marks  # of Mark, one per level

    cdef int add(self, const int* literals, int size, Weight weight) except -1 nogil
    cdef int store(self, const int* literals, int size, Weight weight) except -1 nogil
    cdef int take(self, int clause, Weight weight) except -1 nogil
    cdef int take_unit(self, int literal, Weight weight) except -1 nogil
    cdef int depth(self) noexcept nogil  # how many levels are open
    cdef int open_level(self) except -1 nogil
    cdef void backtrack(self, int level) noexcept nogil


cdef inline Weight plus(Weight a, Weight b) noexcept nogil:
    """No model pays HARD / 2, so a sum that gets there may as well be hard."""
    return HARD if a >= HARD // 2 or b >= HARD // 2 or a + b >= HARD // 2 else a + b


cdef list listing(Weight constant, const Weight* unit, int variables, const Clause* table, int count,
                  const int* literals)
