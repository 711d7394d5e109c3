"""Partition crossover: a model takes over what is good in another assignment, even if that is worse as a whole.

The variables in which the two differ fall into components that share no row but those which both satisfy anyway.
So each component can be taken or left on its own.
"""
from .assignment cimport drop, empty, new_bag, put
from .table cimport is_true, slack_of


cdef struct Change:
    Weight gain
    bint feasible


cdef class Crossover:
    def __init__(self, Table table not None):
        self.memory, self.table = Allocator(), table
        self.rows, self.reached = new_bag(self.memory, table.count), new_bag(self.memory, table.variables + 1)

    cdef Weight merge(self, unsigned char* model, const unsigned char* other, Bag* differing) noexcept nogil:
        cdef int i, j, variable, first
        cdef Weight gain = 0
        cdef Change change
        for i in range(differing.size - 1, -1, -1):
            variable, first = differing.items[i], self.reached.size
            if model[variable] != other[variable] and not self.reached.place[variable]:
                change = component(self, variable, model, other)
                if change.feasible and change.gain >= 0:  # also at no gain, which keeps the components small
                    gain += change.gain
                    for j in range(first, self.reached.size):
                        model[self.reached.items[j]] ^= 1
            if model[variable] == other[variable]:
                drop(differing, variable)
            self.ticks += 2
        empty(&self.rows)
        empty(&self.reached)
        return gain


cdef Change component(Crossover self, int start, const unsigned char* model, const unsigned char* other) noexcept nogil:
    """Adds a variable's component to `reached`, and says what taking it would change."""
    cdef Change change = Change(0, True)
    cdef int i, variable, row, done = self.reached.size
    put(&self.reached, start)
    while done < self.reached.size:
        variable = self.reached.items[done]
        done += 1
        self.ticks += 6 + self.table.first[2 * variable + 2] - self.table.first[2 * variable]
        for i in range(self.table.first[2 * variable], self.table.first[2 * variable + 2]):
            row = self.table.uses[i].row
            if not self.rows.place[row]:
                put(&self.rows, row)
                read_row(self, row, model, other, &change)
    return change


cdef inline void read_row(Crossover self, int row, const unsigned char* model, const unsigned char* other,
                          Change* change) noexcept nogil:
    cdef int i, literal, start = self.table.start[row], end = self.table.start[row + 1]
    cdef bint before = False, after = False
    self.ticks += 4 + end - start
    if row < self.table.linear:
        after = slack_of(self.table, row, other) >= 0
    else:
        for i in range(start, end):
            literal = self.table.entries[i].literal
            if is_true(literal, model) and is_true(literal, other):
                return
            before, after = before or is_true(literal, model), after or is_true(literal, other)
    if row < self.table.hard:
        change.feasible &= after
    else:
        change.gain += (<int>after - <int>before) * self.table.weights[row - self.table.hard]
    for i in range(start, end):
        if model[self.table.entries[i].literal >> 1] != other[self.table.entries[i].literal >> 1]:
            put(&self.reached, self.table.entries[i].literal >> 1)
