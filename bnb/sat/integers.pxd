from ..memory cimport Vector, Weight
from .propagator cimport Propagator

# Integer i has the views 2i and 2i + 1, which is its negation. So an upper bound is a lower bound of the other view.

cdef enum:
    NO_CHANGE = -1
    NO_ROW = -1
    NO_TERM = -1


cdef struct Cause:
    # A row, and its term that was bounded. Without a row, a literal follows from its view's bound,
    # and a change from the literal `term`.
    int row, term
    int head, top  # what the row knew: trail[:head] and changes[:top]


cdef struct Change:  # of a view's lower bound
    Weight bound
    Weight needed  # by the explanation at hand, if `wanted`
    Cause cause
    int view, previous, level
    bint wanted


cdef struct View:
    Weight root  # its lower bound before all changes
    int latest  # change
    int raises  # in the propagation with the number `raised_in`
    long long raised_in


cdef struct Threshold:  # the literal says that the view is at least `bound`
    Weight bound
    int literal


cdef struct Integer:
    Weight preferred  # its value in the best model, or -1
    int side  # the view that is as low as it can be in a model
    bint costs  # whether that side is the objective's
    int splits  # literals that the search has made for it since the last model
    int first_bit, last_bit  # in `bits`
    bint tied  # whether rows equate it with its bits


cdef struct Atom:  # what the theory knows of a variable
    Weight bound  # a bound literal says that `integer` is at least this
    int integer, bit_of  # 1 + an index, or 0
    int position  # on the trail, if the trail agrees
    Cause cause  # if its reason is LAZY
    bint explained, listed


cdef class Integers(Propagator):
    # The arrays for variables exist only once prepare() has been called, so plain clauses pay nothing.
    cdef Atom* atoms
    cdef Vector* occurrences  # per literal, in rows
    cdef Vector* explanations  # per variable

    cdef int integer_count, integer_capacity
    cdef Integer* integers
    cdef Vector* bits  # variables, the lowest first
    cdef Weight* lower  # per view
    cdef View* views
    cdef Vector* thresholds  # per view, rising
    cdef Vector* readers  # per view: (condition, row) pairs of the rows that have it
    cdef Vector* changes  # the trail of bounds

    cdef int prepare(self) except -1
    cdef int new_integer(self, Weight span) except -1  # from 0 to span
    # The literal for view >= bound. It takes a spare variable if it is new, and must then be open or at level 0.
    cdef int at_least(self, int view, Weight bound) except -1 nogil
    cdef void undo_changes(self, int level) noexcept nogil
    cdef void fix_changes(self) noexcept nogil  # at level 0, where they need no explanation


cdef inline Change* change_at(Integers self, int index) noexcept nogil:
    return <Change*>self.changes.data + index


cdef inline int change_count(Integers self) noexcept nogil:
    return self.changes.size // (sizeof(Change) // sizeof(int))


cdef inline int change_before(Integers self, int view, int top) noexcept nogil:
    cdef int index = self.views[view].latest
    while index >= top:
        index = change_at(self, index).previous
    return index


cdef inline Weight bound_after(Integers self, int view, int index) noexcept nogil:
    return self.views[view].root if index == NO_CHANGE else change_at(self, index).bound


cdef inline Weight width(Integers self, int view) noexcept nogil:
    return -self.lower[view ^ 1] - self.lower[view]


cdef inline Weight value_of(Integers self, int view) noexcept nogil:
    """With every integer at the bound on its side."""
    return self.lower[view] if self.integers[view >> 1].side == view else -self.lower[view ^ 1]


cdef inline int view_of(Integers self, int literal) noexcept nogil:
    return 2 * (self.atoms[literal >> 1].integer - 1) + (literal & 1)


cdef inline Weight bound_of(Integers self, int literal) noexcept nogil:
    return 1 - self.atoms[literal >> 1].bound if literal & 1 else self.atoms[literal >> 1].bound


cdef inline Threshold* thresholds_end(Integers self, int view) noexcept nogil:
    return <Threshold*>(self.thresholds[view].data + self.thresholds[view].size)


cdef inline Threshold* threshold_from(Integers self, int view, Weight bound) noexcept nogil:
    """The first one that is at least `bound`, or the end."""
    cdef Threshold* first = <Threshold*>self.thresholds[view].data
    cdef Py_ssize_t half, count = thresholds_end(self, view) - first
    while count:
        half = count // 2
        if first[half].bound < bound:
            first, count = first + half + 1, count - half - 1
        else:
            count = half
    return first


cdef inline bint is_before(Integers self, int literal, int head) noexcept nogil:
    """Whether the theory has seen it in trail[:head]."""
    cdef int position = self.atoms[literal >> 1].position
    return position < head and self.trail[position] == literal
