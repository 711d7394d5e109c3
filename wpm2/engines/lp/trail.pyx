"""A partial assignment, and what the rows force under it."""
from .rows cimport zeros


cdef class Trail:
    def __init__(self, Rows rows):
        cdef int row, i, literal, literals = 2 * rows.columns
        self.memory, self.rows, self.watched = [], rows, rows.count
        self.literals = <int*>zeros(self.memory, rows.columns, sizeof(int))
        self.value = <signed char*>zeros(self.memory, literals, 1)
        self.slack = <int64_t*>zeros(self.memory, rows.count, sizeof(int64_t))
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
                self.slack[row] = rows.total(row) - rows.bound[row]
                self.refuted |= self.slack[row] < 0
                self.force(row, rows.bound[row])
        self.refuted |= not self.propagate()
        rows.ticks += 6 * rows.start[rows.count] + 2 * literals

    cdef void assign(self, int literal) noexcept:
        self.value[literal], self.value[literal ^ 1] = 1, -1
        self.literals[self.size] = literal
        self.size += 1

    cdef void force(self, int row, int64_t old_slack) noexcept:
        """Makes the literals true that the row cannot spare. Those above its old slack have a value already."""
        cdef const int64_t* weight = self.rows.weight
        cdef int middle, low = self.rows.start[row], end = self.rows.start[row + 1], high = end
        while low < high:
            middle = low + (high - low) // 2
            if weight[middle] > old_slack:
                low = middle + 1
            else:
                high = middle
        while low < end and weight[low] > self.slack[row]:
            if not self.value[self.rows.literal[low]]:
                Trail.assign(self, self.rows.literal[low])
            low += 1
        self.rows.ticks += 4 + low - high

    cdef bint propagate(self) noexcept:
        cdef int i, row, false
        cdef bint consistent = True
        while consistent and self.head < self.size:
            false = self.literals[self.head] ^ 1
            self.head += 1
            for i in range(self.first[false], self.first[false + 1]):
                row = self.occurrences[i].row
                self.slack[row] -= self.occurrences[i].weight
                if self.slack[row] < 0:
                    consistent = False
                elif consistent and self.slack[row] < self.rows.weight[self.rows.start[row]]:
                    Trail.force(self, row, self.slack[row] + self.occurrences[i].weight)
            self.rows.ticks += 4 + 2 * (self.first[false + 1] - self.first[false])
        return consistent

    cpdef bint assume(self, int literal) noexcept:
        """Says whether the rows can still hold. If not, the caller must undo it."""
        if self.value[literal]:
            return self.value[literal] > 0
        self.assign(literal)
        return self.propagate()

    cpdef void undo(self, int size) noexcept:
        cdef int i, false
        while self.size > size:
            self.size -= 1
            false = self.literals[self.size] ^ 1
            self.value[false] = self.value[false ^ 1] = 0
            if self.size < self.head:
                for i in range(self.first[false], self.first[false + 1]):
                    self.slack[self.occurrences[i].row] += self.occurrences[i].weight
        self.head = min(self.head, size)

    def assume_all(self, literals):
        for literal in literals:
            if not self.assume(literal):
                return False
        return True

    def since(self, int size):
        return [self.literals[i] for i in range(size, self.size)]

    def is_true(self, int literal):
        return self.value[literal] > 0

    def is_free(self, int literal):
        return not self.value[literal]

    def free_columns(self):
        self.rows.ticks += 4 * self.rows.columns
        return [column for column in range(self.rows.columns) if not self.value[2 * column]]
