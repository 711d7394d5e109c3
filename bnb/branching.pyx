"""Which literal to set next: inference rules (ahmaxsat, Section 3.2), then a branching score."""
from libc.math cimport ldexp
from libc.string cimport memset

from .bound.subtree cimport Clause, plus
from .memory cimport HARD, push


cdef class Branching:
    def __init__(self, Residual node not None, options, double mean_weight):
        cdef Py_ssize_t literals = 2 * node.variables + 2
        self.memory, self.node, self.hard_weight = Allocator(), node, 4 * mean_weight
        self.dominating_units, self.pure_literals = options.dominating_units, options.pure_literals
        self.score = <double*>self.memory.take(literals, sizeof(double))
        self.jeroslow = <double*>self.memory.take(literals, sizeof(double))
        self.against = <Weight*>self.memory.take(literals, sizeof(Weight))
        self.ternary = options.ternary_score

    cdef int force(self, Weight upper, Vector* out) except -1 nogil:
        """Hard unit propagation: a unit clause must hold if what is left of its weight reaches `upper`."""
        cdef int literal
        for literal in range(2, 2 * self.node.variables + 2):
            if self.node.unit[literal] >= upper - self.node.bound:
                push(out, literal)
                self.forced += 1
        return 0

    cdef int dominate(self, Vector* out) except -1 nogil:
        """The dominating-unit and pure-literal rules. They need the node's formula before the bound uses it."""
        cdef int variable, literal
        cdef Weight* unit = self.node.unit
        cdef Weight loss
        for variable in range(1, self.node.variables + 1):
            for literal in range(2 * variable, 2 * variable + 2):
                loss = plus(self.against[literal ^ 1], unit[literal ^ 1])
                if loss == 0 and self.pure_literals and (unit[literal] or self.against[literal]):
                    self.pure += 1
                elif 0 < loss < HARD and loss <= unit[literal] and self.dominating_units:
                    self.dominating += 1
                else:
                    continue
                push(out, literal)
                break
        return 0

    cdef void measure(self) noexcept nogil:
        """Sums up the clauses of each literal. Sizes 1 and 2 count 2 and 4 (Section 4.5.3)."""
        cdef int i, j, literal
        cdef Clause* clause
        cdef double share
        memset(self.against, 0, (2 * self.node.variables + 2) * sizeof(Weight))
        for literal in range(2, 2 * self.node.variables + 2):
            self.score[literal] = 2.0 * self.node.unit[literal]
        for i in range(self.node.count):
            clause = self.node.clauses + i
            share = self.hard_weight if clause.weight == HARD else clause.weight
            share *= 4 if clause.size == 2 else self.ternary if clause.size == 3 else self.ternary / 4
            for j in range(clause.start, clause.start + clause.size):
                literal = self.node.literals.data[j]
                self.against[literal] = plus(self.against[literal], clause.weight)
                self.score[literal] += share

    cdef int by_product(self) noexcept nogil:
        cdef int i, literal, best = 0
        cdef double a, b, product, highest = -1
        for i in range(self.node.free.size):
            literal = 2 * self.node.free.data[i]
            a, b = self.score[literal], self.score[literal + 1]
            product = a * b + a + b
            if product > highest:
                best, highest = literal + (b > a), product
        return best

    cdef void measure_jeroslow(self, Weight upper) noexcept nogil:
        """MiniMaxSat's weighted Jeroslow score, in which a hard clause weighs `upper` (Section 7.2)."""
        cdef int i, j
        cdef Clause* clause
        for i in range(2, 2 * self.node.variables + 2):
            self.jeroslow[i] = 0.5 * min(self.node.unit[i], upper)
        for i in range(self.node.count):
            clause = self.node.clauses + i
            for j in range(clause.start, clause.start + clause.size):
                self.jeroslow[self.node.literals.data[j]] += ldexp(min(clause.weight, upper), -clause.size)

    cdef int by_jeroslow(self) noexcept nogil:
        cdef int i, literal, best = 0
        for i in range(2 * self.node.free.size):
            literal = 2 * self.node.free.data[i // 2] + i % 2
            if not best or self.jeroslow[literal] > self.jeroslow[best]:
                best = literal
        return best
