from ..memory cimport Allocator, Vector, outer, push
from .activity cimport Activity

# A clause in the arena is a header and then its literals. The first two are watched.
# A long clause has one more word: where the last search for a watch ended.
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
    LAZY = -4  # explain() gives it

cdef enum:
    DELETION = 0x7fffffff  # in a proof, before a clause that is no longer needed


cdef struct Settings:  # see options.py
    int long_clause, decay, minimization_depth
    bint all_uip
    int restart_interval, restart_margin, restart_limit, luby_unit
    int reduction_interval, tier1_glue, tier2_glue, vivification_effort
    int probing_effort, subsumption_limit, elimination_pairs, elimination_rounds, resolvent_limit
    int long_run, mode_interval, stable_unit, rephase_interval
    bint target_phases, equivalences
    int reduction_growth, tier1_size, elimination_bound, addition_gain
    int give_up_decisions, give_up_per_conflict, give_up_variables
    int export_size, export_glue
    int cycle_raises, most_raises, direct_splits


cdef class Propagator:
    cdef Allocator memory
    cdef Settings options
    cdef Activity activity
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
    cdef int add(self, const int* literals, int size, int glue=*) except -1 nogil  # at level 0; simplifies
    cdef int load(self, const int* flat, Py_ssize_t length) except -1 nogil  # DIMACS literals
    cdef int store(self, const int* literals, int size, int glue) except -1 nogil  # unwatched
    cdef int attach(self, const int* literals, int size, int glue) except -1 nogil
    cdef int learn(self, const int* literals, int size, int glue) except -1 nogil  # asserts literals[0]
    cdef int decide(self, int literal) except -1 nogil
    cdef int propagate_next(self) except -1 nogil  # a falsified clause, or NONE
    cdef int propagate(self) except -1 nogil
    cdef int pick(self) noexcept nogil  # the next decision, or 0 if no variable is free
    cdef void truncate(self, int size) noexcept nogil  # within a level, and only what came after the last pick()
    cdef void backtrack(self, int level, bint save_phases=*) noexcept nogil  # a probe saves none
    cdef int decisions_behind(self, const int* false, int count, int most) except -1 nogil
    cdef const int* explain(self, int variable, int* count) except NULL nogil  # for a subclass with a theory
    cdef int collect(self) except -1 nogil


cdef inline int words(Propagator propagator, int size) noexcept nogil:
    """The room that a clause takes in the arena."""
    return HEADER + size + (size > propagator.options.long_clause)


cdef inline bint in_long_run(Propagator propagator) noexcept nogil:
    """Some techniques cost more than they give in a short one."""
    return propagator.conflicts >= propagator.options.long_run


cdef inline long long reads(Propagator propagator) noexcept nogil:
    return propagator.propagations + propagator.visits


cdef inline void assign(Propagator propagator, int literal, int reason) noexcept nogil:
    propagator.value[literal], propagator.value[literal ^ 1] = 1, -1
    propagator.level_of[literal >> 1] = propagator.levels.size
    propagator.reason[literal >> 1] = reason
    propagator.trail[propagator.size] = literal
    propagator.size += 1


cdef inline const int* antecedents(Propagator propagator, int variable, int* count) except NULL nogil:
    """The false literals of the clause that implied a variable."""
    cdef int reason = propagator.reason[variable]
    if reason == BINARY:
        count[0] = 1
        return propagator.partner + variable
    if reason == LAZY:
        return propagator.explain(variable, count)
    count[0] = propagator.arena.data[reason + SIZE] - 1
    return propagator.arena.data + reason + HEADER + 1


cdef inline int log_lemma(Propagator propagator, const int* literals, int size) except -1 nogil:
    cdef int i
    if propagator.proof:
        for i in range(size):
            push(propagator.proof, outer(literals[i]))
        push(propagator.proof, 0)
    return 0


cdef inline int log_deletion(Propagator propagator, const int* literals, int size) except -1 nogil:
    if propagator.proof:
        push(propagator.proof, DELETION)
    return log_lemma(propagator, literals, size)
