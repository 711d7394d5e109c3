"""The learnt clauses: reduction in three tiers, and vivification."""
from libc.stdlib cimport qsort

from ..memory cimport by_pair, push, push2
from .propagator cimport DELETED, GLUE, HEADER, NONE, SIZE, USED, Settings, in_long_run, log_deletion, log_lemma, reads

cdef enum:
    LONGEST_VIVIFICATION = 30_000_000  # reads, some tenths of a second; the search must be able to pause


cdef inline void mark_vivified(int* clause) noexcept nogil:
    clause[USED] |= 1


cdef class Database:
    def __init__(self, Propagator propagator not None):
        self.memory, self.propagator = Allocator(), propagator
        self.keys, self.clause = self.memory.vectors(1), self.memory.vectors(1)

    cdef int reduce(self) except -1 nogil:
        """Deletes the half of the lowest tier that has been idle longest."""
        cdef const Settings* options = &self.propagator.options
        cdef int i, idle, place
        cdef bint guarded = in_long_run(self.propagator)  # assumptions count as one level, so low glue may hide many
        cdef int* clause
        self.keys.size = 0
        for i in range(self.propagator.learnts.size):
            clause = self.propagator.arena.data + self.propagator.learnts.data[i]
            idle = (self.propagator.conflicts - (clause[USED] >> 1)) & 0x3fffffff
            if clause[GLUE] <= options.tier1_glue and not (guarded and clause[SIZE] > options.tier1_size):
                continue
            if clause[GLUE] > options.tier2_glue or idle > 10 * options.reduction_interval:
                push2(self.keys, -idle, self.propagator.learnts.data[i])
        qsort(self.keys.data, self.keys.size // 2, 2 * sizeof(int), by_pair)
        for i in range(self.keys.size // 4):
            place = self.keys.data[2 * i + 1]
            clause = self.propagator.arena.data + place
            clause[GLUE] = DELETED
            # A reason stays until its literal is undone, and later lemmas may rest on it.
            if self.propagator.value[clause[HEADER]] <= 0 or self.propagator.reason[clause[HEADER] >> 1] != place:
                log_deletion(self.propagator, clause + HEADER, clause[SIZE])
            self.deleted += 1
        return 0

    cdef int vivify(self) except -1 nogil:
        """Shortens the newest good clauses, for a share of the search's propagations at most."""
        cdef int i, place, glue, size
        cdef const Settings* options = &self.propagator.options
        cdef long long searched = self.propagator.propagations - self.searched_until
        cdef long long stop = self.propagator.propagations + searched * options.vivification_effort // 100
        cdef long long last = reads(self.propagator) + LONGEST_VIVIFICATION
        for i in range(self.propagator.learnts.size - 1, -1, -1):
            place = self.propagator.learnts.data[i]
            glue = self.propagator.arena.data[place + GLUE]
            if self.propagator.propagations > stop or reads(self.propagator) > last or self.propagator.refuted:
                break
            if not 0 < glue <= options.tier2_glue or self.propagator.arena.data[place + USED] & 1:
                continue
            mark_vivified(self.propagator.arena.data + place)
            if strengthened(self, place):
                self.vivified += 1
                self.propagator.arena.data[place + GLUE] = DELETED
                size = self.propagator.scratch.size
                log_lemma(self.propagator, self.propagator.scratch.data, size)
                log_deletion(self.propagator, self.clause.data, self.clause.size)
                if size > 2:
                    place = self.propagator.attach(self.propagator.scratch.data, size, min(glue, size - 1))
                    mark_vivified(self.propagator.arena.data + place)
                else:
                    self.propagator.add(self.propagator.scratch.data, size)
        self.searched_until = self.propagator.propagations
        return 0


cdef int strengthened(Database self, int place) except -1 nogil:
    """Falsifies a clause's literals in turn. If fewer of them suffice, they are left in propagator.scratch."""
    cdef int i, literal, conflict = NONE, true = 0
    cdef int* arena = self.propagator.arena.data
    self.clause.size = 0
    for i in range(arena[place + SIZE]):  # a copy, since propagation reorders the clause
        push(self.clause, arena[place + HEADER + i])
    for i in range(self.clause.size):
        literal = self.clause.data[i]
        if self.propagator.value[literal] > 0:
            true = literal
            break
        if self.propagator.value[literal] == 0:
            self.propagator.decide(literal ^ 1)
            conflict = self.propagator.propagate()
            if conflict != NONE:
                break
    if true and self.propagator.level_of[true >> 1]:
        literal = true ^ 1
        self.propagator.decisions_behind(&literal, 1, self.clause.size)
        push(self.propagator.scratch, true)
    elif conflict != NONE:
        arena = self.propagator.arena.data  # a row's conflict may have moved it
        self.propagator.decisions_behind(arena + conflict + HEADER, arena[conflict + SIZE], self.clause.size)
    else:
        self.propagator.backtrack(0, False)
        return False
    self.propagator.backtrack(0, False)
    return self.propagator.scratch.size < self.clause.size
