"""Clauses by the literals that occur in them, with subsumption and strengthening."""
from libc.string cimport memcpy

from ..memory cimport push
from .propagator cimport DELETED, GLUE, HEADER, NONE, SIZE, assign, log_deletion, log_lemma, words


cdef class Occurrences:
    def __init__(self, Propagator propagator not None, bytes frozen not None):
        """The propagator must be at level 0 and propagated.

        It keeps its learnt clauses of three literals or more, and its long clauses, whose variables are frozen.
        """
        cdef int literal, i, place = HEADER + 2
        cdef int[2] pair
        cdef int* clause
        self.memory, self.propagator, self.head = Allocator(), propagator, propagator.size
        self.arena, self.untried, self.scratch = self.memory.vectors(1), self.memory.vectors(1), self.memory.vectors(1)
        self.lists = self.memory.vectors(2 * <Py_ssize_t>propagator.capacity + 2)
        self.touched = <signed char*>self.memory.take(propagator.capacity + 1, 1)
        self.frozen = <signed char*>self.memory.take(propagator.variables + 1, 1)
        memcpy(self.frozen, <const char*>frozen, propagator.variables + 1)
        while place < propagator.arena.size:
            clause = propagator.arena.data + place
            if clause[GLUE] == 0 and clause[SIZE] > propagator.options.long_clause:
                for i in range(clause[SIZE]):
                    self.frozen[clause[HEADER + i] >> 1] = True
            elif clause[GLUE] == 0:
                self.add(clause + HEADER, clause[SIZE])
                clause[GLUE] = DELETED
            place += words(propagator, clause[SIZE])
        for literal in range(2, 2 * propagator.variables + 2):
            for i in range(propagator.binaries[literal].size):
                pair[0], pair[1] = literal, propagator.binaries[literal].data[i]
                if pair[0] < pair[1]:
                    self.add(pair, 2)
            propagator.binaries[literal].size = 0

    cdef int add(self, const int* literals, int size) except -1 nogil:
        cdef int i, place = self.arena.size, length = 0, last = 0
        cdef unsigned int signature = 0
        cdef const signed char* value = self.propagator.value
        self.ticks += 8 * size
        for i in range(size):
            if value[literals[i]] > 0:
                return 0
            if value[literals[i]] == 0:
                length, last = length + 1, literals[i]
                signature |= 1U << ((last >> 1) & 31)
        if length == 0:
            self.propagator.refuted = True
        elif length == 1:
            assign(self.propagator, last, NONE)
        else:
            push(self.arena, length)
            push(self.arena, <int>signature)
            for i in range(size):
                if value[literals[i]] == 0:
                    push(self.arena, literals[i])
                    push(&self.lists[literals[i]], place)
                    self.touched[literals[i] >> 1] = True
            push(self.untried, place)
        return 0

    cdef int remove(self, int place) except -1 nogil:
        cdef int* clause = self.arena.data + place
        log_deletion(self.propagator, clause + FIRST, clause[LENGTH])
        self.detach(place)
        return 0

    cdef void detach(self, int place) noexcept nogil:
        cdef int* clause = self.arena.data + place
        cdef int i
        for i in range(clause[LENGTH]):
            self.touched[clause[FIRST + i] >> 1] = True
        clause[LENGTH] = 0

    cdef Vector* live(self, int literal) noexcept nogil:
        cdef Vector* places = &self.lists[literal]
        cdef int i, kept = 0
        self.ticks += 2 + places.size
        for i in range(places.size):
            if self.arena.data[places.data[i] + LENGTH]:
                places.data[kept] = places.data[i]
                kept += 1
        places.size = kept
        return places

    cdef int propagate_next(self) except -1 nogil:
        cdef int i, literal = self.propagator.trail[self.head]
        cdef Vector* places = self.live(literal ^ 1)
        self.head += 1
        log_lemma(self.propagator, &literal, 1)  # so that it outlives its reason
        for i in range(places.size):
            strengthen(self, places.data[i], literal ^ 1)
        places = self.live(literal)
        for i in range(places.size):
            self.remove(places.data[i])
        return 0

    cdef int subsume_next(self) except -1 nogil:
        """Removes the clauses that it subsumes, and strengthens those that it would but for one sign."""
        self.untried.size -= 1
        cdef int place = self.untried.data[self.untried.size], i, literal, rarest = 0
        cdef int fewest = self.propagator.options.subsumption_limit  # common variables alone seldom subsume
        cdef int size = self.arena.data[place + LENGTH]
        for i in range(size):
            literal = self.arena.data[place + FIRST + i]
            if self.lists[literal].size + self.lists[literal ^ 1].size < fewest:
                rarest, fewest = literal, self.lists[literal].size + self.lists[literal ^ 1].size
        self.ticks += 4 + 2 * size
        if not rarest:
            return 0
        for i in range(size):
            self.propagator.mark[self.arena.data[place + FIRST + i]] = 1
        subsume_among(self, place, rarest)
        subsume_among(self, place, rarest ^ 1)
        for i in range(size):
            self.propagator.mark[self.arena.data[place + FIRST + i]] = 0
        return 0

    cdef int put_back(self) except -1 nogil:
        cdef int literal, i
        cdef int* clause
        cdef Vector* places
        for literal in range(2, 2 * self.propagator.variables + 2):
            places = self.live(literal)
            for i in range(places.size):
                clause = self.arena.data + places.data[i]
                if clause[FIRST] == literal:
                    self.propagator.attach(clause + FIRST, clause[LENGTH], 0)
        return 0


cdef int strengthen(Occurrences self, int place, int without) except -1 nogil:
    cdef int i
    self.scratch.size = 0
    for i in range(self.arena.data[place + LENGTH]):
        if self.arena.data[place + FIRST + i] != without:
            push(self.scratch, self.arena.data[place + FIRST + i])
    log_lemma(self.propagator, self.scratch.data, self.scratch.size)
    self.remove(place)
    return self.add(self.scratch.data, self.scratch.size)


cdef int subsume_among(Occurrences self, int place, int literal) except -1 nogil:
    """The literals of the clause at `place` are marked."""
    cdef int size = self.arena.data[place + LENGTH], signature = self.arena.data[place + SIGNATURE]
    cdef int i, j, other, same, opposed, negated = 0
    cdef const signed char* mark = self.propagator.mark
    cdef int* clause
    self.ticks += self.lists[literal].size
    for i in range(self.lists[literal].size):
        other = self.lists[literal].data[i]
        clause = self.arena.data + other
        if other == place or clause[LENGTH] < size or signature & ~clause[SIGNATURE]:
            continue
        same = opposed = 0
        self.ticks += clause[LENGTH]
        for j in range(clause[LENGTH]):
            same += mark[clause[FIRST + j]]
            if mark[clause[FIRST + j] ^ 1]:
                opposed, negated = opposed + 1, clause[FIRST + j]
        if same == size:
            self.remove(other)
        elif same == size - 1 and opposed == 1:
            strengthen(self, other, negated)
    return 0
