"""Conflicts of counts: a sum of hard rows that no assignment can meet. Clause learning needs exponential time for them.

The primal-dual method of Chambolle and Pock looks for a fractional solution. If there is none, its multipliers grow
along such a sum, which is then checked in integers. Unlike a simplex, it needs no set-up, and names the rows it used.
"""
from libc.stdint cimport int64_t
from libc.stdlib cimport abs

from bnb.local.table cimport Entry, Table, bound_of, is_true
from bnb.memory cimport outer
from bnb.portable cimport int128

cdef enum:
    ITERATIONS = 40  # between two checks
    PRECISION = 1 << 30  # the largest integer multiplier

cdef double SOLVED = 1e-4  # of a row's heaviest weight: a point that misses no row by more is taken for a solution


cdef struct Dual:  # of a row that the assumptions leave open
    int row
    int64_t needed, multiplier
    double scale, step, value, earlier  # `earlier` is the value some time ago; the difference approaches the sum


cdef struct Primal:
    double value, ahead, pull, step
    int128 coefficient


cdef class Farkas:
    cdef Table table
    cdef Dual* duals
    cdef Primal* primals
    cdef int count, checks
    cdef unsigned char* frozen
    cdef unsigned char* value  # of the frozen variables
    cdef public int64_t ticks
    cdef readonly bint solved  # there seems to be a fractional solution, so no sum will do

    def __init__(self, Table table not None):
        cdef int count = table.variables + 1
        self.table = table
        self.duals = <Dual*>table.memory.take(table.hard, sizeof(Dual))
        self.primals = <Primal*>table.memory.take(count, sizeof(Primal))
        self.frozen = <unsigned char*>table.memory.take(count, 1)
        self.value = <unsigned char*>table.memory.take(count, 1)

    def start(self, assumptions):
        cdef int variable, literal, row
        for variable in range(self.table.variables + 1):
            self.frozen[variable] = False
            self.primals[variable].value = self.primals[variable].pull = self.primals[variable].step = 0
        for literal in assumptions:
            self.frozen[abs(literal)], self.value[abs(literal)] = True, literal > 0
        self.count = self.checks = self.solved = 0
        for row in range(self.table.hard):
            self.open(row)
        for variable in range(self.table.variables + 1):
            if self.primals[variable].step:
                self.primals[variable].step = 1 / self.primals[variable].step
        self.ticks += 2 * self.table.size

    def run(self):
        """Takes a few iterations. Returns the assumptions that a conflicting sum rests on, or None so far."""
        cdef int i
        cdef double worst = 0
        for _ in range(ITERATIONS):
            worst = self.iterate()
        self.ticks += ITERATIONS * (self.table.size + self.table.variables) // 2
        self.solved = worst < SOLVED
        if self.refutes():
            return self.reasons()
        self.checks += 1
        if self.checks & (self.checks - 1) == 0:
            for i in range(self.count):
                self.duals[i].earlier = self.duals[i].value
        return None

    cdef void open(self, int row) noexcept:
        """The steps are the inverse sums of the scaled rows and columns, for which the method converges."""
        cdef const Entry* entry
        cdef int64_t needed = bound_of(self.table, row), heaviest = 1, total = 0
        cdef int i
        for i in range(self.table.start[row], self.table.start[row + 1]):
            entry = self.table.entries + i
            if not self.frozen[entry.literal >> 1]:
                heaviest, total = max(heaviest, entry.coefficient), total + entry.coefficient
            elif is_true(entry.literal, self.value):
                needed -= entry.coefficient
        if needed > 0:
            self.duals[self.count] = Dual(row, needed, 0, 1.0 / heaviest, <double>heaviest / max(total, 1), 0, 0)
            self.count += 1
            for i in range(self.table.start[row], self.table.start[row + 1]):
                entry = self.table.entries + i
                self.primals[entry.literal >> 1].step += <double>entry.coefficient / heaviest

    cdef double iterate(self) noexcept:
        """Returns the largest shortfall."""
        cdef const Entry* entry
        cdef Primal* primal
        cdef Dual* dual
        cdef double moved, shortfall, worst = 0
        cdef int i, j
        for i in range(1, self.table.variables + 1):
            primal = self.primals + i
            moved = min(1.0, max(0.0, primal.value + primal.step * primal.pull))
            primal.ahead, primal.value, primal.pull = 2 * moved - primal.value, moved, 0
        for i in range(self.count):
            dual = self.duals + i
            shortfall = dual.needed
            for j in range(self.table.start[dual.row], self.table.start[dual.row + 1]):
                entry = self.table.entries + j
                if not self.frozen[entry.literal >> 1]:
                    moved = self.primals[entry.literal >> 1].ahead
                    shortfall -= entry.coefficient * (1 - moved if entry.literal & 1 else moved)
            worst = max(worst, shortfall * dual.scale)
            dual.value = max(0.0, dual.value + dual.step * shortfall * dual.scale)
            if dual.value:
                for j in range(self.table.start[dual.row], self.table.start[dual.row + 1]):
                    entry = self.table.entries + j
                    moved = dual.value * dual.scale * entry.coefficient
                    self.primals[entry.literal >> 1].pull += -moved if entry.literal & 1 else moved
        return worst

    cdef bint refutes(self) noexcept:
        """Any multipliers of at least 0 give a valid sum, so rounding them risks nothing."""
        cdef const Entry* entry
        cdef Dual* dual
        cdef double largest = 0
        cdef int128 needed = 0, product
        cdef int i, j
        for i in range(self.count):
            largest = max(largest, (self.duals[i].value - self.duals[i].earlier) * self.duals[i].scale)
        if largest <= 0:
            return False
        for i in range(self.table.variables + 1):
            self.primals[i].coefficient = 0
        for i in range(self.count):
            dual = self.duals + i
            dual.multiplier = <int64_t>(max(0.0, dual.value - dual.earlier) * dual.scale / largest * <int>PRECISION)
            needed += <int128>dual.multiplier * dual.needed
            for j in range(self.table.start[dual.row], self.table.start[dual.row + 1]):
                entry = self.table.entries + j
                if not self.frozen[entry.literal >> 1]:
                    product = <int128>dual.multiplier * entry.coefficient
                    self.primals[entry.literal >> 1].coefficient += -product if entry.literal & 1 else product
                    needed -= product if entry.literal & 1 else 0
        for i in range(self.table.variables + 1):
            needed -= max(self.primals[i].coefficient, 0)
        return needed > 0

    cdef list reasons(self):
        cdef int i, j, literal
        used = set()
        for i in range(self.count):
            if self.duals[i].multiplier:
                for j in range(self.table.start[self.duals[i].row], self.table.start[self.duals[i].row + 1]):
                    literal = self.table.entries[j].literal
                    if self.frozen[literal >> 1] and not is_true(literal, self.value):
                        used.add(-outer(literal))
        return sorted(used)
