"""A SAT solver under assumptions, for core-guided search. It counts its work, and can pause anywhere.

Assumption i has level i + 1, and the trail is kept as far as a call's assumptions begin like the last one's.
"""
from cpython cimport array
from libc.stdlib cimport abs

from ..memory cimport Vector, inner, outer, push
from .activity cimport Activity
from .core cimport HEADER, NONE, SIZE, Core
from .database cimport Database
from .learning cimport Learning
from .restarts cimport luby

import os
cdef int P(name, default):
    return int(os.environ.get(name, default))

cdef enum:
    UNSATISFIABLE = -1
    UNDECIDED = 0
    SATISFIABLE = 1


cdef class Incremental:
    cdef readonly Core core
    cdef Activity activity
    cdef Learning learning
    cdef Database database
    cdef Vector* assumptions
    cdef Vector* failed  # the last core
    cdef double recent_glue, usual_glue
    cdef bint vivification_due, probing
    cdef long long restarted_at, luby_index, phase_end, phase_length, decisions, scanned
    cdef int p_glue, p_mode, p_uip, p_viv, p_floor, p_margin, p_least

    def __init__(self):
        self.core = Core(0)
        self.activity = Activity(self.core)
        self.learning = Learning(self.core, self.activity)
        self.database = Database(self.core, P("RED", 2000))
        self.assumptions, self.failed = self.core.memory.vectors(1), self.core.memory.vectors(1)
        self.phase_end = self.phase_length = P("PHASE", 20000)
        self.p_mode, self.p_uip, self.p_viv, self.p_floor = P("MODE", 0), P("UIP", 1), P("VIV", 1), P("FLOOR", 1)
        self.p_glue = P("GLUE", 1)
        self.p_margin, self.p_least = P("MARGIN", 115), P("LEAST", 50)
        self.activity.use_lrb(self.p_mode == 1)
        self.activity.decay = P("DECAY", 95) / 100.0

    @property
    def conflicts(self):
        return self.core.conflicts

    @property
    def ticks(self):
        return self.work()

    @property
    def counts(self):
        return self.core.propagations, self.core.visits, self.core.conflicts, self.decisions, self.learning.scanned, self.scanned

    def reserve(self, int variables):
        """Makes the variables up to this one known."""
        cdef int before = self.core.capacity, known = self.core.variables
        if variables > before:
            self.core.grow(max(variables, before + before // 2))
            self.activity.grow(before)
            self.learning.grow(before)
        self.core.variables = max(known, variables)
        for variable in range(known + 1, variables + 1):
            self.activity.negative[variable] = True

    def add(self, array.array flat not None, Py_ssize_t start, Py_ssize_t most):
        """Adds the DIMACS clauses that begin in flat[start:start + most], and says where the next one begins."""
        cdef const int* literals = flat.data.as_ints
        cdef Py_ssize_t i, end = min(len(flat), start + most)
        cdef int highest = 0
        while end > start and literals[end - 1]:
            end += 1
        for i in range(start, end):
            highest = max(highest, abs(literals[i]))
        self.reserve(highest)
        self.activity.backtrack(0)
        self.core.load(literals + start, end - start)
        self.scanned += 4 * (end - start)
        return end

    def prefer(self, literals):
        """Sets the phases to try first."""
        cdef int literal
        self.activity.backtrack(0)
        for literal in literals:
            if abs(literal) <= self.core.variables:
                self.activity.negative[abs(literal)] = literal < 0
        self.scanned += len(literals)

    def assume(self, list literals not None):
        """The assumptions of the following calls of run()."""
        cdef int literal, kept = 0, count = len(literals)
        cdef Vector* assumptions = self.assumptions
        while kept < min(count, assumptions.size) and assumptions.data[kept] == inner(literals[kept]):
            kept += 1
        self.activity.backtrack(kept)
        assumptions.size = kept
        for i in range(kept, count):
            literal = literals[i]
            if not 0 < abs(literal) <= self.core.variables:
                raise ValueError(f"{literal} is not a known literal")
            push(assumptions, inner(literal))
        self.learning.reserve_levels(self.core.variables + count)
        self.learning.assumed = count if self.p_glue else 0
        self.learning.floor = count if self.p_floor else 0
        self.scanned += count

    def run(self, long long ticks, long long conflicts):
        """1 for a model, -1 for a core, or 0 once either budget is spent. With no conflicts, it only propagates."""
        cdef int answer = UNDECIDED
        if not conflicts:
            while answer == UNDECIDED and (self.core.levels.size < self.assumptions.size or self.core.head < self.core.size or self.core.refuted):
                self.probing = True
                answer = self.step()
            self.probing = False
            return answer
        with nogil:
            ticks += self.work()
            conflicts += self.core.conflicts
            while answer == UNDECIDED and self.work() < ticks and self.core.conflicts < conflicts:
                answer = self.step()
        return answer

    def model(self):
        cdef bytearray values = bytearray(self.core.variables + 1)
        cdef unsigned char* bits = values
        cdef int variable
        for variable in range(1, self.core.variables + 1):
            bits[variable] = self.core.value[2 * variable] > 0
        self.scanned += self.core.variables // 4
        return bytes(values)

    def failed_assumptions(self):
        return [outer(self.failed.data[i]) for i in range(self.failed.size)]

    cdef long long work(self) noexcept nogil:
        return 4 * self.core.propagations + self.core.visits + self.learning.scanned + self.scanned + 10 * self.decisions

    cdef int step(self) except -2 nogil:
        cdef int conflict = NONE, literal, level
        cdef int* clause
        if self.core.refuted:
            self.failed.size = 0
            return UNSATISFIABLE
        conflict, level = self.core.propagate(), self.core.levels.size
        if conflict != NONE:
            clause = self.core.arena.data + conflict
            if (self.p_floor == 1 or self.probing) and 0 < level <= self.assumptions.size:
                self.blame(clause + HEADER, clause[SIZE])
                self.activity.backtrack(level - 1)
                return UNSATISFIABLE
            return self.learn(clause + HEADER, clause[SIZE])
        if level < self.assumptions.size:
            literal = self.assumptions.data[level]
            if self.core.value[literal] < 0:
                self.blame(&literal, 1)
                push(self.failed, literal)
                return UNSATISFIABLE
            if self.core.value[literal] > 0:
                push(self.core.levels, self.core.size)  # an empty level keeps the numbers in step
                return UNDECIDED
            return self.core.decide(literal)
        if self.probing:
            return UNDECIDED
        if self.restart_due():
            return self.restart()
        literal = self.activity.pick()
        if not literal:
            return SATISFIABLE
        self.decisions += 1
        return self.core.decide(literal)

    cdef int blame(self, const int* false, int count) except -1 nogil:
        cdef int i
        self.core.decisions_behind(false, count, self.assumptions.size)
        self.failed.size = 0
        for i in range(self.core.scratch.size):
            push(self.failed, self.core.scratch.data[i] ^ 1)
        return 0

    cdef int learn(self, const int* false, int size) except -2 nogil:
        self.learning.resolve(false, size, self.p_uip)
        self.recent_glue += (self.learning.glue - self.recent_glue) / 32
        self.usual_glue += (self.learning.glue - self.usual_glue) / min(self.core.conflicts + 1, 8192)
        if self.database.due() and not self.core.refuted:
            self.database.reduce()
            self.scanned += self.core.arena.size // 2 + self.core.variables
            self.vivification_due = self.p_viv
        return UNDECIDED

    cdef bint restart_due(self) noexcept nogil:
        cdef long long conflicts = self.core.conflicts - self.restarted_at
        if self.activity.lrb or self.p_mode == 3:
            return conflicts >= 100 * luby(self.luby_index + 1)
        return conflicts >= self.p_least and (100 * self.recent_glue > self.p_margin * self.usual_glue or conflicts > 5000)

    cdef int restart(self) except -2 nogil:
        self.activity.backtrack(0 if self.vivification_due else self.assumptions.size)
        self.restarted_at = self.core.conflicts
        self.luby_index += self.activity.lrb or self.p_mode == 3
        if self.vivification_due:
            self.vivification_due = False
            self.database.vivify()
        if self.p_mode == 2 and self.core.conflicts >= self.phase_end:
            self.phase_length *= 1 + self.activity.lrb
            self.phase_end = self.core.conflicts + self.phase_length
            self.activity.use_lrb(not self.activity.lrb)
        return UNDECIDED
