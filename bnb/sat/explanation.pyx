"""Why a row implied something, worked out when conflict analysis asks (Ohrimenko, Stuckey and Codish, 2009).

A bound that has no literal is replaced by its own reasons. Each reason is as weak as the row's slack allows.
"""
from ..memory cimport Vector, outer, push
from .integers cimport (
    NO_CHANGE, NO_ROW, NO_TERM, Change, Threshold, bound_after, change_at, change_before, is_before, threshold_from,
    thresholds_end,
)
from .records cimport EXPLANATION, begin_record, log_word
from .rows cimport Row, Term, row_at

cdef enum:
    PER_CHANGE = 12  # ticks


cdef int need_literal(Rows self, int literal) except -1 nogil:
    if self.level_of[literal >> 1] and not self.atoms[literal >> 1].listed:
        self.atoms[literal >> 1].listed = True
        push(self.false, literal ^ 1)
    return 0


cdef int need_bound(Rows self, int view, Weight bound) except -1 nogil:
    if bound <= self.views[view].root:
        return 0
    cdef int index = first_reaching(self, view, bound)
    cdef Change* change = change_at(self, index)
    if change.wanted:
        change.needed = max(change.needed, bound)
        return 0
    change.wanted, change.needed = True, bound
    return push_heap(self.wanted, index)


cdef int need_breach(Rows self, Cause cause, Weight worth) except -1 nogil:
    cdef const Row* row = row_at(self, cause.row)
    cdef const Term* terms = <Term*>self.terms.data
    cdef int i
    for i in range(row.views, row.literals):
        if i != cause.term:
            worth += terms[i].weight * bound_after(self, terms[i].item, change_before(self, terms[i].item, cause.top))
    for i in range(row.literals, row.end):
        if self.value[terms[i].item] > 0 and is_before(self, terms[i].item, cause.head):
            worth += terms[i].weight
    return need_terms(self, cause, NO_TERM, worth - row.bound - 1)


cdef int need_terms(Rows self, Cause cause, int other, Weight spare) except -1 nogil:
    cdef const Row* row = row_at(self, cause.row)
    cdef const Term* terms = <Term*>self.terms.data
    cdef int i, item, last = NO_TERM
    cdef Weight had, least, last_bound = 0
    self.visits += 2 * (row.literals - row.conditions) + (row.end - row.literals) // 2
    for i in range(row.conditions, row.views):
        if i != cause.term:
            need_literal(self, terms[i].item)
    for i in range(row.end - 1, row.literals - 1, -1):
        item = terms[i].item
        if self.value[item] <= 0 or not is_before(self, item, cause.head) or not self.level_of[item >> 1]:
            continue
        if terms[i].weight <= spare and not self.atoms[item >> 1].listed:
            spare -= terms[i].weight
        else:
            need_literal(self, item)
    for i in range(row.views, row.literals):  # each falls back to an earlier change, and the last gets what is left
        if i == cause.term or i == other:
            continue
        item = terms[i].item
        had = bound_after(self, item, change_before(self, item, cause.top))
        least = had - spare // terms[i].weight
        if least <= self.views[item].root:
            spare -= terms[i].weight * (had - self.views[item].root)
            continue
        if last != NO_TERM:
            need_bound(self, terms[last].item, last_bound)
        last, last_bound = i, change_at(self, first_reaching(self, item, least)).bound
        spare -= terms[i].weight * (had - last_bound)
    if last != NO_TERM:
        need_bound(self, terms[last].item, last_bound - spare // terms[last].weight)
    return 0


cdef int finish(Rows self, int head) except -1 nogil:
    cdef Change* change
    cdef int i, literal
    self.expanded.size = 0
    while self.wanted.size:
        i = pop_heap(self.wanted)
        change = change_at(self, i)
        change.wanted = False
        self.visits += PER_CHANGE
        literal = literal_for(self, change, head)
        if literal:
            need_literal(self, literal)
        else:
            need_breach(self, change.cause, (<Term*>self.terms.data)[change.cause.term].weight * (1 - change.needed))
            if self.proof:
                push(self.expanded, i)
    for i in range(self.false.size):
        self.atoms[self.false.data[i] >> 1].listed = False
    return 0


cdef int log_explanation(Rows self, int implied, int view, const int* rows, int count) except -1 nogil:
    cdef const Change* change
    cdef int i, literals = self.false.size + (implied != 0)
    if count and not row_at(self, rows[0]).tag:
        return 0
    begin_record(self, EXPLANATION, 3 + count + literals + 3 * self.expanded.size)
    log_word(self, view)
    log_word(self, count)
    log_word(self, literals)
    for i in range(count):
        log_word(self, row_at(self, rows[i]).tag)
    for i in range(literals):
        log_word(self, outer(self.false.data[i] if i < self.false.size else implied))
    for i in range(self.expanded.size):
        change = change_at(self, self.expanded.data[i])
        log_word(self, row_at(self, change.cause.row).tag)
        log_word(self, change.view)
        log_word(self, change.needed)
    return 0


cdef inline int literal_for(Rows self, const Change* change, int head) noexcept nogil:
    """One that stands for what is needed of a change, or 0."""
    cdef const Threshold* weakest = threshold_from(self, change.view, change.needed)
    cdef bint by_literal = change.cause.row == NO_ROW
    if weakest < thresholds_end(self, change.view) and is_before(self, weakest.literal, head):
        if weakest.bound <= (change.bound if by_literal else change.needed):
            return weakest.literal
    return change.cause.term if by_literal else 0


cdef inline int first_reaching(Rows self, int view, Weight bound) noexcept nogil:
    """The first change that gave a view this bound, which is above its root."""
    cdef int index = self.views[view].latest, previous = change_at(self, index).previous
    while previous != NO_CHANGE and change_at(self, previous).bound >= bound:
        index, previous = previous, change_at(self, previous).previous
        self.visits += 1
    return index


cdef int push_heap(Vector* heap, int item) except -1 nogil:
    cdef int i = heap.size
    push(heap, item)
    while i and heap.data[(i - 1) >> 1] < item:
        heap.data[i] = heap.data[(i - 1) >> 1]
        i = (i - 1) >> 1
    heap.data[i] = item
    return 0


cdef int pop_heap(Vector* heap) noexcept nogil:
    heap.size -= 1
    cdef int greatest = heap.data[0], item = heap.data[heap.size], i = 0, child = 1
    while child < heap.size:
        child += child + 1 < heap.size and heap.data[child + 1] > heap.data[child]
        if heap.data[child] <= item:
            break
        heap.data[i] = heap.data[child]
        i, child = child, 2 * child + 1
    heap.data[i] = item
    return greatest
