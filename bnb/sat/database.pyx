"""The learnt clauses: reduction in three tiers, and vivification."""
from libc.stdlib cimport qsort

from ..memory cimport by_pair, push, push2
from .core cimport DELETED, GLUE, HEADER, NONE, SIZE, USED, log_deletion, log_lemma

cdef enum:
    FOREVER = 2  # the highest glue that is never deleted
    MIDDLE = 6  # the highest glue that stays while it is used


cdef inline void mark_vivified(int* clause) noexcept nogil:
    clause[USED] |= 1


cdef class Database:
    def __init__(self, Core core not None, int interval):
        self.memory, self.core = Memory(), core
        self.keys, self.clause = self.memory.vectors(1), self.memory.vectors(1)
        self.next_reduction = self.interval = interval

    cdef bint due(self) noexcept nogil:
        return (self.core.conflicts >= self.next_reduction
                or self.core.garbage > 500_000 + self.core.arena.size // 2)

    cdef int reduce(self) except -1 nogil:
        """Deletes the half of the low tier that has been idle longest."""
        cdef int i, idle, place
        cdef int* clause
        self.keys.size = 0
        if self.core.conflicts >= self.next_reduction:
            self.reductions += 1
            self.next_reduction = self.core.conflicts + self.interval * (20 + min(self.reductions, 100)) // 20
            for i in range(self.core.learnts.size):
                clause = self.core.arena.data + self.core.learnts.data[i]
                idle = (self.core.conflicts - (clause[USED] >> 1)) & 0x3fffffff
                if clause[GLUE] > MIDDLE or (clause[GLUE] > FOREVER and idle > 10 * self.interval):
                    push2(self.keys, -idle, self.core.learnts.data[i])
        qsort(self.keys.data, self.keys.size // 2, 2 * sizeof(int), by_pair)
        for i in range(self.keys.size // 4):
            place = self.keys.data[2 * i + 1]
            clause = self.core.arena.data + place
            clause[GLUE] = DELETED
            # A reason stays until its literal is undone, and later lemmas may rest on it.
            if self.core.value[clause[HEADER]] <= 0 or self.core.reason[clause[HEADER] >> 1] != place:
                log_deletion(self.core, clause + HEADER, clause[SIZE])
            self.deleted += 1
        return self.core.collect()

    cdef int vivify(self) except -1 nogil:
        """Shortens the newest good clauses, for a fifth of the search's propagations at most."""
        cdef int i, place, glue, size
        cdef long long stop = self.core.propagations + (self.core.propagations - self.searched_until) // 5
        for i in range(self.core.learnts.size - 1, -1, -1):
            place = self.core.learnts.data[i]
            glue = self.core.arena.data[place + GLUE]
            if self.core.propagations > stop or self.core.refuted:
                break
            if not 0 < glue <= MIDDLE or self.core.arena.data[place + USED] & 1:
                continue
            mark_vivified(self.core.arena.data + place)
            if shortened(self, place):
                self.vivified += 1
                self.core.arena.data[place + GLUE] = DELETED
                size = self.core.scratch.size
                log_lemma(self.core, self.core.scratch.data, size)
                log_deletion(self.core, self.clause.data, self.clause.size)
                if size > 2:
                    place = self.core.attach(self.core.scratch.data, size, min(glue, size - 1))
                    mark_vivified(self.core.arena.data + place)
                else:
                    self.core.add(self.core.scratch.data, size)
        self.searched_until = self.core.propagations
        return 0


cdef int shortened(Database self, int place) except -1 nogil:
    """Falsifies a clause's literals in turn. If fewer of them suffice, they are left in core.scratch."""
    cdef int i, literal, conflict = NONE, true = 0
    cdef int* arena = self.core.arena.data
    self.clause.size = 0
    for i in range(arena[place + SIZE]):  # a copy, since propagation reorders the clause
        push(self.clause, arena[place + HEADER + i])
    for i in range(self.clause.size):
        literal = self.clause.data[i]
        if self.core.value[literal] > 0:
            true = literal
            break
        if self.core.value[literal] == 0:
            self.core.decide(literal ^ 1)
            conflict = self.core.propagate()
            if conflict != NONE:
                break
    if true and self.core.level_of[true >> 1]:
        literal = true ^ 1
        self.core.decisions_behind(&literal, 1, self.clause.size)
        push(self.core.scratch, true)
    elif conflict != NONE:
        self.core.decisions_behind(arena + conflict + HEADER, arena[conflict + SIZE], self.clause.size)
    else:
        self.core.backtrack(0)
        return False
    self.core.backtrack(0)
    return self.core.scratch.size < self.clause.size
