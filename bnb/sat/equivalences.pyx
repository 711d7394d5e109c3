"""Equivalent literal substitution: the literals on a cycle of binary clauses give way to one of them.

Each of the others keeps only the two clauses that tie it to this representative, so eliminating it is free.
"""
from ..memory cimport push, push2
from .occurrences cimport FIRST, LENGTH, implied_by
from .propagator cimport in_long_run, log_lemma

cdef enum:
    CLOSED = 0x7fffffff


cdef class Equivalences:
    def __init__(self, Occurrences clauses not None):
        self.memory, self.clauses = Allocator(), clauses
        self.path, self.unclosed, self.pairs = self.memory.vectors(1), self.memory.vectors(1), self.memory.vectors(1)
        self.due = clauses.propagator.options.equivalences and in_long_run(clauses.propagator)
        if self.due:
            self.visits = <Visit*>self.memory.take(2 * <Py_ssize_t>clauses.propagator.variables + 2, sizeof(Visit))

    cdef int find(self) except -1 nogil:
        """The cycles are the strongly connected components of the implications (Tarjan, 1972)."""
        cdef int root
        self.due = False
        for root in range(2, 2 * self.clauses.propagator.variables + 2):
            if not self.visits[root].number:
                enter(self, root)
            while self.path.size:
                advance(self, self.path.data[self.path.size - 1])
        return 0

    cdef int substitute_next(self) except -1 nogil:
        self.pairs.size -= 2
        cdef int literal = self.pairs.data[self.pairs.size], representative = self.pairs.data[self.pairs.size + 1]
        cdef int[2] forward = [literal ^ 1, representative]
        cdef int[2] backward = [literal, representative ^ 1]
        if literal == representative ^ 1:  # it implies its negation, and propagation finds the converse
            log_lemma(self.clauses.propagator, &literal, 1)
            return self.clauses.add(&literal, 1)
        log_lemma(self.clauses.propagator, forward, 2)
        log_lemma(self.clauses.propagator, backward, 2)
        replace(self.clauses, literal, representative)
        replace(self.clauses, literal ^ 1, representative ^ 1)
        self.substituted += 1
        self.clauses.add(forward, 2)
        return self.clauses.add(backward, 2)


cdef int enter(Equivalences self, int literal) except -1 nogil:
    self.visited += 1
    self.visits[literal].number = self.visits[literal].low = self.visited
    self.clauses.ticks += 4 + self.clauses.lists[literal ^ 1].size
    push(self.path, literal)
    return push(self.unclosed, literal)


cdef int advance(Equivalences self, int literal) except -1 nogil:
    """Enters the next new literal that this one implies, or else leaves this one."""
    cdef Visit* visit = &self.visits[literal]
    cdef const Vector* places = &self.clauses.lists[literal ^ 1]
    cdef int implied
    while visit.followed < places.size:
        implied = implied_by(self.clauses.arena.data + places.data[visit.followed], literal)
        if implied and not self.visits[implied].number:
            return enter(self, implied)
        if implied and self.visits[implied].number != CLOSED:
            visit.low = min(visit.low, self.visits[implied].low)
        visit.followed += 1
    self.path.size -= 1
    return close_component(self, literal) if visit.low == visit.number else 0


cdef int close_component(Equivalences self, int root) except -1 nogil:
    cdef const int* members = self.unclosed.data
    cdef int i, end = self.unclosed.size, representative = root
    while self.visits[root].number != CLOSED:
        self.unclosed.size -= 1
        self.visits[members[self.unclosed.size]].number = CLOSED
        if represents_better(self.clauses, members[self.unclosed.size], representative):
            representative = members[self.unclosed.size]
    if representative & 1:  # the negations form a component too, and one of the two is enough
        return 0
    for i in range(self.unclosed.size, end):
        if members[i] != representative:
            push2(self.pairs, members[i], representative)
    return 0


cdef inline bint represents_better(Occurrences clauses, int literal, int other) noexcept nogil:
    """A frozen variable has to stay in any case."""
    if clauses.frozen[literal >> 1] != clauses.frozen[other >> 1]:
        return clauses.frozen[literal >> 1]
    return literal < other


cdef int replace(Occurrences clauses, int literal, int representative) except -1 nogil:
    cdef const Vector* places = clauses.live(literal)
    cdef const int* clause
    cdef int i, j
    cdef bint tautology
    for i in range(places.size):
        clause, tautology = clauses.arena.data + places.data[i], False
        clauses.scratch.size = 0
        push(clauses.scratch, representative)
        for j in range(FIRST, FIRST + clause[LENGTH]):
            tautology |= clause[j] == representative ^ 1
            if clause[j] != literal and clause[j] != representative:
                push(clauses.scratch, clause[j])
        if not tautology:
            log_lemma(clauses.propagator, clauses.scratch.data, clauses.scratch.size)
            clauses.add(clauses.scratch.data, clauses.scratch.size)
        clauses.remove(places.data[i])
    return 0
