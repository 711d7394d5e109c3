"""Ways to choose a related set of variables around a model."""
from libc.stdlib cimport abs

from ..linear.table cimport Entry, Row, below, is_true

cdef enum:  # roles
    PLAIN, ASSUMED, RELAXING

cdef enum:
    RELAXED_ROWS = 3  # the most hard rows of a variable that only relaxes them: a slack's own, and two for its order
    MOST_RELAXING = 30  # in one row; more of them are the row's ordinary variables
    COMPENSATIONS = 4  # literals that are freed for each row that a flip would break
    TRIES = 4  # for each wanted variable, after which a choice makes do with what it has


cdef class Region:
    def __init__(self, Table table not None, assumptions, seed):
        cdef int variable, i, hard, count = table.variables + 1
        self.table, self.random = table, (seed * 0xD1342543DE82EF95 + 1) % 2**64 | 1
        self.surplus = <int64_t*>table.zeros(table.count, sizeof(int64_t))
        self.paid, self.queue = <int*>table.zeros(table.count, sizeof(int)), <int*>table.zeros(table.count, sizeof(int))
        self.members = <int*>table.zeros(count, sizeof(int))
        self.is_free, self.role = <unsigned char*>table.zeros(count, 1), <unsigned char*>table.zeros(count, 1)
        self.is_queued = <unsigned char*>table.zeros(table.count, 1)
        for variable in range(1, count):
            hard = 0
            for i in range(table.first[variable], table.first[variable + 1]):
                hard += table.uses[i].row < table.hard
            if 0 < hard <= RELAXED_ROWS and table.first[variable + 1] - table.first[variable] == hard + 1:
                self.role[variable] = RELAXING
        for literal in assumptions:
            self.role[<int>abs(<int>literal)] = ASSUMED

    def centre(self, bytes model not None):
        """Later choices are around this model of the hard rows."""
        cdef int row
        if len(model) <= self.table.variables:
            raise ValueError("the model does not cover every variable")
        self.model, self.paid_count = model, 0
        self.value = self.model
        for row in range(self.table.count):
            self.surplus[row] = self.table.activity(row, self.value) - self.table.rows[row].bound
            if self.surplus[row] < 0:
                self.paid[self.paid_count] = row
                self.paid_count += 1
        self.ticks += self.table.size // 2

    def families(self, int shortest):
        """The hard rows of each length. A model's rules of one kind are usually equally long."""
        cdef int row, length
        found = {}
        for row in range(self.table.hard):
            length = self.table.rows[row].end - self.table.rows[row].start
            if length >= shortest:
                found.setdefault(length, []).append(row)
        return found

    def along_rows(self, int wanted):
        """Grows from a violated soft clause along the constraint graph, a random adjacent row at a time."""
        cdef int taken = 0, known = 0, place, row
        self.clear()
        for _ in range(TRIES * wanted):
            if taken == self.queued:
                row = self.start_row()
            else:
                place = taken + below(&self.random, self.queued - taken)
                row, self.queue[place] = self.queue[place], self.queue[taken]
                self.queue[taken] = row
                taken += 1
            self.free_some(row, min(wanted - self.size, wanted // 2 + 1), False)
            if self.size >= wanted:
                break
            while known < self.size:
                self.queue_rows(self.members[known])
                known += 1
        self.complete()

    def along_obstacles(self, int wanted):
        """Grows like a core: what keeps a violated soft clause false, what keeps that from changing, and so on."""
        cdef int known = 0, i, variable
        cdef const Entry* use
        self.clear()
        for _ in range(TRIES * wanted):
            if self.size >= wanted:
                break
            if known == self.size:
                self.free_some(self.start_row(), COMPENSATIONS, False)
                continue
            variable = self.members[known]
            known += 1
            self.ticks += self.table.first[variable + 1] - self.table.first[variable]
            for i in range(self.table.first[variable], self.table.first[variable + 1]):
                use = self.table.uses + i
                if is_true(use.literal, self.value) and use.weight > self.surplus[use.row] and self.size < wanted:
                    self.free_some(use.row, COMPENSATIONS, True)
        self.complete()

    def in_windows(self, int wanted, int windows):
        """Runs of consecutive numbers, which an encoder gives to things that belong together."""
        cdef int start, step, count = self.table.variables
        self.clear()
        for _ in range(windows):
            start = below(&self.random, count)
            for step in range(min(wanted // windows + 1, count)):
                self.free((start + step) % count + 1)
        self.complete()

    def of_rows(self, int wanted, list rows not None):
        """Whole rows, at random from the given ones."""
        self.clear()
        for _ in range(TRIES * min(wanted, len(rows))):
            if self.size < wanted:
                self.free_some(rows[below(&self.random, len(rows))], wanted // 2 + 1, False)
        self.complete()

    def with_all_unpriced(self):
        """Adds every variable that is in no soft clause. An encoding's own, if fixed, would pin all others."""
        cdef int variable, last
        for variable in range(1, self.table.variables + 1):
            last = self.table.first[variable + 1] - 1
            if last >= self.table.first[variable] and self.table.uses[last].row < self.table.hard:
                self.free(variable)
        self.ticks += self.table.variables

    cdef void clear(self) noexcept:
        while self.size:
            self.size -= 1
            self.is_free[self.members[self.size]] = False
        self.unqueue()

    cdef void unqueue(self) noexcept:
        while self.queued:
            self.queued -= 1
            self.is_queued[self.queue[self.queued]] = False

    cdef void free(self, int variable) noexcept:
        if not self.is_free[variable] and self.role[variable] != ASSUMED:
            self.is_free[variable], self.members[self.size] = True, variable
            self.size += 1

    cdef void free_some(self, int row, int most, bint only_false) noexcept:
        """Up to `most` variables of a row, from a random place on."""
        cdef const Row* own = self.table.rows + row
        cdef int step, literal, length = own.end - own.start, start = below(&self.random, length)
        for step in range(length):
            literal = self.table.entries[own.start + (start + step) % length].literal
            self.ticks += 2
            if most <= 0:
                return
            if not only_false or not is_true(literal, self.value):
                self.free(abs(literal))
                most -= 1

    cdef void queue_rows(self, int variable) noexcept:
        cdef int i, row
        self.ticks += self.table.first[variable + 1] - self.table.first[variable]
        for i in range(self.table.first[variable], self.table.first[variable + 1]):
            row = self.table.uses[i].row
            if not self.is_queued[row]:
                self.is_queued[row], self.queue[self.queued] = True, row
                self.queued += 1

    cdef int start_row(self) noexcept:
        if self.paid_count:
            return self.paid[below(&self.random, self.paid_count)]
        return below(&self.random, self.table.count)

    cdef int complete(self) except -1:
        """Frees the indicators and slacks of the members' rows, without which a soft constraint would be hard."""
        cdef int i, j, found
        cdef const Row* row
        self.unqueue()
        for i in range(self.size):
            self.queue_rows(self.members[i])
        for i in range(self.queued):
            row, found = self.table.rows + self.queue[i], 0
            self.ticks += row.end - row.start
            for j in range(row.start, row.end):
                found += self.role[abs(self.table.entries[j].literal)] == RELAXING
            if 0 < found <= MOST_RELAXING:
                for j in range(row.start, row.end):
                    if self.role[abs(self.table.entries[j].literal)] == RELAXING:
                        self.free(abs(self.table.entries[j].literal))
        return 0
