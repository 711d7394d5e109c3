"""UP-resilience: whether each literal still propagates from its neighbours (Definitions 6 to 8)."""
from .subset cimport bit, lowest, popcount


cdef inline Mask negation(Mask literals) noexcept nogil:
    return literals << 32 | literals >> 32


cdef class Resilience:
    def __init__(self):
        self.memory = Allocator()
        self.keys = <Mask*>self.memory.take(CACHE, sizeof(Mask))
        self.percentages = <int*>self.memory.take(CACHE, sizeof(int))

    cdef int percentage(self, Subset subset, int vertices, const Vector* results) noexcept nogil:
        """The share of (literal, neighbourhood) pairs that survive the transformation into `results`.

        If the subset has a vertex beyond the first `vertices`, that is the first UIP of a unit clause subset.
        """
        cdef int i, vertex, passed = 0, place = 0
        cdef Mask clause, key = 0
        if vertices > LARGEST:
            return 0
        self.premise_count, self.result_count = vertices, 0
        self.trigger = vertices if vertices < subset.size else 0
        for vertex in range(vertices):
            self.premises[vertex] = subset.predecessors[vertex] << 32 | bit(vertex) & ~bit(0)
            self.implied[vertex] = 0
            key = (key ^ key >> 29) * 0x9E3779B97F4A7C15ULL + self.premises[vertex]
        while place < results.size and self.result_count < MOST_CLAUSES:
            clause = 0
            for i in range(place + 1, place + 1 + results.data[place]):
                vertex = subset.vertex_of[results.data[i] >> 1]
                clause |= bit(vertex + 32 * (results.data[i] != subset.literal[vertex]))
            self.results[self.result_count] = clause
            self.result_count += 1
            place += 1 + results.data[place]
            key = (key ^ key >> 29) * 0x9E3779B97F4A7C15ULL + clause
        # The same few shapes come again and again. A collision could cost time, but no answer.
        key = (key ^ key >> 29) * 0x9E3779B97F4A7C15ULL | 1
        place = key >> 48
        if self.keys[place] != key:
            self.pair_count = self.states = 0
            walk(self, bit(self.trigger) & ~bit(0), 0, 0)
            for i in range(self.pair_count):
                passed += propagates(self, self.pairs[i] & ~(<Mask>63 << 20), self.pairs[i] >> 20 & 63)
            self.keys[place] = key
            self.percentages[place] = 100 * passed // self.pair_count if self.pair_count else 100
        return self.percentages[place]


cdef void walk(Resilience test, Mask true, Mask used, Mask barred) noexcept nogil:
    """Extends an implication graph in every way. `barred` clauses were tried in an earlier branch."""
    cdef Mask free
    cdef int i
    test.states += 1
    for i in range(test.premise_count):
        free = test.premises[i] & ~negation(true)
        if used & bit(i) or test.states > MOST_STATES:
            continue
        if not free and popcount(used) == test.premise_count - 1:
            note_neighbourhoods(test, i)
        elif popcount(free) == 1 and not free & true and not barred & bit(i):
            test.implied[i] = lowest(free)
            walk(test, true | free, used | bit(i), barred)
            barred |= bit(i)


cdef void note_neighbourhoods(Resilience test, int conflict) noexcept nogil:
    cdef int i, j
    cdef Mask own, pair
    for i in range(test.premise_count):
        own = bit(test.implied[i])
        if i == conflict or test.premises[conflict] & negation(own):
            continue  # a neighbourhood with the conflict in it passes
        pair = negation(test.premises[i] & ~own) | <Mask>test.implied[i] << 20
        for j in range(test.premise_count):
            if j != conflict and test.premises[j] & negation(own):
                pair |= bit(test.implied[j])
        j = 0
        while j < test.pair_count and test.pairs[j] != pair:
            j += 1
        if j == test.pair_count < MOST_PAIRS:
            test.pairs[j] = pair
            test.pair_count += 1


cdef bint propagates(Resilience test, Mask true, int goal) noexcept nogil:
    """Unit propagation in the transformed clauses, which ignores the falsified ones."""
    cdef Mask free, before = ~true
    cdef int i
    while true != before:
        before = true
        for i in range(test.result_count):
            free = test.results[i] & ~negation(true)
            if popcount(free) == 1:
                true |= free
    return true >> goal & 1
