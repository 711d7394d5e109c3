"""Around a cycle such as x < y < x, bounds would creep across the whole domain.

If a bound has come back higher by some gain, and each row on its way passes that gain on, it rises for ever.
"""
from ..memory cimport Weight, push2
from .explanation cimport need_bound, need_terms
from .integers cimport NO_CHANGE, NO_ROW, NO_TERM, Change, change_at, change_before, change_count
from .rows cimport Row, Term, row_at

cdef enum:
    MOST_LAPS = 32  # rounding can make a gain repeat only after several


cdef int find_cycle(Rows self, int first) except -1 nogil:
    cdef int term, index = change_count(self) - 1, laps = 0
    cdef const Change* last = change_at(self, index)
    cdef const Change* change = last
    self.path.size = 0  # (change, the term that led to it) pairs, the latest first
    while change.cause.row != NO_ROW and laps < MOST_LAPS:
        term = latest_term(self, change)
        if term == NO_TERM:
            break
        push2(self.path, index, term)
        index = change_before(self, (<Term*>self.terms.data)[term].item, index)
        if index < first:
            break
        change = change_at(self, index)
        if change.view == last.view:
            laps += 1
            if passes_on(self, last.bound - change.bound):
                explain_cycle(self, change)
                return ENDLESS
    return CYCLE if laps else NO_CYCLE


cdef int latest_term(Rows self, const Change* change) noexcept nogil:
    """Of the other views in its row, the one that rose last."""
    cdef const Row* row = row_at(self, change.cause.row)
    cdef int i, index, latest = NO_CHANGE, term = NO_TERM
    self.visits += 3 * (row.literals - row.views)
    for i in range(row.views, row.literals):
        index = change_before(self, (<Term*>self.terms.data)[i].item, change.cause.top)
        if index > latest and i != change.cause.term:
            latest, term = index, i
    return term


cdef bint passes_on(Rows self, Weight gain) noexcept nogil:
    cdef const Term* terms = <Term*>self.terms.data
    cdef const Term* source
    cdef Weight weight, passed = gain
    cdef int i
    self.visits += self.path.size
    for i in range(self.path.size - 2, -1, -2):
        source = terms + self.path.data[i + 1]
        weight = terms[change_at(self, self.path.data[i]).cause.term].weight
        if self.proof and max(weight, source.weight) > 1:  # a sum of rows cannot follow the rounding
            return False
        passed = min(passed, -self.views[source.item ^ 1].root - self.views[source.item].root)  # against overflow
        passed = passed * source.weight // weight
    return passed >= gain


cdef int explain_cycle(Rows self, const Change* start) except -1 nogil:
    """A cycle of differences gains as much from any start."""
    cdef const Term* terms = <Term*>self.terms.data
    cdef const Change* change
    cdef int i
    for i in range(0, self.path.size, 2):
        change = change_at(self, self.path.data[i])
        need_terms(self, change.cause, self.path.data[i + 1], 0)
        if terms[change.cause.term].weight != terms[self.path.data[i + 1]].weight:
            need_bound(self, start.view, start.bound)
        self.path.data[i // 2] = change.cause.row
    self.path.size //= 2
    return 0
