"""Chvátal-Gomory cuts in Gomory's stronger mixed-integer form. Any multipliers give a true cut.

With its slack, a whole number, each row is an equation. Modulo 1, a combination of them reads sum(f * z) = f0, where
each z is a slack, or a literal less its least value.
Then sum(min(f / f0, (1 - f) / (1 - f0)) * z) >= 1. A fraction is held as a multiple
of 2**-64, so that unsigned arithmetic is exact modulo 1.
"""
from libc.math cimport fabs, floor, ldexp
from libc.stdint cimport int64_t, uint64_t

from .rows cimport Rows, Sum, exact, int128, zeros
from .table cimport Line, Table
from .trail cimport Trail

from .reasons import Split

cdef int128 ONE = <int128>1 << 40  # the cut's right side; times a row's total it stays far below 2**127
cdef int KEPT_BITS = 20  # of a cut's largest weight
cdef int RANGE_BITS = 13  # a weight so many bits below the largest would only trouble the LP
cdef double LEAST_FRACTION = 0.01  # nearer to a whole number, the right side is mostly rounding error


cdef inline uint64_t fraction_of(double number) noexcept:
    return <uint64_t><int128>ldexp(number - floor(number), 64)


cdef inline int128 weight_of(uint64_t fraction, uint64_t right) noexcept:
    if fraction <= right:
        return (<int128>fraction * ONE + <int128>right - 1) // <int128>right
    fraction, right = -fraction, -right
    return (<int128>fraction * ONE + <int128>right - 1) // <int128>right


