from ..memory cimport Vector, Weight, push
from .integers cimport Integers


cdef struct Term:
    Weight weight  # positive; 0 for a condition
    int item  # a literal or a view


cdef struct Row:
    # If all its conditions are true, its terms sum to at most `bound`. No partial sum of it reaches 2**61.
    Weight slack  # the bound, less the literals in trail[:seen]
    Weight calm  # with so much slack it has nothing to say
    Weight bound
    int conditions, views, literals, end  # where each kind begins in `terms`; the literals are heaviest first
    bint waiting
    int tag  # what a proof calls it; 0 if it has only literals, which a checker propagates for itself


cdef struct Occurrence:
    Weight weight
    int row, condition  # one of the row's conditions, or 0


cdef class Rows(Integers):
    cdef Vector* rows
    cdef Vector* terms
    cdef Vector* waiting  # rows, from `next_waiting` on
    cdef int next_waiting
    cdef int seen  # trail[:seen] is in the slacks and bounds
    cdef int swept  # the terms that the last sweep left

    # For explanations.
    cdef Vector* false  # the literals so far
    cdef Vector* wanted  # a heap of the changes that are yet to be explained, the latest first
    cdef Vector* path
    cdef Vector* expanded  # for a proof: the changes that gave way to their rows

    # A row is built at level 0: its conditions, then its views, then its literals.
    cdef int begin_row(self, int tag) except -1 nogil
    cdef int add_condition(self, int literal) except -1 nogil
    cdef int add_view(self, Weight weight, int view) except -1 nogil
    cdef int add_literal(self, Weight weight, int literal) except -1 nogil
    cdef int end_row(self, Weight bound) except -1 nogil
    cdef int sweep(self) except -1 nogil  # at level 0, after propagation


cdef inline Row* row_at(Rows self, int index) noexcept nogil:
    return <Row*>self.rows.data + index


cdef inline int row_count(Rows self) noexcept nogil:
    return self.rows.size // (sizeof(Row) // sizeof(int))


cdef inline int term_count(Rows self) noexcept nogil:
    return self.terms.size // (sizeof(Term) // sizeof(int))


cdef inline int wake(Rows self, int index) except -1 nogil:
    if not row_at(self, index).waiting:
        row_at(self, index).waiting = True
        push(self.waiting, index)
    return 0
