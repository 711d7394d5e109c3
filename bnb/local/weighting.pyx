"""Local search with dynamic weights.

It flips a variable that lowers the dynamic weight of what is false. Where none does, the false hard rows gain weight.
The objective gains too: either as a whole, whenever the hard rows hold (as in SPB-MaxSAT), or clause by clause.
"""
from ..memory cimport Weight, random_below
from .assignment cimport SCALE, Assignment, Bag, drop, merit
from .crossover cimport Crossover
from .table cimport Table, is_true

cdef enum:
    SEARCH_PER_CROSSOVER = 4  # ticks for each of its own

cdef double MOST_PRESSURE = 1e9  # for each mean weight; far beyond it the hard rows could never catch up


cdef class Weighting:
    cdef Table table
    cdef readonly Assignment assignment
    cdef Crossover crossover
    cdef long long crossover_due
    cdef unsigned long long random
    cdef int sample, noise
    cdef double growth, soft_cap, soft_step
    cdef readonly bint ended  # nothing is false, so no flip can help

    def __init__(self, Table table not None, seed):
        self.table, self.assignment, self.random = table, Assignment(table), (2 * seed + 1) % 2**64
        self.crossover = Crossover(table)

    def start(self, bytes values not None, frozen, scheme):
        """Forgets the weights and the best model."""
        self.sample, self.noise = scheme.sample, scheme.noise
        self.growth, self.soft_cap, self.soft_step = scheme.growth, scheme.soft_cap, SCALE * scheme.soft_step
        self.assignment.set(values, frozen)
        self.assignment.pressure = 0 if self.soft_cap else SCALE * scheme.first_soft / self.assignment.mean_weight
        self.assignment.rescore(int(SCALE * scheme.first_hard), SCALE * scheme.first_soft if self.soft_cap else 0)
        self.ended, self.crossover_due = self.table.refuted, 0

    def run(self, long long ticks):
        """Goes on for about that many ticks."""
        cdef Assignment assignment = self.assignment
        cdef int variable
        with nogil:
            ticks += assignment.ticks
            while assignment.ticks < ticks and not self.ended:
                if not assignment.broken.size and not 0 <= assignment.found <= assignment.cost:
                    assignment.keep_best()
                variable = self.best_improving()
                if not variable and assignment.found >= 0 and assignment.ticks >= self.crossover_due:
                    self.cross()
                variable = variable or self.escape()
                if variable:
                    assignment.flip(variable)

    cdef void cross(self) noexcept nogil:
        """On a large formula the search gains in some places and loses in others. The best model takes the gains."""
        cdef Weight gain = self.crossover.merge(self.assignment.best, self.assignment.value, &self.assignment.changed)
        self.assignment.found -= gain
        self.assignment.ticks += self.crossover.ticks
        self.crossover_due = self.assignment.ticks + SEARCH_PER_CROSSOVER * (self.crossover.ticks + 100)
        self.crossover.ticks = 0

    cdef inline bint beats(self, int variable, int other) noexcept nogil:
        """By the higher merit, or of equal ones by the longer rest."""
        cdef double own = merit(self.assignment, variable), others = merit(self.assignment, other)
        if not other or own != others:
            return not other or own > others
        return self.assignment.variables[variable].flipped_at < self.assignment.variables[other].flipped_at

    cdef int best_improving(self) noexcept nogil:
        """The best of a sample, or 0."""
        cdef Bag* improving = &self.assignment.improving
        cdef int variable, best = 0, seen = 0
        cdef bint whole = improving.size <= self.sample
        while seen < min(improving.size, self.sample):
            variable = improving.items[seen if whole else random_below(&self.random, improving.size)]
            self.assignment.ticks += 1
            if merit(self.assignment, variable) <= 0:
                drop(improving, variable)
                continue
            seen += 1
            if self.beats(variable, best):
                best = variable
        return best

    cdef int escape(self) noexcept nogil:
        """Raises weights, and picks a variable that helps one false row."""
        cdef Bag* rows = &self.assignment.broken if self.assignment.broken.size else &self.assignment.paid
        cdef int i, row, literal, best = 0, seen = 0
        cdef bint at_random = random_below(&self.random, 100) < self.noise
        self.ended = not rows.size
        if self.ended:
            return 0
        self.raise_weights()
        row = rows.items[random_below(&self.random, rows.size)]
        self.assignment.ticks += 10 + self.table.start[row + 1] - self.table.start[row]
        for i in range(self.table.start[row], self.table.start[row + 1]):
            literal = self.table.entries[i].literal
            if not is_true(literal, self.assignment.value) and not self.assignment.variables[literal >> 1].frozen:
                seen += 1
                if not random_below(&self.random, seen) if at_random else self.beats(literal >> 1, best):
                    best = literal >> 1
        return best

    cdef void raise_weights(self) noexcept nogil:
        cdef int i, row
        cdef double step, mean = self.assignment.mean_weight
        for i in range(self.assignment.broken.size):
            self.assignment.reweigh(self.assignment.broken.items[i], SCALE)
        if not self.soft_cap:
            if not self.assignment.broken.size and self.assignment.pressure * mean < MOST_PRESSURE:
                self.assignment.press(self.growth * (self.assignment.pressure + self.soft_step / mean))
        elif 0 <= self.assignment.found <= self.assignment.cost:
            self.assignment.ticks += self.assignment.paid.size
            for i in range(self.assignment.paid.size):
                row = self.assignment.paid.items[i]
                step = max(1, self.soft_step * self.table.weights[row - self.table.hard] / mean)
                if self.assignment.rows[row].dynamic < step * self.soft_cap:
                    self.assignment.reweigh(row, <long long>step)
