"""What unit propagation alone says about soft literals: at-most-one groups and disjoint cores."""
from ..cliques cimport Graph
from ..memory cimport Allocator, Vector, inner, outer, push
from .propagator cimport HEADER, NONE, SIZE, Propagator

cdef enum:
    PROPAGATIONS = 3_000_000  # of one pass, and some more for each literal; it cannot pause
    MOST_LITERALS = 150_000  # that add to the allowance for groups, where each probe may run down the same chain
    VISITS_PER_PROPAGATION = 20  # that a pass may average; far more means that each probe meets the same hub


cdef class Prober:
    cdef Propagator propagator
    cdef long long last_propagation, last_visit  # of the pass at hand
    cdef readonly dict conditions  # per literal: the assumptions that its probe in groups() needed, itself included

    def __init__(self, Propagator propagator not None):
        self.propagator = propagator

    cdef void allow(self, long long propagations) noexcept:
        self.last_propagation = self.propagator.propagations + propagations
        self.last_visit = self.propagator.visits + VISITS_PER_PROPAGATION * propagations

    cdef bint spent(self) noexcept nogil:
        return self.propagator.propagations > self.last_propagation or self.propagator.visits > self.last_visit

    def groups(self, list literals, list weights, base=()):
        """Yields groups of which at most one literal is true if `base` is. Each takes its least weight left."""
        cdef Propagator propagator = self.propagator
        cdef Graph graph = Graph(len(literals))
        cdef int vertex, literal, other, i, root, level
        cdef long long edges = 0
        cdef Allocator memory = Allocator()
        # Per literal: 1 + its place among the literals at hand, or 0.
        cdef int* vertex_of = <int*>memory.take(2 * propagator.capacity + 2, sizeof(int))
        self.allow(PROPAGATIONS + 20 * min(len(literals), MOST_LITERALS))
        cdef Vector* excluded = memory.vectors(1)
        self.conditions = {}
        if propagator.refuted or not self.assume(base):
            return
        root, level = propagator.size, propagator.levels.size
        for vertex in range(graph.vertices):
            vertex_of[inner(literals[vertex])] = vertex + 1
        for vertex in range(graph.vertices):
            literal = inner(literals[vertex])
            if propagator.value[literal] or self.spent() or edges > 2_000_000 + 4 * graph.vertices:
                continue
            propagator.decide(literal)
            excluded.size = 0
            if propagator.propagate() == NONE:
                for i in range(root, propagator.size):
                    other = vertex_of[propagator.trail[i] ^ 1]
                    if other:
                        graph.connect(vertex, other - 1)
                        push(excluded, propagator.trail[i] ^ 1)
            edges += excluded.size
            if level and excluded.size:
                self.conditions[literals[vertex]] = self.assumptions_behind(excluded.data, excluded.size, level + 1)
            elif propagator.proof:
                propagator.decisions_behind(excluded.data, excluded.size, 1)  # the theory logs what it explains
            propagator.backtrack(level, False)
        propagator.backtrack(0, False)
        for clique in graph.peel(weights):
            yield [literals[vertex] for vertex in clique]
        propagator.visits += graph.ticks

    def cores(self, list literals, int largest):
        """Cores of at most `largest` literals, from one pass that assumes each literal in turn.

        Assumptions stay when a core is found, which keeps the pass linear. So the cores may overlap.
        """
        cdef Allocator memory = Allocator()
        cdef Vector* wanted = memory.vectors(2)
        cdef Vector* found = wanted + 1  # the cores, each with a 0 after it
        cdef int i
        self.allow(PROPAGATIONS + 50 * len(literals))
        for name in () if self.propagator.refuted else literals:
            push(wanted, inner(name))
        with nogil:
            for i in range(wanted.size):
                if not self.spent():
                    self.probe(wanted.data[i], largest, found)
            self.propagator.backtrack(0, False)
        cores, core = [], []
        for i in range(found.size):
            if found.data[i]:
                core.append(found.data[i])
            else:
                cores.append(core)
                core = []
        return cores

    cdef int probe(self, int literal, int largest, Vector* found) except -1 nogil:
        """Assumes a literal, unless that gives a core."""
        cdef int conflict
        cdef const int* clause
        if self.propagator.value[literal] < 0:
            if self.note_behind(&literal, 1, largest - 1, found):
                push(found, outer(literal))
                push(found, 0)
        elif self.propagator.value[literal] == 0:
            self.propagator.decide(literal)
            conflict = self.propagator.propagate()
            if conflict != NONE:
                clause = self.propagator.arena.data + conflict
                if self.note_behind(clause + HEADER, clause[SIZE], largest, found):
                    push(found, 0)
                self.propagator.backtrack(self.propagator.levels.size - 1, False)
        return 0

    cdef bint note_behind(self, const int* false, int count, int most, Vector* found) except -1 nogil:
        """Adds the assumptions that made some literals false, unless there are more than `most`."""
        cdef Vector* negated = self.propagator.scratch
        cdef int i
        self.propagator.decisions_behind(false, count, most)
        if negated.size > most:
            return False
        for i in range(negated.size):
            push(found, outer(negated.data[i] ^ 1))
        return True

    cdef bint assume(self, literals) except -1:
        """Says whether propagation finds no conflict. Otherwise it returns to level 0."""
        cdef int literal
        for name in literals:
            literal = inner(name)
            if self.propagator.value[literal] == 0:
                self.propagator.decide(literal)
                if self.propagator.propagate() != NONE:
                    self.propagator.backtrack(0, False)
                    return False
        return True

    cdef assumptions_behind(self, const int* false, int count, int most):
        """The assumptions that made some literals false, or None if there are more than `most`."""
        cdef Vector* negated = self.propagator.scratch
        self.propagator.decisions_behind(false, count, most)
        return [outer(negated.data[i] ^ 1) for i in range(negated.size)] if negated.size <= most else None
