"""Propagation of rows by the bounds of their terms, in turn with the clauses."""
from libc.stdlib cimport free
from libc.string cimport memcpy

from ..memory cimport Vector, Weight, append, reserve
from .cycles cimport CYCLE, ENDLESS, find_cycle
from .explanation cimport NO_VIEW, finish, log_explanation, need_bound, need_breach, need_literal
from .integers cimport (
    NO_ROW, NO_TERM, Atom, Cause, Change, Threshold, View, bound_of, change_count, threshold_from, thresholds_end,
    view_of, width,
)
from .propagator cimport LAZY, NONE, REASON_ONLY, Propagator, assign
from .records cimport ROOT_BOUND, begin_record, log_word
from .rows cimport Occurrence, Row, Term, row_at, wake

cdef enum:
    PER_ROW = 4  # ticks
    PER_CHANGE = 8
    LONGEST_KEPT = 64  # literals of an explanation whose room outlasts a collection


cdef class Sums(Rows):
    cdef int propagate(self) except -1 nogil:
        cdef int conflict = Propagator.propagate(self)
        if not self.atoms:
            return conflict
        self.propagation += 1
        self.first_change = change_count(self)
        while conflict == NONE:
            if self.head < self.size:
                conflict = Propagator.propagate(self)
            elif self.seen < self.size:
                conflict = see_next(self)
            elif self.next_waiting < self.waiting.size:
                self.next_waiting += 1
                conflict = propagate_row(self, self.waiting.data[self.next_waiting - 1])
            else:
                break
        while self.next_waiting < self.waiting.size:
            self.waiting.size -= 1
            row_at(self, self.waiting.data[self.waiting.size]).waiting = False
        self.next_waiting = self.waiting.size = 0
        if not self.levels.size:
            self.fix_changes()
        return conflict

    cdef void backtrack(self, int level, bint save_phases=True) noexcept nogil:
        cdef const Occurrence* occurrence
        cdef const Vector* occurrences
        if self.atoms and level < self.levels.size:
            while self.seen > self.levels.data[level]:
                self.seen -= 1
                occurrences = &self.occurrences[self.trail[self.seen]]
                occurrence = <Occurrence*>occurrences.data
                while occurrence < <Occurrence*>(occurrences.data + occurrences.size):
                    row_at(self, occurrence.row).slack += occurrence.weight
                    occurrence += 1
            self.undo_changes(level)
        Propagator.backtrack(self, level, save_phases)

    cdef const int* explain(self, int variable, int* count) except NULL nogil:
        cdef Atom* atom = &self.atoms[variable]
        cdef Vector* kept = &self.explanations[variable]  # its own, since analysis holds several at once
        cdef int literal = self.trail[atom.position]
        if not atom.explained:
            self.false.size = 0
            if atom.cause.row == NO_ROW:
                need_bound(self, view_of(self, literal), bound_of(self, literal))
            else:
                need_breach(self, atom.cause, (<Term*>self.terms.data)[atom.cause.term].weight)
            finish(self, atom.position)
            if self.proof:
                log_implied(self, literal, atom.cause.row)
            reserve(kept, self.false.size + 1)
            if self.false.size:
                memcpy(kept.data, self.false.data, self.false.size * sizeof(int))
            kept.size, atom.explained = self.false.size, True
        count[0] = kept.size
        return kept.data

    cdef int collect(self) except -1 nogil:
        cdef int variable
        for variable in range(1, self.variables + 1 if self.atoms else 0):
            if self.explanations[variable].capacity > LONGEST_KEPT:
                free(self.explanations[variable].data)
                self.explanations[variable], self.atoms[variable].explained = Vector(NULL, 0, 0), False
        return Propagator.collect(self)


cdef inline int see_next(Sums self) except -1 nogil:
    cdef int view, literal = self.trail[self.seen]
    cdef const Occurrence* occurrence = <Occurrence*>self.occurrences[literal].data
    cdef const Occurrence* end = <Occurrence*>(self.occurrences[literal].data + self.occurrences[literal].size)
    cdef Row* row
    cdef Weight bound
    self.atoms[literal >> 1].position = self.seen
    self.seen += 1
    self.visits += 2 + 2 * (end - occurrence)
    while occurrence < end:
        row = row_at(self, occurrence.row)
        row.slack -= occurrence.weight
        if row.slack < row.calm and self.value[occurrence.condition] >= 0:
            wake(self, occurrence.row)
        occurrence += 1
    if not self.atoms[literal >> 1].integer:
        return NONE
    view, bound = view_of(self, literal), bound_of(self, literal)
    if self.proof and not self.levels.size:
        log_root_bound(self, 0, view, bound)
    if bound > -self.lower[view ^ 1]:
        self.false.size = 0
        need_literal(self, literal)
        need_bound(self, view ^ 1, 1 - bound)
        return conflict(self, self.seen - 1, view, NULL, 0)
    if bound > self.lower[view]:
        raise_bound(self, view, bound, NO_ROW, literal)
    return NONE


