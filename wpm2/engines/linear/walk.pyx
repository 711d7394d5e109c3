"""Local search on linear constraints as they are.

A broken row costs its dynamic weight times its shortfall. The walk flips a variable that lowers the total. Where none
does, the broken rows gain weight: hard ones always, soft ones only while the assignment is no better than the best.
"""
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport abs

from .table cimport Entry, Row, Table, below, is_true

cdef enum:
    SCALE = 64  # the dynamic weight that stands for the mean soft weight
    FINENESS = 4  # a shortfall is counted in these parts of the row's mean weight
    SAMPLE = 30  # improving variables to compare
    NOISE = 3  # per cent of the escapes that take a random variable
    SOFT_STEPS = 20  # that a soft row can gain
    PRICE_BITS = 60


cdef struct Bag:  # of numbers, with constant time to add or remove one
    int* items
    int* place  # per number: 1 + where it is in `items`, or 0
    int size


cdef inline void keep(Bag* bag, int item, bint wanted) noexcept nogil:
    if wanted and not bag.place[item]:
        bag.items[bag.size] = item
        bag.size += 1
        bag.place[item] = bag.size
    elif not wanted and bag.place[item]:
        bag.size -= 1
        bag.items[bag.place[item] - 1] = bag.items[bag.size]
        bag.place[bag.items[bag.size]] = bag.place[item]
        bag.place[item] = 0


cdef struct State:  # of a row
    int64_t shortfall  # negative if it has some to spare
    int64_t dynamic, step, price
    double parts  # per unit of shortfall


cdef inline int64_t penalty(const State* state, int64_t shortfall) noexcept nogil:
    return <int64_t>(shortfall * state.parts + 0.999) if shortfall > 0 else 0