cdef class Gomory:
    cdef list memory
    cdef Trail trail
    cdef Table table
    cdef Rows cuts
    cdef Sum equation, cut, small
    cdef int longest
    cdef int count  # of the rows that are combined
    cdef int* row
    cdef uint64_t* multiplier
    cdef int* opposite  # of a row that is one half of an equation, and so has no slack; or -1

    def __init__(self, Trail trail, Table table, Rows cuts, int longest):
        self.memory, self.trail, self.table, self.cuts, self.longest = [], trail, table, cuts, longest
        self.equation, self.cut, self.small = Sum(cuts), Sum(cuts), Sum(cuts)
        self.row = <int*>zeros(self.memory, table.count, sizeof(int))
        self.multiplier = <uint64_t*>zeros(self.memory, table.count, sizeof(uint64_t))
        self.opposite = <int*>zeros(self.memory, table.count, sizeof(int))

    def from_lines(self, list multipliers):
        """With a row of the basis's inverse, the cut removes the LP's point."""
        cdef Rows rows = self.trail.rows
        cdef Line* line
        cdef double multiplier
        cdef int i, row
        self.count = 0
        for i in range(min(len(multipliers), self.table.count)):
            line, multiplier = &self.table.lines[i], multipliers[i]
            if 1e-11 < fabs(multiplier) < 1e11:
                row = line.row
                if line.opposite >= 0 and not line.is_equation:
                    if self.table.surplus(rows, line.opposite) < self.table.surplus(rows, row):
                        row, multiplier = line.opposite, -multiplier
                self.row[self.count], self.multiplier[self.count] = row, fraction_of(multiplier * line.scale)
                self.opposite[self.count] = line.opposite if line.is_equation else -1
                self.count += 1
        rows.ticks += 15 * self.table.count
        self.derive()

    def from_single_rows(self, int tries):
        """Divides each tight row by the weights of its undecided literals."""
        cdef Rows rows = self.trail.rows
        cdef int row, i, left
        cdef long long last
        for row in self.table.held_rows():
            if rows.is_cut[row] or rows.is_clause(row):
                continue
            left, last = tries, 1
            if self.table.depth(rows, row) > -0.01:
                for i in range(rows.start[row], rows.start[row + 1]):
                    if not left or rows.weight[i] in (1, last):
                        continue
                    if self.height(self.low_literal(rows.literal[i] >> 1)) > 0.01:
                        left, last = left - 1, rows.weight[i]
                        self.count, self.row[0], self.opposite[0] = 1, row, -1
                        self.multiplier[0] = <uint64_t>((<int128>1 << 64) // last)
                        self.derive()

    cdef inline int low_literal(self, int column) noexcept:
        """The one that is false, or nearer to its least value at the point."""
        if self.trail.value[2 * column]:
            return 2 * column + (self.trail.value[2 * column] > 0)
        return 2 * column + (self.height(2 * column) > self.height(2 * column + 1))

    cdef inline double height(self, int literal) noexcept:
        return self.table.point[literal] - self.trail.least[literal]

    cdef int derive(self) except -1:
        cdef Sum equation = self.equation, cut = self.cut
        cdef Rows rows = self.trail.rows
        cdef int i, column, literal
        cdef uint64_t fraction, right
        cdef int64_t nearest
        cdef int128 weight
        if self.count >= 1 << 10:  # the products are below 2**116, and their sum must not overflow
            return 0
        equation.clear()
        for i in range(self.count):
            equation.add_row(rows, self.row[i], self.multiplier[i])
        right = <uint64_t>equation.bound
        for i in range(equation.size):
            column = equation.touched[i]
            literal = self.low_literal(column)
            nearest = rows.span[column] - self.trail.least[literal] if literal & 1 else self.trail.least[literal]
            right -= <uint64_t>equation.coefficient[column] * <uint64_t>nearest
        if not LEAST_FRACTION < ldexp(right, -64) < 1 - LEAST_FRACTION:
            return 0
        cut.clear()
        cut.bound = ONE
        for i in range(equation.size):
            column = equation.touched[i]
            literal, fraction = self.low_literal(column), <uint64_t>equation.coefficient[column]
            weight = weight_of(-fraction if literal & 1 else fraction, right)
            cut.add(literal, weight)
            cut.bound += weight * self.trail.least[literal]
        for i in range(self.count):
            if self.opposite[i] < 0:
                cut.add_row(rows, self.row[i], weight_of(-self.multiplier[i], right))
        rows.ticks += 25 * equation.size
        return self.keep(right)

    cdef int keep(self, uint64_t right) except -1:
        """Weakens the cut to small weights, at the least loss at the point, and keeps it if it still cuts."""
        cdef Sum cut = self.cut, small = self.small
        cdef int i, column, literal, shift = 0
        cdef int128 weight, largest = 0, bound = cut.bound
        cdef int64_t room
        cdef double activity = 0
        for i in range(cut.size):
            column = cut.touched[i]
            bound -= cut.coefficient[column] * self.trail.least[2 * column]
            bound -= min(0, cut.coefficient[column]) * self.trail.room(column)
            if not self.trail.room(column):
                cut.coefficient[column] = 0
            largest = max(largest, cut.coefficient[column], -cut.coefficient[column])
        if bound <= 0:
            return 0
        largest = min(largest, bound)
        while largest >> shift >> KEPT_BITS:
            shift += 1
        small.clear()
        for i in range(cut.size):
            column = cut.touched[i]
            literal = 2 * column + (cut.coefficient[column] < 0)
            weight = min(largest, max(cut.coefficient[column], -cut.coefficient[column]))
            room = self.trail.room(column)
            if weight * room <= largest >> RANGE_BITS:
                bound -= weight * room
                continue
            if self.height(literal) > 0.5 * room:
                bound -= (weight - (weight >> shift << shift)) * room
                weight >>= shift
            else:
                weight = -(-weight >> shift)
            small.add(literal, weight)
            small.bound += weight * self.trail.least[literal]
            activity += <double>weight * self.height(literal)
        bound = -(-bound >> shift)
        small.bound += bound
        if small.size <= self.longest and activity < <double>bound - 1e-3 * <double>(largest >> shift):
            self.cuts.put(small, True, None if self.cuts.reasons is None else self.split(right, shift))
        return 0

    cdef object split(self, uint64_t right, int shift):
        """The whole parts of the equation's coefficients make a sum that is at most that of its right side, or above.

        In either case the cut is a combination of the rows with that one.
        """
        cdef Sum equation = self.equation, whole = self.cut
        cdef int128 coefficient, bound = equation.bound
        cdef int i, column, literal
        cdef uint64_t fraction
        cdef list below = [], above = []
        one, low, high = exact(ONE), right, <uint64_t>-right
        whole.clear()
        for i in range(equation.size):
            column = equation.touched[i]
            literal, coefficient = self.low_literal(column), equation.coefficient[column]
            if literal & 1:
                bound, coefficient = bound - coefficient, -coefficient
            whole.add(literal, (coefficient >> 64) + <int>(<uint64_t>coefficient > right))
        whole.bound += (bound >> 64) + 1
        for i in range(self.count):
            fraction, weight, rest = -self.multiplier[i], 0, -<object>self.multiplier[i]
            if self.opposite[i] < 0:
                weight = exact(weight_of(fraction, right))
                if 0 < fraction <= right:
                    whole.add_row(self.trail.rows, self.row[i], -1)
                    rest = fraction
            for case, multiplier in (below, low * weight - one * rest), (above, high * weight + one * rest):
                if multiplier:
                    case.append((abs(multiplier), self.row[i] if multiplier > 0 else self.opposite[i]))
        addends = [
            (exact(whole.coefficient[whole.touched[i]]), 2 * whole.touched[i])
            for i in range(whole.size) if whole.coefficient[whole.touched[i]]
        ]
        return Split(addends, exact(whole.bound), one << 64, (low << shift, below), (high << shift, above))
