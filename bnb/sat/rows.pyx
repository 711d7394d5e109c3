"""The store of linear constraints over literals and integers."""
from libc.limits cimport LLONG_MAX
from libc.stdlib cimport qsort
from libc.string cimport memmove

from ..memory cimport append, push2
from .integers cimport width


cdef class Rows(Integers):
    cdef int prepare(self) except -1:
        self.rows, self.terms, self.waiting = self.memory.vectors(1), self.memory.vectors(1), self.memory.vectors(1)
        self.false, self.wanted, self.path = self.memory.vectors(1), self.memory.vectors(1), self.memory.vectors(1)
        self.expanded = self.memory.vectors(1)
        return Integers.prepare(self)

    cdef int begin_row(self, int tag) except -1 nogil:
        cdef int start = term_count(self)
        (<Row*>append(self.rows, sizeof(Row)))[0] = Row(0, 0, 0, start, start, start, start, False, tag)
        return 0

    cdef int add_condition(self, int literal) except -1 nogil:
        cdef Row* row = row_at(self, row_count(self) - 1)
        if self.value[literal] <= 0:
            row.views = row.literals = add_term(self, row, 0, literal)
        return 0

    cdef int add_view(self, Weight weight, int view) except -1 nogil:
        cdef Row* row = row_at(self, row_count(self) - 1)
        if width(self, view):
            row.literals = add_term(self, row, weight, view)
        else:
            row.bound -= weight * self.lower[view]
        return 0

    cdef int add_literal(self, Weight weight, int literal) except -1 nogil:
        cdef Row* row = row_at(self, row_count(self) - 1)
        if self.value[literal] == 0:
            add_term(self, row, weight, literal)
        elif self.value[literal] > 0:
            row.bound -= weight
        return 0

    cdef int end_row(self, Weight bound) except -1 nogil:
        cdef int index = row_count(self) - 1
        cdef Row* row = row_at(self, index)
        cdef Term* terms = <Term*>self.terms.data
        row.slack = row.bound = row.bound + bound
        self.visits += 30 + 15 * (row.end - row.conditions)
        if is_spent(self, row):
            self.terms.size = row.conditions * (sizeof(Term) // sizeof(int))
            self.rows.size -= sizeof(Row) // sizeof(int)
            return 0
        if row.literals < row.end:
            qsort(terms + row.literals, row.end - row.literals, sizeof(Term), heaviest_first)
            row.calm = terms[row.literals].weight
        if row.views < row.literals:
            row.calm = LLONG_MAX
        watch(self, index)
        return wake(self, index)

    cdef int sweep(self) except -1 nogil:
        """Drops the rows that can no longer be broken."""
        cdef Term* terms = <Term*>self.terms.data
        cdef Row row
        cdef int i, shift, kept = 0, end = 0
        self.visits += 4 * term_count(self) + self.variables
        for i in range(2 * self.variables + 2):
            self.occurrences[i].size = 0
        for i in range(2 * self.integer_count):
            self.readers[i].size = 0
        for i in range(row_count(self)):
            row = row_at(self, i)[0]
            if not is_spent(self, &row):
                shift = row.conditions - end
                memmove(terms + end, terms + row.conditions, (row.end - row.conditions) * sizeof(Term))
                row.conditions, row.views, row.literals = end, row.views - shift, row.literals - shift
                row.end = end = row.end - shift
                row_at(self, kept)[0] = row
                watch(self, kept)
                kept += 1
        self.rows.size, self.terms.size = kept * (sizeof(Row) // sizeof(int)), end * (sizeof(Term) // sizeof(int))
        self.swept = end
        return 0


cdef inline int add_term(Rows self, Row* row, Weight weight, int item) except -1 nogil:
    (<Term*>append(self.terms, sizeof(Term)))[0] = Term(weight, item)
    row.end += 1
    return row.end


cdef int heaviest_first(const void* a, const void* b) noexcept nogil:
    cdef const Term* p = <const Term*>a
    cdef const Term* q = <const Term*>b
    if p.weight != q.weight:
        return -1 if p.weight > q.weight else 1
    return (p.item > q.item) - (p.item < q.item)


cdef bint is_spent(Rows self, const Row* row) noexcept nogil:
    cdef const Term* terms = <Term*>self.terms.data
    cdef Weight most = 0
    cdef int i
    for i in range(row.conditions, row.views):
        if self.value[terms[i].item] < 0:
            return True
    for i in range(row.views, row.literals):
        most -= terms[i].weight * self.lower[terms[i].item ^ 1]
    for i in range(row.literals, row.end):
        most += terms[i].weight * (self.value[terms[i].item] >= 0)
    return most <= row.bound


cdef int watch(Rows self, int index) except -1 nogil:
    cdef const Row* row = row_at(self, index)
    cdef const Term* terms = <Term*>self.terms.data
    cdef int i, condition = terms[row.views - 1].item if row.conditions < row.views else 0
    for i in range(row.conditions, row.end):
        if row.views <= i < row.literals:
            push2(&self.readers[terms[i].item], condition, index)
        else:
            (<Occurrence*>append(&self.occurrences[terms[i].item], sizeof(Occurrence)))[0] = Occurrence(
                terms[i].weight, index, condition
            )
    return 0
