"""Bounded integers: a trail of their bounds, and the literals "x >= k", each made when something needs it.

So a domain costs nothing for its width (Feydy and Stuckey, 2009).
"""
from libc.string cimport memmove

from ..memory cimport Allocator, append
from .propagator cimport NONE, assign
from .records cimport THRESHOLD, begin_record, log_word


cdef class Integers(Propagator):
    cdef int prepare(self) except -1:
        cdef Allocator memory = self.memory
        cdef Py_ssize_t n = <Py_ssize_t>self.capacity + 1
        self.atoms = <Atom*>memory.take(n, sizeof(Atom))
        self.occurrences, self.explanations = memory.vectors(2 * n), memory.vectors(n)
        self.integers, self.views = <Integer*>memory.take(0, sizeof(Integer)), <View*>memory.take(0, sizeof(View))
        self.lower = <Weight*>memory.take(0, sizeof(Weight))
        self.thresholds, self.readers = memory.vectors(0), memory.vectors(0)
        self.bits, self.changes = memory.vectors(1), memory.vectors(1)
        return 0

    cdef int grow(self, int capacity) except -1:
        cdef Py_ssize_t old = <Py_ssize_t>self.capacity + 1, n = <Py_ssize_t>capacity + 1
        if self.atoms:
            self.atoms = <Atom*>self.memory.enlarge(self.atoms, old, n, sizeof(Atom))
            self.occurrences = <Vector*>self.memory.enlarge(self.occurrences, 2 * old, 2 * n, sizeof(Vector))
            self.explanations = <Vector*>self.memory.enlarge(self.explanations, old, n, sizeof(Vector))
        return Propagator.grow(self, capacity)

    cdef int new_integer(self, Weight span) except -1:
        cdef Allocator memory = self.memory
        cdef int index = self.integer_count
        cdef Py_ssize_t old = index, n = 2 * old + 8
        if index == self.integer_capacity:
            self.integers = <Integer*>memory.enlarge(self.integers, old, n, sizeof(Integer))
            self.lower = <Weight*>memory.enlarge(self.lower, 2 * old, 2 * n, sizeof(Weight))
            self.views = <View*>memory.enlarge(self.views, 2 * old, 2 * n, sizeof(View))
            self.thresholds = <Vector*>memory.enlarge(self.thresholds, 2 * old, 2 * n, sizeof(Vector))
            self.readers = <Vector*>memory.enlarge(self.readers, 2 * old, 2 * n, sizeof(Vector))
            self.integer_capacity = n
        self.integers[index] = Integer(-1, 2 * index, False, 0, self.bits.size, self.bits.size, False)
        self.lower[2 * index], self.lower[2 * index + 1] = 0, -span
        self.views[2 * index], self.views[2 * index + 1] = View(0, NO_CHANGE, 0, 0), View(-span, NO_CHANGE, 0, 0)
        self.integer_count += 1
        return index

    cdef int at_least(self, int view, Weight bound) except -1 nogil:
        cdef const Threshold* known = threshold_from(self, view, bound)
        if known < thresholds_end(self, view) and known.bound == bound:
            return known.literal
        cdef int variable = self.new_variable(), literal = 2 * variable + (view & 1)
        self.atoms[variable].integer, self.atoms[variable].bound = (view >> 1) + 1, 1 - bound if view & 1 else bound
        self.activity.negative[variable] = not self.integers[view >> 1].side & 1
        insert(self, view, Threshold(bound, literal))
        insert(self, view ^ 1, Threshold(1 - bound, literal ^ 1))
        if self.proof:
            begin_record(self, THRESHOLD, 3)
            log_word(self, variable)
            log_word(self, view & ~1)
            log_word(self, self.atoms[variable].bound)
        if bound <= self.lower[view]:
            assign(self, literal, NONE)
        elif bound > -self.lower[view ^ 1]:
            assign(self, literal ^ 1, NONE)
        return literal

    cdef void undo_changes(self, int level) noexcept nogil:
        cdef int top = change_count(self)
        cdef const Change* change
        while top and change_at(self, top - 1).level > level:
            top -= 1
            change = change_at(self, top)
            self.views[change.view].latest = change.previous
            self.lower[change.view] = bound_after(self, change.view, change.previous)
        self.changes.size = top * (sizeof(Change) // sizeof(int))

    cdef void fix_changes(self) noexcept nogil:
        cdef int i, view
        for i in range(change_count(self)):
            view = change_at(self, i).view
            self.views[view].root, self.views[view].latest = self.lower[view], NO_CHANGE
        self.changes.size = 0


cdef int insert(Integers self, int view, Threshold threshold) except -1 nogil:
    cdef Py_ssize_t later = thresholds_end(self, view) - threshold_from(self, view, threshold.bound)
    cdef Threshold* place = <Threshold*>append(&self.thresholds[view], sizeof(Threshold)) - later
    memmove(place + 1, place, later * sizeof(Threshold))
    place[0] = threshold
    self.visits += 20 + later // 8
    return 0
