"""What unit propagation alone says about soft literals: at-most-one groups and disjoint cores."""
from ..cliques cimport Graph
from ..memory cimport Allocator, Vector, inner, outer
from .propagator cimport HEADER, NONE, SIZE, Propagator


cdef class Prober:
    cdef Allocator memory
    cdef Propagator propagator
    cdef int* vertex_of  # per literal: 1 + its place among the literals at hand, or 0

    def __init__(self, Propagator propagator not None):
        self.memory, self.propagator = Allocator(), propagator
        self.vertex_of = <int*>self.memory.take(2 * propagator.capacity + 2, sizeof(int))

    def groups(self, list literals, list weights):
        """Groups of which at most one literal is true. Each takes its least remaining weight."""
        cdef Propagator propagator = self.propagator
        cdef Graph graph = Graph(len(literals))
        cdef int vertex, literal, other, i, root = propagator.size
        cdef long long edges = 0, stop = propagator.propagations + 3_000_000 + 20 * len(literals)
        if propagator.refuted:
            return []
        for vertex in range(graph.vertices):
            self.vertex_of[inner(literals[vertex])] = vertex + 1
        for vertex in range(graph.vertices):
            literal = inner(literals[vertex])
            if propagator.value[literal] or propagator.propagations > stop or edges > 2_000_000 + 4 * graph.vertices:
                continue
            propagator.decide(literal)
            if propagator.propagate() == NONE:
                for i in range(root, propagator.size):
                    other = self.vertex_of[propagator.trail[i] ^ 1]
                    if other:
                        graph.connect(vertex, other - 1)
                        edges += 1
            propagator.backtrack(0, False)
        for vertex in range(graph.vertices):
            self.vertex_of[inner(literals[vertex])] = 0
        return [[literals[vertex] for vertex in clique] for clique in graph.peel(weights)]

    def cores(self, list literals, int largest):
        """Cores of at most `largest` literals, from one pass that assumes each literal in turn.

        Assumptions stay when a core is found, which keeps the pass linear. So the cores may overlap.
        """
        cdef Propagator propagator = self.propagator
        cdef int literal, conflict
        cdef long long stop = propagator.propagations + 3_000_000 + 50 * len(literals)
        found = []
        for name in () if propagator.refuted else literals:
            literal = inner(name)
            if propagator.propagations > stop:
                break
            if propagator.value[literal] < 0:
                culprits = self.assumptions_behind(&literal, 1, largest - 1)
                if culprits is not None:
                    found.append([*culprits, name])
            elif propagator.value[literal] == 0:
                propagator.decide(literal)
                conflict = propagator.propagate()
                if conflict != NONE:
                    culprits = self.assumptions_behind(
                        propagator.arena.data + conflict + HEADER, propagator.arena.data[conflict + SIZE], largest
                    )
                    if culprits is not None:
                        found.append(culprits)
                    propagator.backtrack(propagator.levels.size - 1, False)
        propagator.backtrack(0, False)
        return found

    cdef assumptions_behind(self, const int* false, int count, int most):
        """The assumptions that made some literals false, or None if there are more than `most`."""
        cdef Vector* negated = self.propagator.scratch
        self.propagator.decisions_behind(false, count, most)
        return [outer(negated.data[i] ^ 1) for i in range(negated.size)] if negated.size <= most else None
