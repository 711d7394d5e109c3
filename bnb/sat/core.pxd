from ..memory cimport Memory, Vector, outer, push

# A clause in the arena is a header and then its literals. The first two are watched.
cdef enum:
    SIZE = 0
    GLUE = 1  # 0 for an input clause, else its LBD, or REASON_ONLY or DELETED
    USED = 2  # twice the conflict at which it last took part, plus 1 once vivified
    HEADER = 3
    REASON_ONLY = -1  # unwatched, and dropped once no literal on the trail needs it
    DELETED = -2

# Reasons and conflicts are places in the arena, or one of these.
cdef enum:
    NONE = -2  # -1 signals an exception
    BINARY = -3

cdef enum:
    DELETION = 0x7fffffff  # in a proof, before a clause that is no longer needed


cdef class Core:
    cdef Memory memory
    cdef int variables, capacity
    cdef bint refuted  # the empty clause follows
    cdef long long propagations, conflicts, garbage
    cdef long long visits  # watches, and with more weight clauses, that propagation read

    cdef signed char* value  # per literal: 1 true, -1 false, 0 free
    cdef int* level_of  # per variable
    cdef int* reason  # per variable
    cdef int* partner  # per variable with a BINARY reason: that clause's false literal

    # trail[:head] is propagated, trail[head:size] is pending. Level i + 1 begins at levels.data[i].
    cdef int* trail
    cdef int head, size
    cdef Vector* levels

    cdef Vector* arena  # place 0 is a scratch clause that reports a binary conflict
    cdef Vector* learnts
    cdef Vector* watches  # per literal: (blocker, clause) pairs to visit when it turns false
    cdef Vector* binaries  # per literal: the other literal of each binary clause that has it
    cdef Vector* proof  # if not NULL, it gets the DRAT steps in DIMACS literals, each ended by a 0
    cdef Vector* scratch
    cdef Vector* queue
    cdef signed char* mark  # per literal; all zero between calls

    cdef int grow(self, int capacity) except -1
    cdef int new_variable(self) except -1 nogil
    cdef int add(self, const int* literals, int size) except -1 nogil  # at level 0; simplifies
    cdef int load(self, const int* flat, Py_ssize_t length) except -1 nogil  # DIMACS literals
    cdef int store(self, const int* literals, int size, int glue) except -1 nogil  # unwatched
    cdef int attach(self, const int* literals, int size, int glue) except -1 nogil
    cdef int learn(self, const int* literals, int size, int glue) except -1 nogil  # asserts literals[0]
    cdef int decide(self, int literal) except -1 nogil
    cdef int propagate_next(self) except -1 nogil  # a falsified clause, or NONE
    cdef int propagate(self) except -1 nogil
    cdef void truncate(self, int size) noexcept nogil
    cdef void backtrack(self, int level) noexcept nogil
    cdef int decisions_behind(self, const int* false, int count, int most) except -1 nogil
    cdef int collect(self) except -1 nogil


cdef inline void assign(Core core, int literal, int reason) noexcept nogil:
    core.value[literal], core.value[literal ^ 1] = 1, -1
    core.level_of[literal >> 1] = core.levels.size
    core.reason[literal >> 1] = reason
    core.trail[core.size] = literal
    core.size += 1


cdef inline const int* antecedents(Core core, int variable, int* count) noexcept nogil:
    """The false literals of the clause that implied a variable."""
    cdef int reason = core.reason[variable]
    if reason == BINARY:
        count[0] = 1
        return core.partner + variable
    count[0] = core.arena.data[reason + SIZE] - 1
    return core.arena.data + reason + HEADER + 1


cdef inline int log_lemma(Core core, const int* literals, int size) except -1 nogil:
    cdef int i
    if core.proof:
        for i in range(size):
            push(core.proof, outer(literals[i]))
        push(core.proof, 0)
    return 0


cdef inline int log_deletion(Core core, const int* literals, int size) except -1 nogil:
    if core.proof:
        push(core.proof, DELETION)
    return log_lemma(core, literals, size)
