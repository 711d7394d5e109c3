"""From the LP's point to a solution: decide the surest columns first, and let the rows force the others."""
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

    cdef bint complete(self, bint ones_first) noexcept:
        """With `ones_first`, columns are made true by falling value, as suits a choice of one among many."""
        cdef Trail trail = self.trail
        cdef const double* point = self.table.point
        cdef int i, literal, size, count = 0
        cdef int64_t until
        for i in range(trail.rows.columns):
            literal = self.dearest[i] ^ 1
            if not trail.value[literal]:
                if ones_first and point[literal & ~1] > 0.01:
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
            if not trail.value[literal] and not trail.assume(literal):
                trail.undo(size)
                if trail.rows.ticks > until or not trail.assume(literal ^ 1):
                    return False
        return True

    cdef improved(self, int64_t cutoff):
        """Drops each costly literal that no row needs."""
        cdef Trail trail = self.trail
        cdef bytearray values = bytearray(trail.rows.columns)
        cdef int64_t cost = 0
        cdef int i, literal
        for i in range(trail.watched):
            self.slack[i] = trail.slack[i]
        for i in range(trail.rows.columns):
            literal = self.dearest[i]
            if trail.value[literal] < 0 or self.cost[literal] and self.drop(literal):
                literal ^= 1
            cost += self.cost[literal]
            values[literal >> 1] = 1 - (literal & 1)
        trail.rows.ticks += trail.watched + 5 * trail.rows.columns
        return values if cost < cutoff else None

    cdef bint drop(self, int literal) noexcept:
        cdef Trail trail = self.trail
        cdef int i
        for i in range(trail.first[literal], trail.first[literal + 1]):
            if self.slack[trail.occurrences[i].row] < trail.occurrences[i].weight:
                return False
        for i in range(trail.first[literal], trail.first[literal + 1]):
            self.slack[trail.occurrences[i].row] -= trail.occurrences[i].weight
        for i in range(trail.first[literal ^ 1], trail.first[(literal ^ 1) + 1]):
            self.slack[trail.occurrences[i].row] += trail.occurrences[i].weight
        return True
