"""Branching on integers. Each takes the bound on its side, so only a row that this would break needs a decision.

In a schedule whose order is decided, no row does.
"""
from .integers cimport NO_TERM, Integer, value_of, width
from .rows cimport Row, Term, row_at, row_count


cdef bint next_split(Rows self, int* cursor, Split* split) noexcept nogil:
    cdef Weight excess
    cdef int _
    for _ in range(row_count(self) if self.integer_count else 0):
        cursor[0] = cursor[0] + 1 if cursor[0] + 1 < row_count(self) else 0
        excess = excess_of(self, row_at(self, cursor[0]))
        if excess > 0:
            split[0] = split_for(self, row_at(self, cursor[0]), excess)
            return True
    return False


cdef inline Weight excess_of(Rows self, const Row* row) noexcept nogil:
    cdef const Term* terms = <Term*>self.terms.data
    cdef Weight excess = -row.slack
    cdef int i
    self.visits += 2
    for i in range(row.conditions, row.views):
        if self.value[terms[i].item] < 0:
            return 0
    self.visits += row.literals - row.views
    for i in range(row.views, row.literals):
        excess += terms[i].weight * value_of(self, terms[i].item)
    return excess


cdef Split split_for(Rows self, const Row* row, Weight excess) noexcept nogil:
    """It keeps an integer of the objective on its good side, or else lowers a term: to the best model's value, or by
    the excess. An integer that has had several splits is halved, so that none takes small steps for ever.
    """
    cdef const Term* terms = <Term*>self.terms.data
    cdef Integer* integer
    cdef int i, view, chosen = NO_TERM
    cdef Weight most, preferred
    for i in range(row.views, row.literals):
        view = terms[i].item
        integer = &self.integers[view >> 1]
        if width(self, view) and integer.costs:
            chosen = i
            break
        if width(self, view) and integer.side != view and chosen == NO_TERM:
            chosen = i
    integer = &self.integers[terms[chosen].item >> 1]
    view = integer.side if integer.costs else terms[chosen].item  # the one to lower
    preferred = -integer.preferred if view & 1 else integer.preferred
    integer.splits += 1
    if integer.splits > self.options.direct_splits:
        most = -middle(self, view ^ 1) if view & 1 else middle(self, view) - 1
    elif integer.costs:
        most = self.lower[view]
    elif integer.preferred >= 0 and self.lower[view] <= preferred < -self.lower[view ^ 1]:
        most = preferred
    else:
        most = max(self.lower[view], -self.lower[view ^ 1] - 1 - (excess - 1) // terms[chosen].weight)
    return Split(view ^ 1, -most)


cdef Weight middle(Rows self, int view) noexcept nogil:
    """The roundest value above the lower bound, so that like domains share their literals."""
    cdef Weight value = -self.lower[view ^ 1]
    while value & (value - 1) > self.lower[view]:
        value &= value - 1
    return value
