"""From the LP's point to a solution: decide the surest columns first, and let the rows force the others."""
from cpython cimport array
from libc.math cimport fabs, floor
from libc.stdint cimport int64_t
from libc.stdlib cimport qsort

from .rows cimport zeros
from .table cimport Choice, Table, highest_first
from .trail cimport Trail

cdef enum:  # each choice that fails may have propagated through all rows, so a rounding gives up after so many ticks
    MOST_TICKS = 30_000_000
    TICKS_PER_ENTRY = 20


cdef class Rounding:
    cdef list memory
    cdef Trail trail
    cdef Table table
    cdef int64_t* cost  # of each literal
    cdef int* dearest  # a literal of each column, by falling cost
    cdef Choice* choices
    cdef int64_t* slack

    def __init__(self, Trail trail, Table table, costs):
        cdef int column, columns = trail.rows.columns
        self.memory, self.trail, self.table = [], trail, table
        self.cost = <int64_t*>zeros(self.memory, 2 * columns, sizeof(int64_t))
        self.dearest = <int*>zeros(self.memory, columns, sizeof(int))
        self.choices = <Choice*>zeros(self.memory, columns, sizeof(Choice))
        self.slack = <int64_t*>zeros(self.memory, trail.watched, sizeof(int64_t))
        for column in range(columns):
            self.cost[2 * column], self.cost[2 * column + 1] = costs[2 * column], costs[2 * column + 1]
            self.choices[column].item = 2 * column + (self.cost[2 * column + 1] > 0)
            self.choices[column].priority = self.cost[self.choices[column].item]
        qsort(self.choices, columns, sizeof(Choice), highest_first)
        for column in range(columns):
            self.dearest[column] = self.choices[column].item

    def solution(self, int64_t cutoff, bint ones_first):
        """The value of each column in a solution below the cutoff, or None. The trail is left as it was."""
        cdef int size = self.trail.size
        values = self.improved(cutoff) if self.complete(ones_first) else None
        self.trail.undo(size)
        return values

    cdef bint complete(self, bint ones_first) except -1:
        """With `ones_first`, columns are made true by falling value, as suits a choice of one among many."""
        cdef Trail trail = self.trail
        cdef const double* point = self.table.point
        cdef int i, literal, size, count = 0
        cdef int64_t until, value
        for i in range(trail.rows.columns):
            literal = self.dearest[i] ^ 1
            if trail.room(literal >> 1):
                if trail.rows.span[literal >> 1] > 1:  # after those, which decide most
                    self.choices[count] = Choice(-fabs(point[literal] - floor(point[literal] + 0.5)), literal)
                elif ones_first and point[literal & ~1] > 0.01:
                    literal &= ~1
                    self.choices[count] = Choice(1 + point[literal], literal)
                else:
                    literal ^= point[literal] < 0.5
                    self.choices[count] = Choice(point[literal] - 1e-12 * i, literal)
                count += 1
        qsort(self.choices, count, sizeof(Choice), highest_first)
        trail.rows.ticks += 40 * count + trail.rows.columns
        until = trail.rows.ticks + MOST_TICKS + TICKS_PER_ENTRY * <int64_t>trail.rows.start[trail.rows.count]
        for i in range(count):
            literal, size = self.choices[i].item, trail.size
            value = 1 if trail.rows.span[literal >> 1] == 1 else <int64_t>(point[literal] + 0.5)
            if trail.room(literal >> 1) and not self.fix(literal, value):
                trail.undo(size)
                if trail.rows.ticks > until or not self.fix_beside(literal, value):
                    return False
        return True

    cdef bint fix(self, int literal, int64_t value) except -1:
        """At the nearest value that it has left."""
        cdef Trail trail = self.trail
        value = min(max(value, trail.least[literal]), trail.least[literal] + trail.room(literal >> 1))
        return trail.at_least(literal, value) and trail.at_least(literal ^ 1, trail.rows.span[literal >> 1] - value)

    cdef bint fix_beside(self, int literal, int64_t value) except -1:
        """On the point's other side."""
        if self.trail.rows.span[literal >> 1] > 1 and self.table.point[literal] > value:
            return self.fix(literal, value + 1)
        return self.fix(literal, value - 1)

    cdef improved(self, int64_t cutoff):
        """Lowers each costly literal as far as the rows allow."""
        cdef Trail trail = self.trail
        cdef array.array values = array.clone(trail.rows.spans, trail.rows.columns, False)
        cdef int64_t value, cost = 0
        cdef int i, literal
        for i in range(trail.watched):
            self.slack[i] = trail.slack[i]
        for i in range(trail.rows.columns):
            literal = self.dearest[i]
            value = trail.least[literal]
            if value and self.cost[literal]:
                value -= self.lower(literal, value)
            cost += self.cost[literal] * value
            values.data.as_longlongs[literal >> 1] = trail.rows.span[literal >> 1] - value if literal & 1 else value
        trail.rows.ticks += trail.watched + 5 * trail.rows.columns
        return values if cost < cutoff else None

    cdef int64_t lower(self, int literal, int64_t step) noexcept:
        """By at most that step. Returns the one that it took."""
        cdef Trail trail = self.trail
        cdef int i
        for i in range(trail.first[literal], trail.first[literal + 1]):
            if self.slack[trail.occurrences[i].row] < step * trail.occurrences[i].weight:
                step = self.slack[trail.occurrences[i].row] // trail.occurrences[i].weight
                if not step:
                    return 0
        for i in range(trail.first[literal], trail.first[literal + 1]):
            self.slack[trail.occurrences[i].row] -= step * trail.occurrences[i].weight
        for i in range(trail.first[literal ^ 1], trail.first[(literal ^ 1) + 1]):
            self.slack[trail.occurrences[i].row] += step * trail.occurrences[i].weight
        return step
