"""Weak duality in integers (Neumaier and Shcherbina): any multipliers of at least 0 give a true bound."""
from libc.math cimport fabs, ldexp
from libc.stdint cimport int64_t

from .rows cimport Sum, int128, zeros
from .table cimport Line, Table
from .trail cimport Trail

cdef int BITS = 64  # of a multiplier, after the point
# Of the rows' totals times their multipliers. With costs that sum to under 2**56, no sum reaches 2**126.
cdef double LARGEST = 2.0 ** 60


cdef class Duality:
    cdef list memory
    cdef Trail trail
    cdef Table table
    cdef Sum combined  # of the rows, each times its multiplier
    cdef int64_t* cost  # of each literal
    cdef int64_t* bound_if  # of each literal: the best bound that the root has had for solutions with it
    cdef int128* reduced  # of each column, in the last bound
    cdef int128 value  # of the last bound, before rounding

    def __init__(self, Trail trail, Table table, costs):
        cdef int literal, columns = trail.rows.columns
        self.memory, self.trail, self.table, self.combined = [], trail, table, Sum(columns)
        self.cost = <int64_t*>zeros(self.memory, 2 * columns, sizeof(int64_t))
        self.bound_if = <int64_t*>zeros(self.memory, 2 * columns, sizeof(int64_t))
        self.reduced = <int128*>zeros(self.memory, columns, sizeof(int128))
        for literal in range(2 * columns):
            self.cost[literal] = costs[literal]

    cdef double magnitude(self, list duals) except? -1:
        """At least the sum of the rows' totals, each times its multiplier."""
        cdef const int* start = self.trail.rows.start
        cdef double total = 0
        cdef int i, row
        for i in range(min(len(duals), self.table.count)):
            row = self.table.lines[i].row
            total += fabs(duals[i]) * (1 + start[row + 1] - start[row])  # no scaled weight is above 1
        return total

    cdef int combine(self, list duals, double factor) except -1:
        cdef Line* line
        cdef double dual
        cdef int i, row
        self.combined.clear()
        self.table.clock += 1
        if not self.magnitude(duals) * fabs(factor) < LARGEST:  # also if it is not a number
            return 0
        for i in range(min(len(duals), self.table.count)):
            line, dual = &self.table.lines[i], duals[i]
            dual *= factor
            row = line.row if dual > 0 else line.opposite
            if dual != 0 and row >= 0:
                self.combined.add_row(self.trail.rows, row, <int128>ldexp(fabs(dual) * line.scale, BITS))
                line.used = self.table.clock
        self.trail.rows.ticks += 15 * self.table.count + 4 * self.trail.rows.columns
        return 0

    def bound(self, list duals, double factor):
        """No solution under the trail costs less. The multipliers are the duals of the lines times `factor`."""
        cdef int column
        self.combine(duals, factor)
        self.value = self.combined.bound
        for column in range(self.trail.rows.columns):
            self.value += <int128>self.cost[2 * column + 1] << BITS
            self.reduced[column] = (
                (<int128>self.cost[2 * column] << BITS) - (<int128>self.cost[2 * column + 1] << BITS)
                - self.combined.coefficient[column]
            )
            if self.trail.value[2 * column] > 0 or not self.trail.value[2 * column] and self.reduced[column] < 0:
                self.value += self.reduced[column]
        return rounded_up(self.value)

    def refutes(self, list ray):
        """Whether the rows, combined by the ray, cannot hold under the trail."""
        cdef double magnitude = self.magnitude(ray)
        cdef int128 most = 0
        cdef int i, column
        if not magnitude > 0:
            return False
        self.combine(ray, LARGEST / 2 / magnitude)
        for i in range(self.combined.size):
            column = self.combined.touched[i]
            if self.trail.value[2 * column] > 0:
                most += self.combined.coefficient[column]
            elif not self.trail.value[2 * column]:
                most += max(0, self.combined.coefficient[column])
        return most < self.combined.bound

    cdef inline int dearer(self, int column) noexcept:
        return 2 * column + (self.reduced[column] < 0)

    cdef inline int64_t bound_with_dearer(self, int column) noexcept:
        return rounded_up(self.value + max(self.reduced[column], -self.reduced[column]))

    def forced(self, int64_t cutoff):
        """The free literals that the last bound's reduced costs force in every solution below the cutoff."""
        cdef int column
        self.trail.rows.ticks += 2 * self.trail.rows.columns
        return [
            self.dearer(column) ^ 1 for column in range(self.trail.rows.columns)
            if not self.trail.value[2 * column] and self.bound_with_dearer(column) >= cutoff
        ]

    def reduced_cost(self, int column):
        """Its size in the last bound, roughly."""
        return ldexp(fabs(<double>self.reduced[column]), -BITS)

    def remember(self):
        """Keeps the reduced costs of the last bound, which must be one of the root, for later cutoffs."""
        cdef int column, literal
        for column in range(self.trail.rows.columns):
            if not self.trail.value[2 * column]:
                literal = self.dearer(column)
                self.bound_if[literal] = max(self.bound_if[literal], self.bound_with_dearer(column))

    def forced_at_root(self, int64_t cutoff):
        cdef int literal
        self.trail.rows.ticks += 2 * self.trail.rows.columns
        return [
            literal ^ 1 for literal in range(2 * self.trail.rows.columns)
            if self.bound_if[literal] >= cutoff and self.trail.value[literal] >= 0
        ]


cdef inline int64_t rounded_up(int128 value) noexcept:
    return -((-value) >> BITS)