cdef class Walk:
    cdef Table table
    cdef State* states
    cdef Bag broken, paid, improving  # hard rows, soft rows, variables
    cdef int64_t* score
    cdef int64_t* flipped_at
    cdef unsigned char* value
    cdef unsigned char* best
    cdef unsigned char* frozen
    cdef uint64_t random
    cdef int64_t cost, upper, flips  # costs are rounded, and only advise
    cdef public int64_t ticks
    cdef readonly bint ended  # nothing is broken, so no flip can help

    def __init__(self, Table table not None, list weights not None, seed):
        cdef int row, i, count = table.variables + 1
        cdef double total, mean
        cdef State* state
        self.table, self.random = table, (seed * 0x9E3779B97F4A7C15 + 1) % 2**64 | 1
        self.states = <State*>table.zeros(table.count, sizeof(State))
        self.broken, self.paid, self.improving = self.bag(table.count), self.bag(table.count), self.bag(count)
        self.score = <int64_t*>table.zeros(count, sizeof(int64_t))
        self.flipped_at = <int64_t*>table.zeros(count, sizeof(int64_t))
        self.value, self.best = <unsigned char*>table.zeros(count, 1), <unsigned char*>table.zeros(count, 1)
        self.frozen = <unsigned char*>table.zeros(count, 1)
        shift = max(0, sum(weights).bit_length() - PRICE_BITS)
        mean = max(1, (sum(weights) >> shift) / max(1, table.count - table.hard))
        for row in range(table.count):
            state, total = self.states + row, 0
            for i in range(table.rows[row].start, table.rows[row].end):
                total += table.entries[i].weight
            state.parts, state.step = FINENESS * (table.rows[row].end - table.rows[row].start) / total, SCALE
            if row >= table.hard:
                state.price = max(1, weights[table.rows[row].soft] >> shift)
                state.step = max(1, <int64_t>(SCALE * (state.price / mean)))

    cdef Bag bag(self, int count) except *:
        return Bag(<int*>self.table.zeros(count, sizeof(int)), <int*>self.table.zeros(count, sizeof(int)), 0)

    def start(self, bytes assignment not None, assumptions, int hard_steps):
        """Forgets the weights and the best model. Hard rows begin with the weight of that many mean soft ones."""
        cdef Table table = self.table
        cdef int row, variable, literal, known = len(assignment)
        for variable in range(1, table.variables + 1):
            self.value[variable] = variable < known and assignment[variable]
            self.frozen[variable] = self.score[variable] = 0
            keep(&self.improving, variable, False)
        for literal in assumptions:
            self.value[abs(literal)], self.frozen[abs(literal)] = literal > 0, True
        self.cost, self.upper, self.ended = 0, 1LL << 62, False
        for row in range(table.count):
            self.states[row].shortfall = table.rows[row].bound - table.activity(row, self.value)
            self.states[row].dynamic = 0
            self.reweigh(row, self.states[row].step * (hard_steps if row < table.hard else 1))
            keep(&self.broken if row < table.hard else &self.paid, row, self.states[row].shortfall > 0)
            if self.states[row].shortfall > 0:
                self.cost += self.states[row].price
        self.ticks += 2 * table.size + table.variables

    def run(self, int64_t ticks):
        """The best model of about that many ticks, if it is better than all since start()."""
        cdef int64_t until = self.ticks + ticks, before = self.upper
        cdef int variable
        with nogil:
            while self.ticks < until and not self.ended:
                if self.improving.size:
                    self.flip(self.best_improving())
                    continue
                if not self.broken.size and self.cost < self.upper:
                    self.upper = self.cost
                    for variable in range(self.table.variables + 1):
                        self.best[variable] = self.value[variable]
                    self.ticks += self.table.variables // 16
                self.ended = not self.broken.size and not self.paid.size
                if not self.ended:
                    self.escape()
        return self.best[:self.table.variables + 1] if self.upper < before else None

    cdef inline void credit(self, int variable, int64_t change) noexcept nogil:
        self.score[variable] += change
        keep(&self.improving, variable, self.score[variable] > 0 and not self.frozen[variable])

    cdef inline int64_t relief(self, const State* state, int64_t shortfall, const Entry* entry) noexcept nogil:
        """How much flipping an entry's variable would lower its row's penalty."""
        cdef int64_t after = shortfall + (entry.weight if is_true(entry.literal, self.value) else -entry.weight)
        return penalty(state, shortfall) - penalty(state, after)

    cdef void reweigh(self, int row, int64_t gain) noexcept nogil:
        cdef State* state = self.states + row
        cdef const Entry* entry
        cdef int i
        state.dynamic += gain
        for i in range(self.table.rows[row].start, self.table.rows[row].end):
            entry = self.table.entries + i
            self.credit(abs(entry.literal), gain * self.relief(state, state.shortfall, entry))
        self.ticks += self.table.rows[row].end - self.table.rows[row].start

    cdef void flip(self, int variable) noexcept nogil:
        cdef const Entry* use
        cdef const Entry* entry
        cdef const Row* row
        cdef State* state
        cdef int64_t before, change
        cdef int i, j
        self.value[variable] ^= 1
        self.flips += 1
        self.flipped_at[variable] = self.flips
        self.ticks += 10 + self.table.first[variable + 1] - self.table.first[variable]
        for i in range(self.table.first[variable], self.table.first[variable + 1]):
            use = self.table.uses + i
            row, state = self.table.rows + use.row, self.states + use.row
            before = state.shortfall
            state.shortfall -= use.weight if is_true(use.literal, self.value) else -use.weight
            if max(before, state.shortfall) + row.heaviest <= 0:
                continue
            self.ticks += row.end - row.start
            for j in range(row.start, row.end):
                entry = self.table.entries + j
                change = self.relief(state, state.shortfall, entry) - self.relief(state, before, entry)
                if change and entry.literal != use.literal:
                    self.credit(abs(entry.literal), state.dynamic * change)
            if (before > 0) != (state.shortfall > 0):
                keep(&self.broken if row.soft < 0 else &self.paid, use.row, before <= 0)
                self.cost += state.price if before <= 0 else -state.price
        self.credit(variable, -2 * self.score[variable])

    cdef inline bint beats(self, int variable, int other) noexcept nogil:
        """By the higher score, or of equal ones by the longer rest."""
        if not other or self.score[variable] != self.score[other]:
            return not other or self.score[variable] > self.score[other]
        return self.flipped_at[variable] < self.flipped_at[other]

    cdef int best_improving(self) noexcept nogil:
        cdef int i, variable, best = 0, size = self.improving.size
        for i in range(min(size, SAMPLE)):
            variable = self.improving.items[i if size <= SAMPLE else below(&self.random, size)]
            if self.beats(variable, best):
                best = variable
        self.ticks += min(size, SAMPLE)
        return best

    cdef void escape(self) noexcept nogil:
        """Weights the broken rows, and flips a variable that helps one of them."""
        cdef Bag* rows = &self.broken if self.broken.size else &self.paid
        cdef const Row* row = self.table.rows + rows.items[below(&self.random, rows.size)]
        cdef State* state
        cdef int i, literal, best = 0, seen = 0
        cdef bint at_random = below(&self.random, 100) < NOISE
        for i in range(self.broken.size):
            self.reweigh(self.broken.items[i], SCALE)
        if self.cost >= self.upper:
            self.ticks += self.paid.size // 4
            for i in range(self.paid.size):
                state = self.states + self.paid.items[i]
                if state.dynamic < SOFT_STEPS * state.step:
                    self.reweigh(self.paid.items[i], state.step)
        self.ticks += 10 + row.end - row.start
        for i in range(row.start, row.end):
            literal = self.table.entries[i].literal
            if not is_true(literal, self.value) and not self.frozen[abs(literal)]:
                seen += 1
                if not below(&self.random, seen) if at_random else self.beats(abs(literal), best):
                    best = abs(literal)
        if best:
            self.flip(best)
