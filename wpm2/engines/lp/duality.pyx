"""Weak duality in integers (Neumaier and Shcherbina): any multipliers of at least 0 give a true bound."""
from cpython cimport array
from libc.math cimport fabs, ldexp
from libc.stdint cimport int64_t

from .rows cimport Sum, exact, int128, zeros
from .table cimport Line, Table
from .trail cimport Trail

from .reasons import NO_DUALS, Duals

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
    # For a certificate: the last bound's or ray's multipliers, and for each literal those behind `bound_if`.
    cdef readonly object duals
    cdef readonly dict duals_if
    cdef array.array cited, multipliers

    def __init__(self, Trail trail, Table table, costs):
        cdef int literal, columns = trail.rows.columns
        self.memory, self.trail, self.table, self.combined = [], trail, table, Sum(columns)
        self.duals, self.duals_if = NO_DUALS, {}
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
        cdef bint explained = self.trail.rows.reasons is not None
        cdef int i, row
        self.combined.clear()
        self.table.clock += 1
        if explained:
            self.cited, self.multipliers = array.array("i"), array.array("d")
        if not self.magnitude(duals) * fabs(factor) < LARGEST:  # also if it is not a number
            return 0
        for i in range(min(len(duals), self.table.count)):
            line, dual = &self.table.lines[i], duals[i]
            dual *= factor
            row = line.row if dual > 0 else line.opposite
            if dual != 0 and row >= 0:
                dual = ldexp(fabs(dual) * line.scale, BITS)
                self.combined.add_row(self.trail.rows, row, <int128>dual)
                if explained:
                    array.extend_buffer(self.cited, <char*>&row, 1)
                    array.extend_buffer(self.multipliers, <char*>&dual, 1)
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
        if self.cited is not None:
            self.duals = Duals(self.cited, self.multipliers, exact(self.value), False)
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
        if self.cited is not None:
            self.duals = Duals(self.cited, self.multipliers, exact(self.combined.bound - most), True)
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

    def least_reduced_cost(self, literals):
        """Exactly, in the units of the duals."""
        cdef int literal
        cdef int128 least = <int128>1 << 126
        for literal in literals:
            least = min(least, max(self.reduced[literal >> 1], -self.reduced[literal >> 1]))
        return exact(least)

    def remember(self):
        """Keeps the reduced costs of the last bound, which must be one of the root, for later cutoffs."""
        cdef int column, literal
        for column in range(self.trail.rows.columns):
            if not self.trail.value[2 * column]:
                literal = self.dearer(column)
                if self.bound_with_dearer(column) > self.bound_if[literal]:
                    self.bound_if[literal] = self.bound_with_dearer(column)
                    if self.cited is not None:
                        self.duals_if[literal] = self.duals

    def forced_at_root(self, int64_t cutoff):
        cdef int literal
        self.trail.rows.ticks += 2 * self.trail.rows.columns
        return [
            literal ^ 1 for literal in range(2 * self.trail.rows.columns)
            if self.bound_if[literal] >= cutoff and self.trail.value[literal] >= 0
        ]


cdef inline int64_t rounded_up(int128 value) noexcept:
    return -((-value) >> BITS)