cdef inline int propagate_row(Sums self, int index) except -1 nogil:
    cdef Row* row = row_at(self, index)
    cdef const Term* terms = <Term*>self.terms.data
    cdef int i, view, open = NO_TERM
    cdef Weight slack = row.slack
    row.waiting = False
    self.visits += PER_ROW + row.literals - row.views
    for i in range(row.conditions, row.views):
        if self.value[terms[i].item] < 0 or self.value[terms[i].item] == 0 and open != NO_TERM:
            return NONE
        if self.value[terms[i].item] == 0:
            open = i
    for i in range(row.views, row.literals):
        slack -= terms[i].weight * self.lower[terms[i].item]
    if open != NO_TERM:
        if slack < 0:
            imply(self, terms[open].item ^ 1, index, open)
        return NONE
    if slack < 0:
        self.false.size = 0
        need_breach(self, now(self, index, NO_TERM), 0)
        return conflict(self, self.size, NO_VIEW, &index, 1)
    for i in range(row.views, row.literals):
        view = terms[i].item
        if terms[i].weight * width(self, view) > slack and not is_tired(self, view ^ 1):
            raise_bound(self, view ^ 1, -self.lower[view] - quotient(slack, terms[i].weight), index, i)
            if creeps_for_ever(self, view ^ 1):
                self.cycles += 1
                return conflict(self, self.size, NO_VIEW, self.path.data, self.path.size)
    i = row.literals
    while i < row.end and terms[i].weight > slack:
        if self.value[terms[i].item] == 0:
            imply(self, terms[i].item ^ 1, index, i)
        i += 1
    self.visits += (i - row.literals) // 2
    return NONE


cdef inline Weight quotient(Weight slack, Weight weight) noexcept nogil:
    return slack // weight if weight > 1 else slack


cdef inline Cause now(Sums self, int row, int term) noexcept nogil:
    return Cause(row, term, self.seen, change_count(self))


cdef inline int imply(Sums self, int literal, int row, int term) except -1 nogil:
    cdef Atom* atom = &self.atoms[literal >> 1]
    atom.position, atom.cause, atom.explained = self.size, now(self, row, term), False
    assign(self, literal, LAZY)
    if self.proof and not self.levels.size:  # nothing asks for a reason there
        self.false.size = self.expanded.size = 0
        log_implied(self, literal, row)
    return 0


cdef int log_implied(Sums self, int literal, int row) except -1 nogil:
    if row == NO_ROW:
        return log_explanation(self, literal, view_of(self, literal), NULL, 0)
    return log_explanation(self, literal, NO_VIEW, &row, 1)


cdef int log_root_bound(Sums self, int tag, int view, Weight bound) except -1 nogil:
    begin_record(self, ROOT_BOUND, 3)
    log_word(self, tag)
    log_word(self, view)
    return log_word(self, bound)


cdef inline int raise_bound(Sums self, int view, Weight bound, int row, int term) except -1 nogil:
    cdef Cause cause = now(self, row, term)
    cdef const Threshold* threshold = threshold_from(self, view, self.lower[view] + 1)
    cdef const int* readers = self.readers[view].data
    cdef int i
    (<Change*>append(self.changes, sizeof(Change)))[0] = Change(
        bound, 0, cause, view, self.views[view].latest, self.levels.size, False
    )
    self.lower[view], self.views[view].latest = bound, cause.top
    if self.proof and not self.levels.size and row != NO_ROW:
        log_root_bound(self, row_at(self, row).tag, view, bound)
    while threshold < thresholds_end(self, view) and threshold.bound <= bound:
        if self.value[threshold.literal] == 0:  # a false one is yet to be seen, and is a conflict then
            imply(self, threshold.literal, NO_ROW, NO_TERM)
        threshold += 1
    self.visits += PER_CHANGE + self.readers[view].size // 2
    for i in range(0, self.readers[view].size, 2):
        if self.value[readers[i]] >= 0:
            wake(self, readers[i + 1])
    return 0


cdef inline bint is_tired(Sums self, int view) noexcept nogil:
    """Such a view is left as it is in this propagation. Splitting its domain gets further than creeping does."""
    return self.views[view].raises < 0 and self.views[view].raised_in == self.propagation


cdef inline int creeps_for_ever(Sums self, int view) except -1 nogil:
    """Counts a raise, and looks for a cycle whenever the count has doubled."""
    cdef View* counted = &self.views[view]
    cdef int found
    counted.raises = counted.raises + 1 if counted.raised_in == self.propagation else 1
    counted.raised_in = self.propagation
    if counted.raises < self.options.cycle_raises or counted.raises & (counted.raises - 1):
        return False
    self.false.size = 0
    found = find_cycle(self, self.first_change)
    if counted.raises >= self.options.most_raises + (0 if found == CYCLE else 2 * self.integer_count):
        counted.raises = -1
    return found == ENDLESS


cdef int conflict(Sums self, int head, int view, const int* rows, int count) except -1 nogil:
    """The explanation at hand as a false clause."""
    finish(self, head)
    if self.proof:
        log_explanation(self, 0, view, rows, count)
    self.row_conflicts += 1
    reserve(self.false, 1)
    return self.store(self.false.data, self.false.size, REASON_ONLY)
