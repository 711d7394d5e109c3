"""What is left of a problem when all variables outside a region keep their values."""
from bnb.local.assignment cimport Assignment
from bnb.local.table cimport Entry, Table, Use, bound_of, is_true
from bnb.memory cimport Weight

from ...formula.clauses cimport Clauses
from .region cimport Region, slack

from ...problem import Linear, Problem

cdef enum:
    OBJECT_TICKS = 10  # for a number in a Python list


cdef class Restriction:
    cdef Region region
    cdef Table table
    cdef Assignment assignment
    cdef int* number  # per variable: its number in the small problem, or 0 if it keeps its value
    cdef int* forced
    cdef int* clause
    cdef Weight* room  # per row of the region: what it can lose, if all its free literals start out true
    cdef list variables  # of the latest small problem, in order

    def __init__(self, Region region not None):
        cdef int count = region.table.variables + 1
        self.region, self.table, self.assignment, self.variables = region, region.table, region.assignment, []
        self.number = <int*>self.assignment.memory.take(count, sizeof(int))
        self.forced = <int*>self.assignment.memory.take(count, sizeof(int))
        self.clause = <int*>self.assignment.memory.take(count, sizeof(int))
        self.room = <Weight*>self.assignment.memory.take(self.table.count, sizeof(Weight))

    def problem(self):
        """The small problem, and the region's model in its terms."""
        cdef int i, variable
        cdef const int* members = self.region.members.items
        for variable in self.variables:
            self.number[variable] = 0
        for i in range(self.region.members.size):
            self.number[members[i]] = 1
        self.propagate()
        self.variables = sorted([variable for variable in members[:self.region.members.size] if self.number[variable]])
        for i, variable in enumerate(self.variables, 1):
            self.number[variable] = i
        self.assignment.ticks += 3 * OBJECT_TICKS * len(self.variables)
        return self.remainder(), bytes([0] + [self.assignment.value[variable] for variable in self.variables])

    def adopt(self, bytes model not None):
        """Moves the region's model to one of the small problem."""
        cdef int i, variable
        if len(model) <= len(self.variables):
            raise ValueError("the model does not cover every variable")
        for i, variable in enumerate(self.variables, 1):
            if self.assignment.value[variable] != model[i]:
                self.assignment.flip(variable)
        self.assignment.keep_best()

    cdef inline int false_literal(self, int variable) noexcept:
        return 2 * variable + self.assignment.value[variable]

    cdef void propagate(self) noexcept:
        """Takes out the variables that the fixed ones force. The model holds, so they are forced to their values."""
        cdef Region region = self.region
        cdef const Use* use
        cdef int i, j, false, done = 0, count = 0
        for i in range(region.rows.size):
            self.room[region.rows.items[i]] = slack(self.assignment, region.rows.items[i])
        for i in range(region.members.size):
            false = self.false_literal(region.members.items[i])
            for j in range(self.table.first[false], self.table.first[false + 1]):
                self.room[self.table.uses[j].row] += self.table.uses[j].coefficient
        for i in range(region.rows.size):
            count = self.force(region.rows.items[i], count)
        while done < count:
            false = self.false_literal(self.forced[done])
            for j in range(self.table.first[false], self.table.first[false + 1]):
                use = self.table.uses + j
                self.room[use.row] -= use.coefficient
                count = self.force(use.row, count)
            done += 1

    cdef int force(self, int row, int count) noexcept:
        cdef int i, variable
        self.assignment.ticks += 2
        if row < self.table.hard and self.room[row] < (self.table.heaviest[row] if row < self.table.linear else 1):
            self.assignment.ticks += self.table.start[row + 1] - self.table.start[row]
            for i in range(self.table.start[row], self.table.start[row + 1]):
                variable = self.table.entries[i].literal >> 1
                if self.number[variable] and self.table.entries[i].coefficient > self.room[row]:
                    self.number[variable], self.forced[count] = 0, variable
                    count += 1
        return count

    cdef remainder(self):
        cdef Clauses hard = Clauses(), soft = Clauses()
        cdef const Entry* entry
        cdef Weight needed, lightest
        cdef int i, j, row, size, number
        linear, weights = [], []
        for i in range(self.region.rows.size):
            row, size = self.region.rows.items[i], 0
            needed = lightest = bound_of(self.table, row)
            self.assignment.ticks += 8 + self.table.start[row + 1] - self.table.start[row]
            for j in range(self.table.start[row], self.table.start[row + 1]):
                entry = self.table.entries + j
                number = self.number[entry.literal >> 1]
                if number:
                    self.clause[size] = -number if entry.literal & 1 else number
                    size, lightest = size + 1, min(lightest, entry.coefficient)
                elif is_true(entry.literal, self.assignment.value):
                    needed -= entry.coefficient
            if needed <= 0 or not size:
                continue
            if row >= self.table.hard:
                soft.put(self.clause, size)
                weights.append(self.table.weights[row - self.table.hard])
            elif lightest >= needed:
                hard.put(self.clause, size)
            else:
                linear.append(self.inequality(row, size, needed))
        return Problem(len(self.variables), hard, soft, weights, linear)

    cdef inequality(self, int row, int size, Weight needed):
        """Its literals are in `clause`. One that suffices on its own goes back to being the guard."""
        cdef int j, guard = 0
        literals = [literal for literal in self.clause[:size]]
        weights = [
            min(self.table.entries[j].coefficient, needed)
            for j in range(self.table.start[row], self.table.start[row + 1])
            if self.number[self.table.entries[j].literal >> 1]
        ]
        if weights.count(needed) == 1:
            guard = -literals.pop(weights.index(needed))
            weights.remove(needed)
        self.assignment.ticks += OBJECT_TICKS * (20 + size)
        return Linear(literals, weights, needed, guard)
