"""What goes to HiGHS, and what comes back. Nothing here needs to be exact, except which rows are equations."""
from cpython cimport array
from libc.math cimport INFINITY, floor, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from .rows cimport zeros
from .trail cimport COLUMN, COLUMN_BITS, Trail, bound_of

cdef array.array INTS = array.array("i"), DOUBLES = array.array("d")
cdef double TOLERANCE = 1e-6  # above HiGHS's own
cdef double PARALLEL = 0.8  # the cosine from which a second cut adds little


cdef inline uint64_t mix(int literal, int64_t weight) noexcept:
    cdef uint64_t bits = (<uint64_t>weight * 0x9E3779B97F4A7C15ULL + literal) * 0xBF58476D1CE4E5B9ULL
    return (bits ^ (bits >> 29)) * 0x94D049BB133111EBULL


cdef double scale_of(Rows rows, int row) noexcept:
    return 1.0 / rows.weight[rows.start[row]] if rows.start[row] < rows.start[row + 1] else 1


cdef class Table:
    def __init__(self, Rows rows, bint scaled):
        """If `scaled`, HiGHS sees each row divided by its largest weight, as Duality expects."""
        self.scaled = scaled
        self.memory, self.rows, self.scratch, self.held = [], rows, Sum(rows), set()
        self.long_rows = set()
        self.point = <double*>zeros(self.memory, 2 * rows.columns, sizeof(double))
        self.sent = <int64_t*>zeros(self.memory, 2 * rows.columns, sizeof(int64_t))
        self.load([0.0] * rows.columns)
        self.pair_up()

    cdef int pair_up(self) except -1:
        """Finds the rows that bound one sum from both sides. As one line, they halve the LP of a partition."""
        cdef Rows rows = self.rows
        cdef uint64_t own, negated
        cdef int row, i
        cdef dict waiting = {}
        self.opposites = {}
        for row in range(rows.count):
            own = negated = 0
            for i in range(rows.start[row], rows.start[row + 1]):
                own += mix(rows.literal[i], rows.weight[i])
                negated += mix(rows.literal[i] ^ 1, rows.weight[i])
            other = waiting.pop(negated, None)
            if other is not None and self.cancel(row, other) and self.scratch.bound <= 0:
                self.opposites[row], self.opposites[other] = other, row
            else:
                waiting[own] = row
        rows.ticks += 3 * rows.start[rows.count] + 60 * rows.count
        return 0

    cdef bint cancel(self, int row, int other) noexcept:
        """Whether the sum of two rows, which is left in `scratch`, has no terms."""
        cdef int i
        self.scratch.clear()
        self.scratch.add_row(self.rows, row, 1)
        self.scratch.add_row(self.rows, other, 1)
        for i in range(self.scratch.size):
            if self.scratch.coefficient[self.scratch.touched[i]]:
                return False
        return True

    def two_sided(self):
        return list(self.opposites)

    def find_long_rows(self, int64_t most_reads):
        """The 0-1 rows whose length, times the number of literals that it can take to satisfy them, is above that."""
        cdef Rows rows = self.rows
        cdef int64_t length
        cdef int row
        found = []
        for row in range(rows.count):
            length = rows.start[row + 1] - rows.start[row] if rows.is_binary[row] else 0
            if length and length * min(length, rows.bound[row] // rows.weight[rows.start[row + 1] - 1]) > most_reads:
                found.append(row)
        return found

    def set_aside(self, long_rows):
        self.long_rows.update(long_rows)
        for row in self.long_rows - self.held:
            if row in self.opposites:
                del self.opposites[self.opposites.pop(row)]

    def fix_greedily(self, int row, list prices):
        """Dantzig's solution of one row, up to its critical item, as the arguments of HiGHS's changeColsBounds.

        The next changes() frees those columns again.
        """
        cdef Rows rows = self.rows
        cdef list memory = []
        cdef int i, literal, first = rows.start[row], length = rows.start[row + 1] - first
        cdef Choice* items = <Choice*>zeros(memory, length, sizeof(Choice))
        cdef int64_t missing = rows.bound[row]
        for i in range(length):
            items[i] = Choice(-<double>prices[rows.literal[first + i]] / rows.weight[first + i], first + i)
        qsort(items, length, sizeof(Choice), highest_first)
        columns, values = array.array("i"), array.array("d")
        for i in range(length):
            missing -= rows.weight[items[i].item]
            if missing <= 0:
                break
            literal = rows.literal[items[i].item]
            self.sent[literal] = 1
            columns.append(literal >> 1)
            values.append(1 - (literal & 1))
        rows.ticks += 150 * <int64_t>length
        return len(columns), columns, values, values

    def first_rows(self):
        """One for each line."""
        cdef int i
        cdef array.array rows = array.clone(INTS, self.count, False)
        for i in range(self.count):
            rows.data.as_ints[i] = self.lines[i].row
        return rows

    def held_rows(self):
        return sorted(self.held)

    def hold(self, chosen):
        """Appends lines, and returns the arguments of HiGHS's addRows."""
        cdef Line* line
        cdef int row, size = 0, first = self.count
        if self.count + len(chosen) > self.room:
            self.room = 2 * (self.count + len(chosen))
            line = <Line*>zeros(self.memory, self.room, sizeof(Line))
            if self.count:
                memcpy(line, self.lines, self.count * sizeof(Line))
            self.lines = line
        for row in chosen:
            if row not in self.held and row not in self.long_rows:
                line = &self.lines[self.count]
                line[0] = Line(row, self.opposites.get(row, -1), False, 1, self.clock)
                if self.scaled:
                    line.scale = scale_of(self.rows, row)
                self.held.add(row)
                if line.opposite >= 0:
                    self.held.add(line.opposite)
                self.count += 1
                size += self.rows.start[row + 1] - self.rows.start[row]
        self.size += size
        return self.matrix(&self.lines[first], self.count - first, size)

    cdef tuple matrix(self, Line* lines, int count, int size):
        cdef array.array lower = array.clone(DOUBLES, count, False), upper = array.clone(DOUBLES, count, False)
        cdef array.array starts = array.clone(INTS, count, False), columns = array.clone(INTS, size, False)
        cdef array.array values = array.clone(DOUBLES, size, False)
        cdef Rows rows = self.rows
        cdef Line* line
        cdef int i, k, place = 0
        cdef int64_t bound, weight
        for k in range(count):
            line = &lines[k]
            starts.data.as_ints[k], bound = place, rows.bound[line.row]
            for i in range(rows.start[line.row], rows.start[line.row + 1]):
                weight = -rows.weight[i] if rows.literal[i] & 1 else rows.weight[i]
                bound += min(0, weight) * rows.span[rows.literal[i] >> 1]
                columns.data.as_ints[place], values.data.as_doubles[place] = rows.literal[i] >> 1, weight * line.scale
                place += 1
            lower.data.as_doubles[k], upper.data.as_doubles[k] = bound * line.scale, INFINITY
            if line.opposite >= 0 and self.cancel(line.row, line.opposite):
                line.is_equation = self.scratch.bound == 0
                upper.data.as_doubles[k] = (bound - <int64_t>self.scratch.bound) * line.scale
        rows.ticks += 3 * size + 50 * count
        return count, lower, upper, size, starts, columns, values

    def release(self, int64_t age):
        """Drops the lines that have room at the point and were in none of the last `age` proofs. Returns which."""
        cdef int i, kept = 0
        cdef Line line
        dropped = array.array("i")
        for i in range(self.count):
            line = self.lines[i]
            idle = line.opposite < 0 and self.clock - line.used >= age and line.row not in self.long_rows
            if idle and self.depth(self.rows, line.row) < -TOLERANCE:
                dropped.append(i)
                self.held.remove(line.row)
                self.size -= self.rows.start[line.row + 1] - self.rows.start[line.row]
            else:
                self.lines[kept] = line
                kept += 1
        self.count = kept
        return dropped

    def changes(self, Trail trail):
        """The arguments of HiGHS's changeColsBounds that bring it up to date."""
        cdef int column, count = 0
        for column in range(self.rows.columns):
            count += has_changed(self.sent, trail.least, column)
        cdef array.array columns = array.clone(INTS, count, False)
        cdef array.array lower = array.clone(DOUBLES, count, False), upper = array.clone(DOUBLES, count, False)
        count = 0
        for column in range(self.rows.columns):
            if has_changed(self.sent, trail.least, column):
                self.sent[2 * column], self.sent[2 * column + 1] = trail.least[2 * column], trail.least[2 * column + 1]
                columns.data.as_ints[count] = column
                lower.data.as_doubles[count] = trail.least[2 * column]
                upper.data.as_doubles[count] = trail.least[2 * column] + trail.room(column)
                count += 1
        self.rows.ticks += self.rows.columns
        return count, columns, lower, upper

    def load(self, list values):
        cdef int column
        cdef double value, span
        for column in range(min(len(values), self.rows.columns)):
            value, span = values[column], self.rows.span[column]
            value = min(value, span) if value > 0 else 0  # also if it is not a number
            self.point[2 * column], self.point[2 * column + 1] = value, span - value
        self.rows.ticks += 10 * self.rows.columns

    def value(self, int64_t bound):
        """How true it is at the point, from 0 to 1."""
        cdef double above = min(max(self.point[bound & 2 * COLUMN] - (bound >> (COLUMN_BITS + 1)), 0), 1)
        return 1 - above if bound & 1 else above

    def fractional(self, Trail trail):
        """The splits that the point lies between, and the trail leaves open."""
        cdef int column
        cdef int64_t whole
        cdef list splits = []
        self.rows.ticks += self.rows.columns
        for column in range(self.rows.columns):
            whole = <int64_t>self.point[2 * column]
            if TOLERANCE < self.point[2 * column] - whole < 1 - TOLERANCE:
                if 0 <= whole - trail.least[2 * column] < trail.room(column):
                    splits.append(column + (whole << COLUMN_BITS))
        return splits

    def undecided_literals(self, Trail trail):
        """Those of its 0-1 columns."""
        binary = [split for split in self.fractional(trail) if self.rows.span[split & COLUMN] == 1]
        return [literal for column in binary for literal in (2 * column, 2 * column + 1)]

    def around(self, Trail trail, int columns, bint inside):
        """For the first columns, the bounds that keep each where the point has it at one end of its room.

        With `inside`, also those that keep a wider column between the whole numbers next to the point.
        """
        cdef int literal
        cdef int64_t least, rise
        cdef list bounds = []
        for literal in range(2 * columns):
            least = <int64_t>floor(self.point[literal] + TOLERANCE)
            rise = least - trail.least[literal]
            if rise > 0 and (inside or rise >= trail.room(literal >> 1)):
                bounds.append(bound_of(literal, least, self.rows.span[literal >> 1]))
        return bounds

    cdef double surplus(self, Rows rows, int row) noexcept:
        cdef double activity = 0
        cdef int i
        for i in range(rows.start[row], rows.start[row + 1]):
            activity += rows.weight[i] * self.point[rows.literal[i]]
        self.rows.ticks += 2 + rows.start[row + 1] - rows.start[row]
        return activity - rows.bound[row]

    cdef double depth(self, Rows rows, int row) noexcept:
        """The distance by which the point breaks a row; negative if the row has room."""
        return -self.surplus(rows, row) / norm(rows, row)

    def violated(self, int most):
        """The rows outside the LP that the point breaks most."""
        cdef Rows rows = self.rows
        cdef int row
        found = [
            (-self.depth(rows, row), row) for row in range(rows.count)
            if self.surplus(rows, row) * scale_of(rows, row) < -10 * TOLERANCE and row not in self.held
            and row not in self.long_rows
        ]
        rows.ticks += 150 * len(found)
        return [pair[1] for pair in sorted(found)[:most]]

    def adopt(self, Rows cuts, int most, int entries, admits=None):
        """Copies the deepest cuts to the rows, but no two that are nearly parallel. Returns their numbers.

        `admits` has the last word on each.
        """
        cdef list memory = [], chosen = []
        cdef double* direction = <double*>zeros(memory, 2 * cuts.columns, sizeof(double))
        cdef double* norms = <double*>zeros(memory, cuts.count, sizeof(double))
        cdef double product
        cdef int cut, other, i, first = self.rows.count
        for cut in range(cuts.count):
            norms[cut] = norm(cuts, cut)
        for _, cut in sorted([(self.surplus(cuts, cut) / norms[cut], cut) for cut in range(cuts.count)]):
            if len(chosen) >= most or entries <= 0 or self.depth(cuts, cut) < 100 * TOLERANCE:
                break
            for i in range(cuts.start[cut], cuts.start[cut + 1]):
                direction[cuts.literal[i]] = cuts.weight[i] / norms[cut]
                direction[cuts.literal[i] ^ 1] = -direction[cuts.literal[i]]
            for other in chosen:
                product = 0
                for i in range(cuts.start[other], cuts.start[other + 1]):
                    product += cuts.weight[i] * direction[cuts.literal[i]]
                self.rows.ticks += 5 + cuts.start[other + 1] - cuts.start[other]
                if product > PARALLEL * norms[other]:
                    break
            else:
                other = -1
            if other < 0 and (admits is None or admits(cut)):
                chosen.append(cut)
                entries -= cuts.start[cut + 1] - cuts.start[cut]
                self.scratch.clear()
                self.scratch.add_row(cuts, cut, 1)
                self.rows.put(self.scratch, True)
                if cuts.reasons is not None:
                    self.rows.reasons[self.rows.count - 1] = cuts.reasons[cut]
            for i in range(cuts.start[cut], cuts.start[cut + 1]):
                direction[cuts.literal[i]] = direction[cuts.literal[i] ^ 1] = 0
        self.rows.ticks += cuts.ticks
        return list(range(first, self.rows.count))


cdef inline bint has_changed(const int64_t* sent, const int64_t* least, int column) noexcept:
    return sent[2 * column] != least[2 * column] or sent[2 * column + 1] != least[2 * column + 1]


cdef double norm(Rows rows, int row) noexcept:
    cdef double squares = 0
    cdef int i
    for i in range(rows.start[row], rows.start[row + 1]):
        squares += <double>rows.weight[i] * rows.weight[i]
    return sqrt(max(squares, 1))
