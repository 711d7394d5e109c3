"""What unit propagation alone says about soft literals: at-most-one groups and disjoint cores."""
from ..cliques cimport Graph
from ..memory cimport Memory, Vector, inner, outer
from .core cimport HEADER, NONE, SIZE, Core


cdef class Prober:
    cdef Memory memory
    cdef Core core
    cdef int* vertex_of  # per literal: 1 + its place among the literals at hand, or 0

    def __init__(self, Core core not None):
        self.memory, self.core = Memory(), core
        self.vertex_of = <int*>self.memory.take(2 * core.capacity + 2, sizeof(int))

    def groups(self, list literals, list weights):
        """Groups of which at most one literal is true. Each takes its least remaining weight."""
        cdef Core core = self.core
        cdef Graph graph = Graph(len(literals))
        cdef int vertex, literal, other, i, root = core.size
        cdef long long edges = 0, stop = core.propagations + 3_000_000 + 20 * len(literals)
        if core.refuted:
            return []
        for vertex in range(graph.vertices):
            self.vertex_of[inner(literals[vertex])] = vertex + 1
        for vertex in range(graph.vertices):
            literal = inner(literals[vertex])
            if core.value[literal] or core.propagations > stop or edges > 2_000_000 + 4 * graph.vertices:
                continue
            core.decide(literal)
            if core.propagate() == NONE:
                for i in range(root, core.size):
                    other = self.vertex_of[core.trail[i] ^ 1]
                    if other:
                        graph.connect(vertex, other - 1)
                        edges += 1
            core.backtrack(0)
        for vertex in range(graph.vertices):
            self.vertex_of[inner(literals[vertex])] = 0
        return [[literals[vertex] for vertex in clique] for clique in graph.peel(weights)]

    def cores(self, list literals, int largest):
        """Cores of at most `largest` literals, from one pass that assumes each literal in turn.

        Assumptions stay when a core is found, which keeps the pass linear. So the cores may overlap.
        """
        cdef Core core = self.core
        cdef int literal, conflict
        cdef long long stop = core.propagations + 3_000_000 + 50 * len(literals)
        found = []
        for name in () if core.refuted else literals:
            literal = inner(name)
            if core.propagations > stop:
                break
            if core.value[literal] < 0:
                culprits = self.assumptions_behind(&literal, 1, largest - 1)
                if culprits is not None:
                    found.append([*culprits, name])
            elif core.value[literal] == 0:
                core.decide(literal)
                conflict = core.propagate()
                if conflict != NONE:
                    culprits = self.assumptions_behind(
                        core.arena.data + conflict + HEADER, core.arena.data[conflict + SIZE], largest
                    )
                    if culprits is not None:
                        found.append(culprits)
                    core.backtrack(core.levels.size - 1)
        core.backtrack(0)
        return found

    cdef assumptions_behind(self, const int* false, int count, int most):
        """The assumptions that made some literals false, or None if there are more than `most`."""
        cdef Vector* negated = self.core.scratch
        self.core.decisions_behind(false, count, most)
        return [outer(negated.data[i] ^ 1) for i in range(negated.size)] if negated.size <= most else None
