"""The formula at one node.

It is rebuilt at each node, which costs far less than the lower bound does. In return the bound works on
short, reduced clauses, and nothing that is local to a node has to be undone.
"""
from libc.string cimport memset

from ..memory cimport HARD, append, last, push, reserve
from .subtree cimport LOCAL, listing, plus


cdef class Residual:
    def __init__(self, Subtree subtree not None):
        cdef Allocator memory = Allocator()
        cdef Py_ssize_t literals = 2 * subtree.variables + 2
        self.memory, self.subtree, self.variables = memory, subtree, subtree.variables
        self.unit = <Weight*>memory.take(literals, sizeof(Weight))
        self.kept_unit = <Weight*>memory.take(literals, sizeof(Weight))
        self.listed = <signed char*>memory.take(literals, 1)
        self.units, self.free = memory.vectors(1), memory.vectors(1)
        self.table, self.literals = memory.vectors(1), memory.vectors(1)
        self.pairs, self.triples = memory.vectors(literals), memory.vectors(literals)

    def remaining(self):
        """(weight, clause) pairs, with None for hard."""
        return listing(self.bound, self.unit, self.variables, self.clauses, self.count, self.literals.data)

    cdef int reduce(self, const signed char* value) except -1 nogil:
        """Takes the subtree's clauses under an assignment, and cancels opposite units."""
        cdef Clause* source
        cdef const int* literals
        cdef int i, j, size, literal, true
        cdef int* out
        cdef Weight paid, bound = self.subtree.constant
        cdef Weight* unit = self.unit
        reserve(self.literals, self.subtree.literals.size + 1)
        reserve(self.table, self.subtree.table.size)
        out, self.clauses, self.count = self.literals.data, <Clause*>self.table.data, 0
        for literal in range(2, 2 * self.variables + 2):
            unit[literal] = 0 if value[literal] else self.subtree.unit[literal]
            if value[literal] < 0:
                bound = plus(bound, self.subtree.unit[literal])
        for i in range(self.subtree.count):
            source = <Clause*>self.subtree.table.data + i
            literals, size, true = self.subtree.literals.data + source.start, 0, source.weight == 0
            for j in range(source.size):  # without branches, which would be unpredictable
                out[size] = literal = literals[j]
                size += value[literal] == 0
                true |= value[literal] > 0
            if true:
                continue
            if size > 1:
                self.clauses[self.count] = Clause(source.weight, out - self.literals.data, size, i)
                self.count += 1
                out += size
            elif size:
                unit[out[0]] = plus(unit[out[0]], source.weight)
            else:
                bound = plus(bound, source.weight)
        self.literals.size = out - self.literals.data
        self.table.size = self.count * (sizeof(Clause) // sizeof(int))
        for literal in range(2, 2 * self.variables + 2, 2):  # unit neighbourhood resolution
            paid = min(unit[literal], unit[literal + 1])
            bound = plus(bound, paid)
            for j in range(literal, literal + 2):
                if unit[j] < HARD:
                    unit[j] -= paid
                self.kept_unit[j] = unit[j]
        self.bound = bound
        return 0

    cdef int index(self) except -1 nogil:
        """Builds the occurrence lists."""
        cdef int i, literal
        self.units.size = self.free.size = 0
        memset(self.listed, 0, 2 * self.variables + 2)
        for literal in range(2, 2 * self.variables + 2):
            self.pairs[literal].size = self.triples[literal].size = 0
        for i in range(self.count):
            link(self, i)
        for literal in range(2, 2 * self.variables + 2):
            if self.unit[literal]:
                push(self.units, literal)
                self.listed[literal] = 1
            if literal & 1 and (occurs(self, literal) or occurs(self, literal ^ 1)):
                push(self.free, literal >> 1)
        return 0

    cdef int add(self, const int* literals, int size, Weight weight, bint keep) except -1 nogil:
        cdef int i, origin = self.subtree.add(literals, size, weight) if keep else LOCAL
        if size > 1:
            (<Clause*>append(self.table, sizeof(Clause)))[0] = Clause(weight, self.literals.size, size, origin)
            self.clauses = <Clause*>self.table.data
            for i in range(size):
                push(self.literals, literals[i])
            self.count += 1
            link(self, self.count - 1)
        elif size == 0:
            self.bound = plus(self.bound, weight)
        else:
            self.unit[literals[0]] = plus(self.unit[literals[0]], weight)
            if keep:
                self.kept_unit[literals[0]] = plus(self.kept_unit[literals[0]], weight)
            if not self.listed[literals[0]]:
                self.listed[literals[0]] = 1
                push(self.units, literals[0])
        return 0

    cdef int take(self, int clause, Weight weight, bint keep) except -1 nogil:
        cdef Clause* own = self.clauses + clause
        cdef int i, literal
        cdef Pair* pair
        cdef Triple* triple
        if own.weight == HARD:
            return 0
        if keep:
            self.subtree.take(own.origin, weight)
        own.weight -= weight
        if own.weight:
            return 0
        for i in range(own.size):
            literal = self.literals.data[own.start + i]
            if own.size == 2:
                pair = <Pair*>self.pairs[literal].data
                while pair.clause != clause:
                    pair += 1
                pair[0] = (<Pair*>last(&self.pairs[literal], sizeof(Pair)))[0]
                self.pairs[literal].size -= 2
            else:
                triple = <Triple*>self.triples[literal].data
                while triple.clause != (clause if own.size == 3 else ~clause):
                    triple += 1
                triple[0] = (<Triple*>last(&self.triples[literal], sizeof(Triple)))[0]
                self.triples[literal].size -= 3
        return 0

    cdef int take_unit(self, int literal, Weight weight, bint keep) except -1 nogil:
        if self.unit[literal] < HARD:
            self.unit[literal] -= weight
            if keep:
                self.kept_unit[literal] -= weight
                self.subtree.take_unit(literal, weight)
        return 0


cdef inline bint occurs(Residual node, int literal) noexcept nogil:
    return node.unit[literal] > 0 or node.pairs[literal].size > 0 or node.triples[literal].size > 0


cdef inline int link(Residual node, int clause) except -1 nogil:
    cdef const int* literals = node.literals.data + node.clauses[clause].start
    cdef int i, size = node.clauses[clause].size
    if size == 2:
        for i in range(2):
            (<Pair*>append(&node.pairs[literals[i]], sizeof(Pair)))[0] = Pair(literals[1 - i], clause)
        return 0
    for i in range(size):
        (<Triple*>append(&node.triples[literals[i]], sizeof(Triple)))[0] = Triple(
            literals[1 if i == 0 else 0], literals[2 if i < 2 else 1], clause if size == 3 else ~clause
        )
    return 0
