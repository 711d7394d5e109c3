"""Lagrangian costs by the subgradient method. They say which of many variables a cheap model may need.

This is the core problem of Caprara, Fischetti and Toth's heuristic for set covering.
"""
from libc.stdlib cimport qsort

from bnb.local.assignment cimport Assignment
from bnb.local.table cimport Table, Use, bound_of
from bnb.memory cimport by_pair, random_below

cdef enum:
    STALL = 15  # steps without a higher bound, after which the steps halve
    RANKS = 1_000_000  # for each mean weight, so that costs can be sorted as integers
    NOISE = 20_000  # ranks, so that neighbourhoods differ

cdef double FIRST_STEP = 0.5, LAST_STEP = 0.004  # of the way to the model's cost


cdef class Lagrangian:
    cdef Assignment assignment  # the model; its ticks count the work here too
    cdef Table table
    cdef double* multiplier  # per row; that of a soft row is at most its weight
    cdef double* direction  # per row
    cdef double* shortfall  # per row
    cdef double* reduced  # per variable: what it costs more if it is true
    cdef int* keys
    cdef double bound, length
    cdef int stalled
    cdef unsigned long long random

    def __init__(self, Assignment assignment not None, seed):
        cdef int row, count = assignment.table.variables + 1
        self.assignment, self.table, self.random = assignment, assignment.table, (2 * seed + 1) % 2**64
        self.multiplier = <double*>assignment.memory.take(self.table.count, sizeof(double))
        self.direction = <double*>assignment.memory.take(self.table.count, sizeof(double))
        self.shortfall = <double*>assignment.memory.take(self.table.count, sizeof(double))
        self.reduced = <double*>assignment.memory.take(count, sizeof(double))
        self.keys = <int*>assignment.memory.take(2 * count, sizeof(int))
        self.length = FIRST_STEP
        for row in range(self.table.hard, self.table.count):
            if self.is_unit(row):
                self.multiplier[row] = self.table.weights[row - self.table.hard]

    def step(self):
        """Moves the multipliers once, and says whether they have yet to settle."""
        cdef double bound = self.solve_relaxation(), norm = 0, move
        cdef int row
        self.stalled = 0 if bound > self.bound else self.stalled + 1
        self.bound = max(self.bound, bound)
        if self.stalled >= STALL:
            self.length, self.stalled = self.length / 2, 0
        for row in range(self.table.count):
            # Averaging damps the zigzag between the many solutions that are about equally good.
            self.direction[row] += (self.shortfall[row] - self.direction[row]) / 4
            if self.is_unit(row) or (self.direction[row] < 0 and not self.multiplier[row]):
                self.direction[row] = 0
            norm += self.direction[row] ** 2
        move = self.length * (self.assignment.cost - bound) / max(norm, 1e-9)
        for row in range(self.table.count):
            self.multiplier[row] = max(0.0, self.multiplier[row] + move * self.direction[row])
            if row >= self.table.hard:
                self.multiplier[row] = min(self.multiplier[row], self.table.weights[row - self.table.hard])
        self.assignment.ticks += self.table.size // 3 + self.table.count
        return self.length > LAST_STEP and move > 0

    def cheapest(self, int count):
        """The variables whose flip would lower the model's cost, and that many more that cost least to flip."""
        cdef int variable
        cdef double cost
        for variable in range(1, self.table.variables + 1):
            cost = -self.reduced[variable] if self.assignment.value[variable] else self.reduced[variable]
            cost = -1 if self.assignment.variables[variable].gain > 0 else cost / self.assignment.mean_weight
            self.keys[2 * variable] = <int>(max(-100, min(cost, 100)) * <int>RANKS) + random_below(&self.random, NOISE)
            self.keys[2 * variable + 1] = variable
        qsort(self.keys + 2, self.table.variables, 2 * sizeof(int), by_pair)
        count += self.assignment.paid.size
        self.assignment.ticks += 25 * self.table.variables
        return [self.keys[2 * variable + 1] for variable in range(1, min(count, self.table.variables) + 1)]

    cdef inline bint is_unit(self, int row) noexcept:
        """A soft one. It is a plain cost, so its multiplier stays at its weight."""
        return row >= self.table.hard and self.table.start[row + 1] - self.table.start[row] == 1

    cdef double solve_relaxation(self) noexcept:
        """Sets the reduced costs and the shortfalls of the cheapest assignment, and returns its bound."""
        cdef int row, variable, literal, i
        cdef double bound = self.table.constant, true, false
        cdef const Use* uses = self.table.uses
        for row in range(self.table.count):
            self.shortfall[row] = bound_of(self.table, row)
            bound += self.multiplier[row] * self.shortfall[row]
        for variable in range(1, self.table.variables + 1):
            true, false = self.reward(2 * variable), self.reward(2 * variable + 1)
            self.reduced[variable], literal = false - true, 2 * variable + (false >= true)
            bound -= max(true, false)
            for i in range(self.table.first[literal], self.table.first[literal + 1]):
                self.shortfall[uses[i].row] -= uses[i].coefficient
        return bound

    cdef inline double reward(self, int literal) noexcept:
        cdef double total = 0
        cdef int i
        for i in range(self.table.first[literal], self.table.first[literal + 1]):
            total += self.multiplier[self.table.uses[i].row] * self.table.uses[i].coefficient
        return total
