"""What is left of a problem when all variables outside a region keep their values."""
from libc.stdint cimport int64_t
from libc.stdlib cimport abs

from ...formula.clauses cimport Clauses
from .region cimport Region
from ..linear.table cimport Entry, Row, Table, is_true

from ...problem import Linear, Problem

cdef enum:
    OBJECT_TICKS = 10  # for a number in a Python list


cdef class Restriction:
    cdef Region region
    cdef Table table
    cdef list weights
    cdef int* number  # per variable: its number in the small problem, or 0 if it keeps its value
    cdef int* forced
    cdef int* clause
    cdef int64_t* room  # per queued row: the weight that it can lose, if all its free literals start out true
    cdef list variables  # of the latest small problem, in order

    def __init__(self, Region region not None, list weights not None):
        cdef int count = region.table.variables + 1
        self.region, self.table, self.weights, self.variables = region, region.table, weights, []
        self.number = <int*>self.table.zeros(count, sizeof(int))
        self.forced = <int*>self.table.zeros(count, sizeof(int))
        self.clause = <int*>self.table.zeros(count, sizeof(int))
        self.room = <int64_t*>self.table.zeros(self.table.count, sizeof(int64_t))

    def problem(self):
        """The small problem, and the region's model in its terms."""
        cdef Region region = self.region
        cdef int i, variable
        for variable in self.variables:
            self.number[variable] = 0
        region.unqueue()
        for i in range(region.size):
            region.queue_rows(region.members[i])
            self.number[region.members[i]] = 1
        self.propagate()
        self.variables = sorted([variable for variable in region.members[:region.size] if self.number[variable]])
        for i, variable in enumerate(self.variables, 1):
            self.number[variable] = i
        region.ticks += 3 * OBJECT_TICKS * len(self.variables)
        return self.remainder(), bytes([0] + [region.value[variable] for variable in self.variables])

    def extended(self, bytes model not None):
        """A model of the small problem as one of the whole."""
        cdef bytearray whole = bytearray(self.region.model)
        cdef int i, variable
        if len(model) <= len(self.variables):
            raise ValueError("the model does not cover every variable")
        for i, variable in enumerate(self.variables, 1):
            whole[variable] = model[i]
        return bytes(whole)

    cdef void propagate(self) noexcept:
        """Takes out the variables that the fixed ones force. The model holds, so they are forced to their values."""
        cdef Region region = self.region
        cdef const Entry* entry
        cdef int i, j, row, done = 0, count = 0
        for i in range(region.queued):
            self.room[region.queue[i]] = region.surplus[region.queue[i]]
        for i in range(region.size):
            for j in range(self.table.first[region.members[i]], self.table.first[region.members[i] + 1]):
                entry = self.table.uses + j
                if not is_true(entry.literal, region.value):
                    self.room[entry.row] += entry.weight
        for i in range(region.queued):
            count = self.force(region.queue[i], count)
        while done < count:
            for j in range(self.table.first[self.forced[done]], self.table.first[self.forced[done] + 1]):
                entry = self.table.uses + j
                if not is_true(entry.literal, region.value):
                    row = entry.row
                    self.room[row] -= entry.weight
                    count = self.force(row, count)
            done += 1

    cdef int force(self, int row, int count) noexcept:
        cdef const Row* own = self.table.rows + row
        cdef int i, variable
        self.region.ticks += 2
        if own.soft < 0 and own.heaviest > self.room[row]:
            self.region.ticks += own.end - own.start
            for i in range(own.start, own.end):
                variable = abs(self.table.entries[i].literal)
                if self.number[variable] and self.table.entries[i].weight > self.room[row]:
                    self.number[variable], self.forced[count] = 0, variable
                    count += 1
        return count

    cdef remainder(self):
        cdef Clauses hard = Clauses(), soft = Clauses()
        cdef const Row* row
        cdef const Entry* entry
        cdef int64_t needed, lightest
        cdef int i, j, size, number
        linear, weights = [], []
        for i in range(self.region.queued):
            row, size = self.table.rows + self.region.queue[i], 0
            needed = lightest = row.bound
            self.region.ticks += 4 + row.end - row.start
            for j in range(row.start, row.end):
                entry = self.table.entries + j
                number = self.number[abs(entry.literal)]
                if number:
                    self.clause[size] = number if entry.literal > 0 else -number
                    size, lightest = size + 1, min(lightest, entry.weight)
                elif is_true(entry.literal, self.region.value):
                    needed -= entry.weight
            if needed <= 0 or not size:
                continue
            if row.soft >= 0:
                soft.put(self.clause, size)
                weights.append(self.weights[row.soft])
            elif lightest >= needed:
                hard.put(self.clause, size)
            else:
                linear.append(self.inequality(row, size, needed))
        return Problem(len(self.variables), hard, soft, weights, linear)

    cdef inequality(self, const Row* row, int size, int64_t needed):
        """Its literals are in `clause`. One that suffices on its own goes back to being the guard."""
        cdef int j, guard = 0
        literals = [literal for literal in self.clause[:size]]
        weights = [
            min(self.table.entries[j].weight, needed)
            for j in range(row.start, row.end)
            if self.number[abs(self.table.entries[j].literal)]
        ]
        if weights.count(needed) == 1:
            guard = -literals.pop(weights.index(needed))
            weights.remove(needed)
        self.region.ticks += OBJECT_TICKS * (20 + size)
        return Linear(literals, weights, needed, guard)
