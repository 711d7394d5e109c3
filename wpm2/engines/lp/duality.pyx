"""Weak duality in integers (Neumaier and Shcherbina): any multipliers of at least 0 give a true bound."""
from cpython cimport array
from libc.math cimport fabs, ldexp
from libc.stdint cimport int64_t

from .rows cimport Sum, exact, int128, zeros
from .table cimport Line, Table
from .trail cimport COLUMN, Trail, bound_of, is_worth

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
    cdef int64_t* bound_if  # of each 0-1 literal: the best bound that the root has had for solutions with it
    cdef int128* reduced  # of each column, in the last bound
    cdef int128 value  # of the last bound, before rounding
    # For wider columns, from the root's last bound: that value, their reduced costs, and what their cheaper literals
    # could reach.
    cdef int128 root_value
    cdef int128* root_reduced
    cdef int64_t* root_most
    # For a certificate: the last bound's or ray's multipliers, and for each literal those behind `bound_if`.
    cdef readonly object duals
    cdef readonly dict duals_if
    cdef array.array cited, multipliers

    def __init__(self, Trail trail, Table table, costs):
        cdef int literal, columns = trail.rows.columns
        self.memory, self.trail, self.table, self.combined = [], trail, table, Sum(trail.rows)
        self.duals, self.duals_if = NO_DUALS, {}
        self.cost = <int64_t*>zeros(self.memory, 2 * columns, sizeof(int64_t))
        self.bound_if = <int64_t*>zeros(self.memory, 2 * columns, sizeof(int64_t))
        self.reduced = <int128*>zeros(self.memory, columns, sizeof(int128))
        self.root_reduced = <int128*>zeros(self.memory, columns, sizeof(int128))
        self.root_most = <int64_t*>zeros(self.memory, columns, sizeof(int64_t))
        for literal in range(2 * columns):
            self.cost[literal] = costs[literal]

    cdef double magnitude(self, list duals) except? -1:
        """At least the sum of the rows' totals, each times its multiplier."""
        cdef double total = 0
        cdef int i
        for i in range(min(len(duals), self.table.count)):
            total += fabs(duals[i]) * (1 + self.trail.rows.total(self.table.lines[i].row) * self.table.lines[i].scale)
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
            self.value += <int128>(self.cost[2 * column + 1] * self.trail.rows.span[column]) << BITS
            self.reduced[column] = (
                (<int128>self.cost[2 * column] << BITS) - (<int128>self.cost[2 * column + 1] << BITS)
                - self.combined.coefficient[column]
            )
            self.value += self.reduced[column] * self.end(column, self.reduced[column] < 0)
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
            most += self.combined.coefficient[column] * self.end(column, self.combined.coefficient[column] > 0)
        if self.cited is not None:
            self.duals = Duals(self.cited, self.multipliers, exact(self.combined.bound - most), True)
        return most < self.combined.bound

    cdef inline int64_t end(self, int column, bint upper) noexcept:
        return self.trail.least[2 * column] + (self.trail.room(column) if upper else 0)

    cdef inline int dearer(self, int column) noexcept:
        return 2 * column + (self.reduced[column] < 0)

    cdef inline int64_t bound_with_dearer(self, int column) noexcept:
        return rounded_up(self.value + max(self.reduced[column], -self.reduced[column]))

    def forced(self, int64_t cutoff):
        """The bounds that the last bound's reduced costs force in every solution below the cutoff."""
        cdef int column, literal
        cdef int64_t most
        cdef list bounds = []
        cdef int128 gap = (<int128>(cutoff - 1) << BITS) - self.value
        self.trail.rows.ticks += 2 * self.trail.rows.columns
        for column in range(self.trail.rows.columns):
            if self.trail.room(column):
                literal = self.dearer(column) ^ 1
                most = self.trail.least[literal] + self.trail.room(column)
                self.limit(literal, most, self.reduced[column], gap, bounds)
        return bounds

    cdef int limit(self, int literal, int64_t most, int128 reduced, int128 gap, list bounds) except -1:
        """Each unit that a literal is below `most` takes its reduced cost out of the gap."""
        cdef int64_t least, room = most - self.trail.least[literal]
        reduced = max(reduced, -reduced)
        if 0 <= gap < reduced * room:
            least = most if room == 1 else most - <int64_t>(gap // reduced)
            if is_worth(least - self.trail.least[literal], self.trail.room(literal >> 1)):
                bounds.append(bound_of(literal, least, self.trail.rows.span[literal >> 1]))
        return 0

    def reduced_cost(self, int64_t split):
        """Its size in the last bound, roughly."""
        return ldexp(fabs(<double>self.reduced[split & COLUMN]), -BITS)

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
        self.root_value = self.value
        for column in range(self.trail.rows.columns):
            literal = self.dearer(column)
            if self.trail.rows.span[column] > 1:
                self.root_reduced[column] = self.reduced[column]
                self.root_most[column] = self.trail.least[literal ^ 1] + self.trail.room(column)
            elif not self.trail.value[2 * column]:
                if self.bound_with_dearer(column) > self.bound_if[literal]:
                    self.bound_if[literal] = self.bound_with_dearer(column)
                    if self.cited is not None:
                        self.duals_if[literal] = self.duals

    def forced_at_root(self, int64_t cutoff):
        cdef int literal, column
        cdef int128 gap = (<int128>(cutoff - 1) << BITS) - self.root_value
        self.trail.rows.ticks += 2 * self.trail.rows.columns
        bounds = [
            literal ^ 1 for literal in range(2 * self.trail.rows.columns)
            if self.bound_if[literal] >= cutoff and self.trail.value[literal] >= 0
        ]
        for column in range(self.trail.rows.columns):
            if self.root_reduced[column]:
                literal = 2 * column + (self.root_reduced[column] > 0)
                self.limit(literal, self.root_most[column], self.root_reduced[column], gap, bounds)
        return bounds


cdef inline int64_t rounded_up(int128 value) noexcept:
    return -((-value) >> BITS)
