"""Simulated unit propagation, with multiple propagation sources (ahmaxsat, Sections 3.3.1 and 4.1).

There are two queues: all that one unit clause implies is propagated before the next one is taken up.
"""
from ..memory cimport Weight, push
from .node cimport Pair, Triple
from .subtree cimport Clause

cdef enum:
    PER_LITERAL = 8  # visits that taking a literal from the trail is worth


cdef class Simulation:
    def __init__(self, Residual node not None, bint multiple_sources):
        cdef Py_ssize_t n = node.variables + 1
        self.memory, self.node, self.multiple_sources = Allocator(), node, multiple_sources
        self.value = <signed char*>self.memory.take(2 * n, 1)
        self.source = <int*>self.memory.take(n, sizeof(int))
        self.position = <int*>self.memory.take(n, sizeof(int))
        self.trail = <int*>self.memory.take(n, sizeof(int))
        self.dropped = self.memory.vectors(1)

    cdef void reset(self) noexcept nogil:
        Simulation.truncate(self, 0)
        self.next_unit = 0
        self.checked = self.node.count

    cdef int propagate(self) noexcept nogil:
        cdef const signed char* value = self.value
        cdef const Weight* unit = self.node.unit
        cdef Vector* occurrences
        cdef Pair* pair
        cdef Triple* triple
        cdef int* end
        cdef int literal, clause
        # A head moves only when its literal is done, so that a conflict loses nothing.
        while True:
            while self.pair_head < self.size:
                occurrences = &self.node.pairs[self.trail[self.pair_head] ^ 1]
                pair, end = <Pair*>occurrences.data, occurrences.data + occurrences.size
                self.visits += PER_LITERAL + occurrences.size // 2
                while <int*>pair < end:
                    literal = pair.other
                    if value[literal] <= 0:
                        if value[literal]:
                            return pair.clause
                        imply(self, literal, pair.clause)
                        if unit[literal ^ 1]:
                            self.false_unit = literal ^ 1
                            return UNIT
                    pair += 1
                self.pair_head += 1
                self.steps += 1
            if self.triple_head == self.size:
                return NO_CONFLICT
            occurrences = &self.node.triples[self.trail[self.triple_head] ^ 1]
            triple, end = <Triple*>occurrences.data, occurrences.data + occurrences.size
            self.visits += occurrences.size // 3
            while <int*>triple < end:
                if value[triple.first] + value[triple.second] < 0:
                    clause = triple.clause
                    if clause >= 0:
                        literal = triple.second if value[triple.first] else triple.first
                    else:
                        clause = ~clause
                        literal = last_hope(self, clause)
                    if literal:
                        if value[literal]:
                            return clause
                        imply(self, literal, clause)
                        if unit[literal ^ 1]:
                            self.false_unit = literal ^ 1
                            return UNIT
                triple += 1
            self.triple_head += 1

    cdef int run(self) noexcept nogil:
        cdef int literal, conflict = Simulation.propagate(self)
        while conflict == NO_CONFLICT and self.next_unit < self.node.units.size:
            literal = self.node.units.data[self.next_unit]
            if self.node.unit[literal] and self.value[literal] <= 0:
                if self.value[literal]:
                    self.false_unit = literal
                    return UNIT
                imply(self, literal, UNIT)
                if self.node.unit[literal ^ 1]:
                    self.false_unit = literal ^ 1
                    return UNIT
                conflict = Simulation.propagate(self)
            self.next_unit += 1
            self.visits += 1
        return conflict

    cdef void truncate(self, int size) noexcept nogil:
        cdef int i
        for i in range(size, self.size):
            self.value[self.trail[i]] = self.value[self.trail[i] ^ 1] = 0
        self.size = size
        self.pair_head, self.triple_head = min(self.pair_head, size), min(self.triple_head, size)

    cdef int retract(self, int start) except -1 nogil:
        """Unsets what has lost its source, after a treatment that touched nothing before trail[start]."""
        cdef int i, literal, source, end = self.size, pair_head = self.pair_head, triple_head = self.triple_head
        self.next_unit = 0
        if self.multiple_sources:
            Simulation.truncate(self, start)
            self.dropped.size = 0
            for i in range(start, end):  # in order, so that no two literals support each other
                literal = self.trail[i]
                source = self.source[literal >> 1]
                if not still_implies(self, source, literal):
                    source = other_source(self, literal)
                    self.resourced += source != OPEN
                if source != OPEN:
                    imply(self, literal, source)
                    self.pair_head += i < pair_head
                    self.triple_head += i < triple_head
                else:
                    push(self.dropped, literal)
            for i in range(self.dropped.size):
                source = other_source(self, self.dropped.data[i])
                if source != OPEN:
                    imply(self, self.dropped.data[i], source)
        else:
            while 0 < start < end and self.source[self.trail[start] >> 1] != UNIT:
                start -= 1
            Simulation.truncate(self, start)
        while self.checked < self.node.count:
            literal = last_hope(self, self.checked)
            if literal and self.value[literal] == 0:
                imply(self, literal, self.checked)
            elif literal:  # false already: go back far enough to meet it again
                self.pair_head = min(self.pair_head, self.position[literal >> 1])
                self.triple_head = min(self.triple_head, self.position[literal >> 1])
            self.checked += 1
        return 0


cdef inline int last_hope(Simulation simulation, int clause) noexcept nogil:
    """A unit clause's free literal, a false clause's first literal, and 0 for any other clause."""
    cdef Clause* own = simulation.node.clauses + clause
    cdef const int* literals = simulation.node.literals.data + own.start
    cdef int i, free = 0
    for i in range(own.size):
        if simulation.value[literals[i]] >= 0:
            if free or simulation.value[literals[i]]:
                simulation.visits += i
                return 0
            free = literals[i]
    simulation.visits += own.size
    return free if free else literals[0]


cdef inline bint still_implies(Simulation simulation, int source, int literal) noexcept nogil:
    if source < 0:
        return source == UNIT and simulation.node.unit[literal] > 0
    return simulation.node.clauses[source].weight > 0 and last_hope(simulation, source) == literal


cdef inline int other_source(Simulation simulation, int literal) noexcept nogil:
    """A clause that implies a free literal, or OPEN."""
    cdef const signed char* value = simulation.value
    cdef Pair* pairs = <Pair*>simulation.node.pairs[literal].data
    cdef Triple* triples = <Triple*>simulation.node.triples[literal].data
    cdef int i
    simulation.visits += simulation.node.pairs[literal].size // 2 + simulation.node.triples[literal].size // 3
    for i in range(simulation.node.pairs[literal].size // 2):
        if value[pairs[i].other] < 0:
            return pairs[i].clause
    for i in range(simulation.node.triples[literal].size // 3):
        if value[triples[i].first] + value[triples[i].second] == -2:
            if triples[i].clause >= 0:
                return triples[i].clause
            if last_hope(simulation, ~triples[i].clause) == literal:
                return ~triples[i].clause
    return OPEN
