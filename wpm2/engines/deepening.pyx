"""Iterative deepening over assignments that fit one machine word, for soft clauses that are all units.

In a loop of tiny solves, setting up any other engine costs more than the search. Added hard clauses only prune, so this
one goes on from the node where it found its last model.

A bit is set if its variable has the value that costs. A node's free variables take the other value, so only a clause
whose cheap literals are all false can need a branch.
"""
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport abs

from cpython cimport array

from bnb.portable cimport count_ones, trailing_zeros

import array

cdef enum:
    BITS = 64

cdef int64_t NEVER = 1LL << 62


cdef struct Node:
    uint64_t taken, refused
    int64_t cost


def suits(problem):
    if problem.linear or problem.assumptions or max(problem.hard.variables, problem.soft.variables) >= BITS:
        return False
    return 0 not in problem.soft.units() and sum(problem.weights) < NEVER // BITS


cdef class IterativeDeepening:
    cdef int64_t price[BITS]
    cdef uint64_t inverted  # the variables that cost when false
    cdef int64_t offset, next_lower
    cdef array.array demands  # two words for each clause with a costly literal: those, and the cheap ones
    cdef array.array vetoes  # one word for each other clause
    cdef Py_ssize_t position  # in the hard clauses' literals
    cdef Node stack[BITS + 2]
    cdef int depth
    cdef readonly int64_t lower  # no model costs less; the search is for one that costs exactly this
    cdef public int64_t ticks

    def __init__(self, problem):
        cdef int literal, variable
        for literal, weight in zip(problem.soft.units(), problem.weights):
            self.price[abs(literal)] += weight if literal < 0 else -weight
            self.offset += weight if literal > 0 else 0
        for variable in range(BITS):
            if self.price[variable] < 0:
                self.inverted |= 1ULL << variable
                self.offset += self.price[variable]
                self.price[variable] = -self.price[variable]
        self.demands, self.vetoes, self.next_lower = array.array("Q"), array.array("Q"), self.offset

    @property
    def refuted(self):
        return self.lower == NEVER

    def follow(self, hard):
        """Reads the new ones of a growing list of clauses. False if one of them does not fit."""
        cdef array.array literals = hard.literals
        cdef uint64_t costly = 0, cheap = 0, bit
        cdef int literal
        if hard.variables >= BITS:
            return False
        self.ticks += len(literals) - self.position
        while self.position < len(literals):
            literal = literals.data.as_ints[self.position]
            self.position += 1
            bit = 1ULL << abs(literal)
            if not literal:
                if costly:
                    self.demands.extend((costly, cheap))
                else:
                    self.vetoes.append(cheap)
                costly = cheap = 0
            elif (literal > 0) != ((self.inverted & bit) != 0):
                costly |= bit
            else:
                cheap |= bit
        return True

    def run(self, int64_t ticks, int variables):
        """An optimal model, or None if there is none or the ticks are spent."""
        cdef int64_t until = self.ticks + ticks
        cdef unsigned char values[BITS]
        cdef int variable
        while self.ticks < until and self.lower < NEVER:
            if not self.depth:
                self.lower, self.next_lower = self.next_lower, NEVER
                self.stack[0], self.depth = Node(0, 0, self.offset), 1
            elif self.expand():
                for variable in range(BITS):
                    values[variable] = (self.stack[self.depth - 1].taken ^ self.inverted) >> variable & 1
                return values[:min(variables + 1, BITS)].ljust(variables + 1, b"\0")
        return None

    cdef bint expand(self) noexcept:
        """True if the top node is a model, which then stays. Otherwise its children replace it."""
        cdef Node node = self.stack[self.depth - 1]
        cdef uint64_t shortest = 0
        cdef int64_t bound = self.bound(node, &shortest)
        cdef int variable
        if bound <= self.lower and not shortest and not self.vetoed(node.taken):
            return True
        self.depth -= 1
        if bound > self.lower:
            self.next_lower = min(self.next_lower, bound)
        elif shortest:
            variable = trailing_zeros(shortest)
            self.stack[self.depth] = Node(node.taken, node.refused | 1ULL << variable, node.cost)
            self.stack[self.depth + 1] = Node(
                node.taken | 1ULL << variable, node.refused, node.cost + self.price[variable]
            )
            self.depth += 2
        return False

    cdef int64_t bound(self, Node node, uint64_t* shortest) noexcept:
        """Each false clause takes the least of what is left of its free variables' prices."""
        cdef const unsigned long long* demand = self.demands.data.as_ulonglongs
        cdef int64_t left[BITS]
        cdef int64_t least, bound = node.cost
        cdef uint64_t free, rest, spent = 0
        cdef Py_ssize_t i
        for i in range(BITS):
            left[i] = self.price[i]
        self.ticks += 30 + 2 * len(self.demands)
        for i in range(0, len(self.demands), 2):
            if demand[i] & node.taken or demand[i + 1] & ~node.taken:
                continue
            free = demand[i] & ~node.refused
            if not free:
                return NEVER
            if not shortest[0] or count_ones(free) < count_ones(shortest[0]):
                shortest[0] = free
            if free & spent:
                continue
            least, rest = NEVER, free
            while rest:
                least, rest = min(least, left[trailing_zeros(rest)]), rest & (rest - 1)
            bound, rest = bound + least, free
            while rest:
                left[trailing_zeros(rest)] -= least
                if not left[trailing_zeros(rest)]:
                    spent |= rest & -rest
                rest &= rest - 1
        return bound

    cdef bint vetoed(self, uint64_t taken) noexcept:
        """Tested only at a leaf, since a loop that blocks its models has thousands. The latest are the nearest."""
        cdef Py_ssize_t i
        for i in reversed(range(len(self.vetoes))):
            if not self.vetoes.data.as_ulonglongs[i] & ~taken:
                self.ticks += (len(self.vetoes) - i) // 4
                return True
        self.ticks += len(self.vetoes) // 4
        return False
