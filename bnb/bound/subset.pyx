"""Inconsistent subsets, read off the simulation's trail (ahmaxsat, Sections 3.3.1 and 4.1)."""
from ..memory cimport HARD, push
from .node cimport Pair, Triple
from .simulation cimport OPEN, UNIT, false_before
from .subtree cimport LOCAL, Clause

cdef enum:
    PER_VERTEX = 25  # visits that reading and then treating one clause of a subset is worth


cdef class Subset:
    def __init__(self, Simulation simulation not None, bint smaller_subsets):
        cdef Py_ssize_t n = simulation.node.variables + 2
        self.memory, self.simulation, self.node = Allocator(), simulation, simulation.node
        self.smaller_subsets = smaller_subsets
        self.literal = <int*>self.memory.take(n, sizeof(int))
        self.source = <int*>self.memory.take(n, sizeof(int))
        self.vertex_of = <int*>self.memory.take(n, sizeof(int))
        self.seen = <signed char*>self.memory.take(n, 1)
        self.premises = self.memory.vectors(1)

    cdef int build(self, int conflict, int open_below) except -1 nogil:
        """The graph behind a conflict. Literals before trail[open_below] are OPEN."""
        cdef int vertex, literal, source, i, pending, position = self.simulation.size
        cdef Clause* clause
        cdef Mask mask
        self.literal[0], self.source[0], self.size = self.simulation.false_unit, conflict, 1
        if conflict == UNIT:
            self.seen[self.literal[0] >> 1] = pending = 1
        else:
            pending = visit(self, conflict)
        while pending:
            position -= 1
            literal = self.simulation.trail[position]
            if not self.seen[literal >> 1]:
                continue
            source = OPEN if position < open_below else self.simulation.source[literal >> 1]
            if source >= 0 and self.smaller_subsets:
                source = smallest_source(self, literal, source, position)
            if source >= 0:
                pending += visit(self, source)
            self.seen[literal >> 1] = 0
            pending -= 1
            self.vertex_of[literal >> 1] = self.size
            self.literal[self.size], self.source[self.size] = literal, source
            self.size += 1
        self.simulation.visits += PER_VERTEX * self.size + self.simulation.size - position
        self.resolvable = self.size <= MOST_VERTICES
        self.open = 0
        for vertex in range(self.size if self.resolvable else 0):
            source, mask = self.source[vertex], 0
            if source >= 0:
                clause = self.node.clauses + source
                for i in range(clause.start, clause.start + clause.size):
                    mask |= bit(self.vertex_of[self.node.literals.data[i] >> 1])
            elif source == OPEN:
                self.open |= bit(vertex)
            elif vertex == 0:
                mask = bit(1)
            self.predecessors[vertex] = mask & ~bit(vertex)
        return 0

    cdef int first_uip(self) noexcept nogil:
        """The vertex nearest to the conflict that all paths pass, or 0. Before it lies a unit clause subset."""
        cdef Mask frontier = self.predecessors[0]
        cdef int vertex
        if self.source[0] == UNIT:
            return 0
        for vertex in range(1, self.size):
            if frontier == bit(vertex):
                return vertex
            if self.source[vertex] < 0:
                break
            frontier = frontier & ~bit(vertex) | self.predecessors[vertex]
        return 0

    cdef int gather(self, int vertices) except -1 nogil:
        """Lists the clauses of the first `vertices` vertices, and finds their least weight."""
        cdef int vertex, source
        self.premises.size, self.weight = 0, HARD
        for vertex in range(vertices):
            source = self.source[vertex]
            if source == UNIT:
                push(self.premises, ~self.literal[vertex])
                self.weight = min(self.weight, self.node.unit[self.literal[vertex]])
            elif source >= 0:
                push(self.premises, source)
                self.weight = min(self.weight, self.node.clauses[source].weight)
        return 0

    cdef bint keepable(self) noexcept nogil:
        """Whether the subtree's formula has every premise. What a local step made, it has not."""
        cdef int i, premise
        for i in range(self.premises.size):
            premise = self.premises.data[i]
            if premise >= 0:
                if self.node.clauses[premise].origin == LOCAL:
                    return False
            elif self.node.kept_unit[~premise] < (HARD if self.node.unit[~premise] == HARD else self.weight):
                return False
        return True

    cdef int consume(self, bint keep) except -1 nogil:
        cdef int i, premise
        for i in range(self.premises.size):
            premise = self.premises.data[i]
            if premise < 0:
                self.node.take_unit(~premise, self.weight, keep)
            else:
                self.node.take(premise, self.weight, keep)
        return 0


cdef inline int visit(Subset subset, int source) noexcept nogil:
    """Marks a clause's variables, and counts the new ones."""
    cdef Clause* clause = subset.node.clauses + source
    cdef const int* literals = subset.node.literals.data + clause.start
    cdef int i, new = 0
    subset.simulation.visits += clause.size
    for i in range(clause.size):
        new += not subset.seen[literals[i] >> 1]
        subset.seen[literals[i] >> 1] = 1
    return new


cdef inline int smallest_source(Subset subset, int literal, int source, int position) noexcept nogil:
    """SIS: of the clauses that imply a literal, the one that brings in the fewest new variables."""
    cdef Clause* clause = subset.node.clauses + source
    cdef Pair* pairs = <Pair*>subset.node.pairs[literal].data
    cdef Triple* triples = <Triple*>subset.node.triples[literal].data
    cdef const signed char* seen = subset.seen
    cdef int i, new, fewest = 0, best = source
    for i in range(clause.start, clause.start + clause.size):
        fewest += not seen[subset.node.literals.data[i] >> 1]
    if fewest and subset.node.unit[literal]:
        fewest, best = 0, UNIT
    for i in range(subset.node.pairs[literal].size // 2 if fewest else 0):
        if false_before(subset.simulation, pairs[i].other, position):
            new = not seen[pairs[i].other >> 1]
            if new < fewest:
                fewest, best = new, pairs[i].clause
    for i in range(subset.node.triples[literal].size // 3 if fewest else 0):
        new = (not seen[triples[i].first >> 1]) + (not seen[triples[i].second >> 1])
        if new < fewest and triples[i].clause >= 0:
            if (false_before(subset.simulation, triples[i].first, position)
                    and false_before(subset.simulation, triples[i].second, position)):
                fewest, best = new, triples[i].clause
    subset.simulation.visits += subset.node.pairs[literal].size // 2 + subset.node.triples[literal].size // 3
    subset.swaps += best != source
    return best
