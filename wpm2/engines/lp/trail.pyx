"""Bounds on the columns, and what the rows force under them."""
cimport cython

from .rows cimport zeros


@cython.final
cdef class Trail:
    def __init__(self, Rows rows):
        cdef int row, i, literal, literals = 2 * rows.columns
        self.memory, self.rows, self.watched, self.stack = [], rows, rows.count, array.array("b")
        self.least = <int64_t*>zeros(self.memory, literals, sizeof(int64_t))
        self.value = <signed char*>zeros(self.memory, literals, 1)
        self.slack = <int64_t*>zeros(self.memory, rows.count, sizeof(int64_t))
        self.widest = <int64_t*>zeros(self.memory, rows.count, sizeof(int64_t))
        self.first = <int*>zeros(self.memory, literals + 1, sizeof(int))
        self.occurrences = <Occurrence*>zeros(self.memory, rows.start[rows.count], sizeof(Occurrence))
        for row in range(rows.count):
            if not rows.is_cut[row]:
                for i in range(rows.start[row], rows.start[row + 1]):
                    self.first[rows.literal[i]] += 1
        for literal in range(literals):
            self.first[literal + 1] += self.first[literal]
        for row in range(rows.count):
            if not rows.is_cut[row]:
                for i in range(rows.start[row], rows.start[row + 1]):
                    self.first[rows.literal[i]] -= 1
                    self.occurrences[self.first[rows.literal[i]]] = Occurrence(rows.weight[i], row)
                    self.widest[row] = max(self.widest[row], rows.weight[i] * rows.span[rows.literal[i] >> 1])
                self.slack[row] = rows.total(row) - rows.bound[row]
                self.refuted |= self.slack[row] < 0
                self.force(row, rows.bound[row])
        self.refuted |= not self.propagate()
        rows.ticks += 6 * rows.start[rows.count] + 2 * literals

    cdef int lift(self, int literal, int64_t step) except -1:
        if len(self.stack) <= self.size * <Py_ssize_t>sizeof(Rise):
            array.resize(self.stack, (2 * <Py_ssize_t>self.size + 16) * sizeof(Rise))
            self.rises = <Rise*>self.stack.data.as_voidptr
        self.least[literal] += step
        self.rises[self.size] = Rise(literal, not self.room(literal >> 1), step, self.least[literal])
        self.fixed += self.rises[self.size].fixes
        if self.least[literal] == self.rows.span[literal >> 1]:
            self.value[literal], self.value[literal ^ 1] = 1, -1
        self.size += 1
        return 0

    cdef int force(self, int row, int64_t old_slack) except -1:
        """Lifts the literals that the row cannot spare. Of a 0-1 row, those above its old slack have a value."""
        cdef const int64_t* weight = self.rows.weight
        cdef int middle, low = self.rows.start[row], end = self.rows.start[row + 1], high = end
        cdef int64_t room
        if not self.rows.is_binary[row]:
            for middle in range(low, end):
                room = self.room(self.rows.literal[middle] >> 1)
                if 0 <= self.slack[row] < weight[middle] * room:
                    if is_worth(room - self.slack[row] // weight[middle], room):
                        self.lift(self.rows.literal[middle], room - self.slack[row] // weight[middle])
            self.rows.ticks += 4 + 2 * (end - low)
            return 0
        while low < high:
            middle = low + (high - low) // 2
            if weight[middle] > old_slack:
                low = middle + 1
            else:
                high = middle
        while low < end and weight[low] > self.slack[row]:
            if not self.value[self.rows.literal[low]]:
                self.lift(self.rows.literal[low], 1)
            low += 1
        self.rows.ticks += 4 + low - high
        return 0

    cdef bint propagate(self) except -1:
        cdef int i, row, falling
        cdef int64_t step
        cdef bint consistent = True
        while consistent and self.head < self.size:
            falling, step = self.rises[self.head].literal ^ 1, self.rises[self.head].step
            self.head += 1
            for i in range(self.first[falling], self.first[falling + 1]):
                row = self.occurrences[i].row
                self.slack[row] -= step * self.occurrences[i].weight
                if self.slack[row] < 0:
                    consistent = False
                elif consistent and self.slack[row] < self.widest[row]:
                    self.force(row, self.slack[row] + self.occurrences[i].weight)
            self.rows.ticks += 4 + 2 * (self.first[falling + 1] - self.first[falling])
        return consistent

    cdef bint at_least(self, int literal, int64_t least) except -1:
        cdef int64_t step = least - self.least[literal]
        if not 0 < step <= self.room(literal >> 1):
            return step <= 0
        self.lift(literal, step)
        return self.propagate()

    cpdef bint assume(self, int64_t bound) except -1:
        """Says whether the rows can still hold. If not, the caller must undo it."""
        cdef int literal = bound & (2 * COLUMN + 1)
        cdef int64_t k = bound >> (COLUMN_BITS + 1)
        return self.at_least(literal, self.rows.span[literal >> 1] - k if literal & 1 else k + 1)

    cpdef void undo(self, int size) noexcept:
        cdef int i, fallen
        cdef Rise rise
        while self.size > size:
            self.size -= 1
            rise = self.rises[self.size]
            fallen = rise.literal ^ 1
            self.value[fallen] = self.value[rise.literal] = 0
            self.least[rise.literal] -= rise.step
            self.fixed -= rise.fixes
            if self.size < self.head:
                for i in range(self.first[fallen], self.first[fallen + 1]):
                    self.slack[self.occurrences[i].row] += rise.step * self.occurrences[i].weight
        self.head = min(self.head, size)

    def assume_all(self, bounds):
        for bound in bounds:
            if not self.assume(bound):
                return False
        return True

    def since(self, int size):
        """The bounds that were added."""
        cdef int i
        return [
            bound_of(self.rises[i].literal, self.rises[i].least, self.rows.span[self.rises[i].literal >> 1])
            for i in range(size, self.size)
        ]

    def fixed_since(self, int size, int columns):
        """How many of the first columns those have fixed."""
        cdef int i, count = 0
        for i in range(size, self.size):
            count += self.rises[i].fixes and self.rises[i].literal < 2 * columns
        return count

    def is_true(self, int literal):
        return self.value[literal] > 0

    def lowest(self):
        """Of each column."""
        cdef int column
        return [self.least[2 * column] for column in range(self.rows.columns)]

    def middle(self, int column):
        """The split that halves a free column's room."""
        return column + (self.least[2 * column] + (self.room(column) - 1) // 2 << COLUMN_BITS)

    def free_columns(self):
        cdef int column
        self.rows.ticks += 4 * self.rows.columns
        return [column for column in range(self.rows.columns) if self.room(column)]
