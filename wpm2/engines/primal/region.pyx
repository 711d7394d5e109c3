"""Ways to choose a related set of variables around a model."""
from bnb.local.assignment cimport SCALE, empty, new_bag, put
from bnb.local.table cimport Use, is_true
from bnb.memory cimport random_below

cdef enum:
    RELAXED_ROWS = 3  # the most hard rows of a variable that only relaxes them: a slack's own, and two for its order
    MOST_RELAXING = 30  # in one row; more of them are the row's ordinary variables
    COMPENSATIONS = 4  # literals that are freed for each row that a flip would break
    TRIES = 4  # for each wanted variable, after which a choice makes do with what it has


cdef class Region:
    def __init__(self, Table table not None, seed):
        cdef int variable, i, hard, count = table.variables + 1
        self.table, self.assignment, self.random = table, Assignment(table), (2 * seed + 1) % 2**64
        self.members, self.rows = new_bag(self.assignment.memory, count), new_bag(self.assignment.memory, table.count)
        self.relaxing = <unsigned char*>self.assignment.memory.take(count, 1)
        for variable in range(1, count):
            hard = 0
            for i in range(table.first[2 * variable], table.first[2 * variable + 2]):
                hard += table.uses[i].row < table.hard
            if table.first[2 * variable + 2] - table.first[2 * variable] == hard + 1:
                self.relaxing[variable] = 0 < hard <= RELAXED_ROWS

    def move_to(self, bytes model not None, frozen):
        """Later choices are around this model of the hard rows, and never free the `frozen` literals."""
        self.assignment.set(model, frozen)
        self.assignment.rescore(SCALE, 0)
        self.assignment.keep_best()

    def families(self, int shortest):
        """The hard rows of each length. A model's rules of one kind are usually equally long."""
        cdef int row, length
        found = {}
        for row in range(self.table.hard):
            length = self.table.start[row + 1] - self.table.start[row]
            if length >= shortest:
                found.setdefault(length, []).append(row)
        return found

    def along_rows(self, int wanted):
        """Grows from a false soft clause along the constraint graph, a random adjacent row at a time."""
        cdef int taken = 0, known = 0, place, row
        cdef int* rows = self.rows.items
        self.clear()
        for _ in range(TRIES * wanted):
            if taken == self.rows.size:
                row = self.start_row()
            else:
                place = taken + random_below(&self.random, self.rows.size - taken)
                row, rows[place] = rows[place], rows[taken]  # only the bag's members matter, not their places
                rows[taken] = row
                taken += 1
            self.free_some(row, min(wanted - self.members.size, wanted // 2 + 1), False)
            if self.members.size >= wanted:
                break
            while known < self.members.size:
                self.add_rows(self.members.items[known])
                known += 1
        self.complete()

    def along_obstacles(self, int wanted):
        """Grows like a core: what keeps a soft clause false, what keeps that from changing, and so on."""
        cdef int known = 0, i, true
        cdef const Use* use
        self.clear()
        for _ in range(TRIES * wanted):
            if self.members.size >= wanted:
                break
            if known == self.members.size:
                self.free_some(self.start_row(), COMPENSATIONS, False)
                continue
            true = 2 * self.members.items[known] + (not self.assignment.value[self.members.items[known]])
            known += 1
            self.assignment.ticks += self.table.first[true + 1] - self.table.first[true]
            for i in range(self.table.first[true], self.table.first[true + 1]):
                use = self.table.uses + i
                if use.coefficient > slack(self.assignment, use.row) and self.members.size < wanted:
                    self.free_some(use.row, COMPENSATIONS, True)
        self.complete()

    def in_windows(self, int wanted, int windows):
        """Runs of consecutive numbers, which an encoder gives to things that belong together."""
        cdef int start, step, count = self.table.variables
        self.clear()
        for _ in range(windows):
            start = random_below(&self.random, count)
            for step in range(min(wanted // windows + 1, count)):
                self.free((start + step) % count + 1)
        self.complete()

    def of_rows(self, int wanted, list rows not None):
        """Whole rows, at random from the given ones."""
        self.clear()
        for _ in range(TRIES * min(wanted, len(rows))):
            if self.members.size < wanted:
                self.free_some(rows[random_below(&self.random, len(rows))], wanted // 2 + 1, False)
        self.complete()

    def of_variables(self, variables):
        self.clear()
        for variable in variables:
            self.free(variable)
        self.complete()

    cdef void clear(self) noexcept:
        empty(&self.members)
        empty(&self.rows)

    cdef void free(self, int variable) noexcept:
        if not self.assignment.variables[variable].frozen:
            put(&self.members, variable)

    cdef void free_some(self, int row, int most, bint only_false) noexcept:
        """Up to `most` variables of a row, from a random place on."""
        cdef int first = self.table.start[row], length = self.table.start[row + 1] - first
        cdef int step, literal, start = random_below(&self.random, length)
        for step in range(length):
            literal = self.table.entries[first + (start + step) % length].literal
            self.assignment.ticks += 2
            if most <= 0:
                return
            if not only_false or not is_true(literal, self.assignment.value):
                self.free(literal >> 1)
                most -= 1

    cdef void add_rows(self, int variable) noexcept:
        cdef int i
        self.assignment.ticks += self.table.first[2 * variable + 2] - self.table.first[2 * variable]
        for i in range(self.table.first[2 * variable], self.table.first[2 * variable + 2]):
            put(&self.rows, self.table.uses[i].row)

    cdef int start_row(self) noexcept:
        if self.assignment.paid.size:
            return self.assignment.paid.items[random_below(&self.random, self.assignment.paid.size)]
        return random_below(&self.random, self.table.count)

    cdef void complete(self) noexcept:
        """Frees the indicators and slacks of the members' rows, without which a soft constraint would be hard."""
        cdef int i, j, row, found, chosen = self.members.size
        for i in range(chosen):
            self.add_rows(self.members.items[i])
        for i in range(self.rows.size):
            row, found = self.rows.items[i], 0
            self.assignment.ticks += self.table.start[row + 1] - self.table.start[row]
            for j in range(self.table.start[row], self.table.start[row + 1]):
                found += self.relaxing[self.table.entries[j].literal >> 1]
            if 0 < found <= MOST_RELAXING:
                for j in range(self.table.start[row], self.table.start[row + 1]):
                    if self.relaxing[self.table.entries[j].literal >> 1]:
                        self.free(self.table.entries[j].literal >> 1)
        for i in range(chosen, self.members.size):
            self.add_rows(self.members.items[i])
