"""Models by repairing the last one, at a cost that follows the difference and not the size of the formula.

A clause can only be false if the trail contradicts the reference in one of its literals. Propagation takes
care of the binary ones.
"""
from ..memory cimport inner, push
from .core cimport GLUE, HEADER, SIZE

cdef enum:
    MOST_CREDIT = 10
    PAUSE = 20  # calls, once failures outnumber successes; where repairs spread, they only disturb the search


cdef class Repair:
    def __init__(self, Core core not None):
        """The core's trail must be a model."""
        cdef int i, place = HEADER + 2
        cdef int* clause
        self.memory, self.core = Memory(), core
        self.clauses, self.broken = self.memory.vectors(1), self.memory.vectors(1)
        self.reference, self.lists = <signed char*>self.memory.take(2, 1), self.memory.vectors(2)
        self.grow()
        self.adopt()
        while place < core.arena.size:
            clause = core.arena.data + place
            if clause[GLUE] == 0:
                for i in range(clause[SIZE]):
                    push(self.clauses, clause[HEADER + i])
                end_clause(self, self.clauses.size - clause[SIZE])
            place += HEADER + clause[SIZE]

    cdef int grow(self) except -1:
        cdef Py_ssize_t literal, old = 2 * self.capacity + 2, n = 2 * <Py_ssize_t>self.core.capacity + 2
        self.reference = <signed char*>self.memory.enlarge(self.reference, old, n, 1)
        self.lists = <Vector*>self.memory.enlarge(self.lists, old, n, sizeof(Vector))
        for literal in range(old + 1, n, 2):
            self.reference[literal] = 1
        self.capacity = self.core.capacity
        return 0

    cdef int load(self, const int* flat, Py_ssize_t length) except -1 nogil:
        cdef Py_ssize_t i
        cdef int start = self.clauses.size
        for i in range(length):
            if flat[i]:
                push(self.clauses, inner(flat[i]))
            else:
                end_clause(self, start)
                start = self.clauses.size
        return 0

    cdef bint worth_trying(self) noexcept nogil:
        self.credit += self.credit < 0
        return self.credit >= 0

    cdef void note_outcome(self, bint success) noexcept nogil:
        if success:
            self.credit = min(self.credit + 1, MOST_CREDIT)
        else:
            self.credit = self.credit - 1 if self.credit else -PAUSE

    cdef void rewind(self) noexcept nogil:
        self.checked, self.mended = self.root, 0

    cdef int pick(self) noexcept nogil:
        cdef int i, literal, false
        while self.checked < self.core.size:
            false = self.core.trail[self.checked] ^ 1
            self.ticks += 1
            if self.reference[false]:
                for i in range(self.lists[false].size):
                    literal = remedy(self, self.lists[false].data[i])
                    if literal:
                        return literal
            self.checked += 1
        while self.mended < self.broken.size:
            literal = remedy(self, self.broken.data[self.mended])
            if literal:
                return literal
            self.mended += 1
        return 0

    cdef void adopt(self) noexcept nogil:
        cdef int i
        for i in range(self.root, self.core.size):
            self.reference[self.core.trail[i]], self.reference[self.core.trail[i] ^ 1] = 1, 0
        self.root = self.core.levels.data[0] if self.core.levels.size else self.core.size
        self.broken.size = 0


cdef int end_clause(Repair self, int start) except -1 nogil:
    cdef int i
    cdef bint true = False
    for i in range(start, self.clauses.size):
        true |= self.reference[self.clauses.data[i]]
        if self.clauses.size - start > 2:
            push(&self.lists[self.clauses.data[i]], start)
    if not true:
        push(self.broken, start)
    self.ticks += 4 * (self.clauses.size - start)
    return push(self.clauses, 0)


cdef inline int remedy(Repair self, int place) noexcept nogil:
    """0 if a clause holds; otherwise its free literal that endangers the fewest other clauses."""
    cdef const int* literal = self.clauses.data + place
    cdef const signed char* value = self.core.value
    cdef int best = 0, fewest = 0, endangered
    while literal[0]:
        self.ticks += 2
        if value[literal[0]] > 0 or (value[literal[0]] == 0 and self.reference[literal[0]]):
            return 0
        if value[literal[0]] == 0:
            endangered = self.lists[literal[0] ^ 1].size + self.core.binaries[literal[0] ^ 1].size
            if not best or endangered < fewest:
                best, fewest = literal[0], endangered
        literal += 1
    return best
