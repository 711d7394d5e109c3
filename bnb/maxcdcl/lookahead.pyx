"""Disjoint local cores, their explanation, and hardening (MaxCDCL, Sections 4.2, 4.4 and 4.5).

With weights, a core is charged the least residual weight of its members, which all lose that much.
"""
from libc.string cimport memcpy

from ..memory cimport HARD, push, push2
from ..sat.propagator cimport HEADER, NONE, REASON_ONLY, SIZE, antecedents, assign

cdef enum:
    LONGEST_RUN = 10_000_000  # reads, about 0.1 s; the search must be able to pause, and fewer cores are a bound too
    READS_PER_PROPAGATION = 4  # beyond the visits, of which a literal in one binary clause counts none


cdef class Lookahead:
    def __init__(self, Softs softs not None, Activity activity not None, options):
        cdef Allocator memory = Allocator()
        self.memory, self.softs, self.propagator, self.activity = memory, softs, softs.propagator, activity
        self.cores_first, self.core_activity = options.cores_first, options.core_activity
        self.spent = <Weight*>memory.take(2 * self.propagator.capacity + 2, sizeof(Weight))
        self.seen = <signed char*>memory.take(self.propagator.capacity + 1, 1)
        self.in_cores, self.order, self.assumed = memory.vectors(1), memory.vectors(1), memory.vectors(1)
        self.members, self.queue = memory.vectors(1), memory.vectors(1)
        self.reasons, self.explanation = memory.vectors(1), memory.vectors(1)
        for i in range(softs.literals.size):
            push(self.order, softs.literals.data[i])

    cdef int clear(self) except -1 nogil:
        """Forgets the cores, so that the bound is the cost of the false soft literals alone."""
        cdef int i
        for i in range(self.in_cores.size):
            self.spent[self.in_cores.data[i]] = 0
        for i in range(self.reasons.size):
            self.seen[self.reasons.data[i] >> 1] = 0
        self.in_cores.size = self.reasons.size = 0
        self.bound = self.softs.cost
        return 0

    cdef int run(self, Weight upper) except -1 nogil:
        """Assumes soft literals and collects cores, until the bound reaches `upper` or no core is left."""
        cdef int literal, place = 0
        cdef long long stop = reads(self) + LONGEST_RUN
        cdef const signed char* value = self.propagator.value
        cdef const Weight* weight = self.softs.weight
        push(self.propagator.levels, self.propagator.size)
        self.level, self.start, self.assumed.size = self.propagator.levels.size, self.propagator.size, 0
        while place < self.order.size and self.bound < upper and reads(self) < stop:
            literal = self.order.data[place]
            place += 1
            self.scanned += 1
            if value[literal] == 0 and self.spent[literal] < weight[literal]:
                push2(self.assumed, place - 1, self.propagator.size)
                assign(self.propagator, literal, NONE)
                if find_core(self):
                    place = charge(self)
        self.propagator.backtrack(self.level - 1, False)
        if self.cores_first and self.in_cores.size:
            place = self.order.size
            for literal in range(self.order.size - 1, -1, -1):
                if not self.spent[self.order.data[literal]]:
                    place -= 1
                    self.order.data[place] = self.order.data[literal]
            memcpy(self.order.data, self.in_cores.data, self.in_cores.size * sizeof(int))
        return 0

    cdef int explain(self, Weight slack) except -1 nogil:
        """Fills explanation[1:] with false literals that imply the bound, less at most `slack`."""
        cdef int i, literal
        self.explanation.size = 0
        push(self.explanation, 0)
        for i in range(self.reasons.size):
            push(self.explanation, self.reasons.data[i])
        for i in range(self.softs.falsified.size - 2, -1, -2):
            literal = self.softs.falsified.data[i]
            if self.propagator.level_of[literal >> 1] == 0:
                break
            if self.seen[literal >> 1]:
                continue
            if self.softs.weight[literal] <= slack:
                slack -= self.softs.weight[literal]
            else:
                push(self.explanation, literal)
        return 0

    cdef int harden(self, Weight upper) except -1 nogil:
        """Sets the soft literals whose residual weight would take the bound to `upper`. Says how many."""
        cdef int i, literal, reason
        cdef Weight excess, slack = HARD, gap = upper - self.bound
        self.members.size = 0
        for i in range(self.softs.literals.size):
            literal = self.softs.literals.data[i]
            if self.softs.weight[literal] < gap:
                break
            self.scanned += 1
            excess = self.softs.weight[literal] - self.spent[literal] - gap
            if self.propagator.value[literal] == 0 and excess >= 0:
                push(self.members, literal)
                slack = min(slack, excess)
        if self.members.size:  # all share one reason, whose first place stands for any of them
            Lookahead.explain(self, slack)
            reason = self.propagator.store(self.explanation.data, self.explanation.size, REASON_ONLY)
            for i in range(self.members.size):
                assign(self.propagator, self.members.data[i], reason)
            self.hardened += self.members.size
        return self.members.size


cdef inline long long reads(Lookahead self) noexcept nogil:
    return self.propagator.visits + READS_PER_PROPAGATION * self.propagator.propagations + self.scanned


cdef inline int find_core(Lookahead self) except -1 nogil:
    """Propagates until a hard clause or a soft literal with residual weight is false."""
    cdef int conflict, literal, checked = self.propagator.size
    cdef int* clause
    self.members.size = 0
    while self.propagator.head < self.propagator.size:
        conflict = self.propagator.propagate_next()
        while checked < self.propagator.size:
            literal = self.propagator.trail[checked] ^ 1
            checked += 1
            if self.spent[literal] < self.softs.weight[literal]:
                push(self.members, literal)
                return trace(self, &literal, 1)
        if conflict != NONE:
            clause = self.propagator.arena.data + conflict
            return trace(self, clause + HEADER, clause[SIZE])
    return False


cdef int trace(Lookahead self, const int* false, int size) except -1 nogil:
    """Walks back from some false literals to the assumptions, and to the reasons from earlier levels."""
    cdef int i, variable, level, head = 0
    self.queue.size = 0
    while True:
        for i in range(size):
            variable = false[i] >> 1
            level = self.propagator.level_of[variable]
            if level and not self.seen[variable]:
                self.seen[variable] = 1
                push(self.queue if level == self.level else self.reasons, false[i])
                if self.core_activity:
                    self.activity.bump(variable, self.core_activity)
        if head == self.queue.size:
            break
        variable, size = self.queue.data[head] >> 1, 0
        if self.propagator.reason[variable] == NONE:
            push(self.members, self.queue.data[head] ^ 1)
        else:
            false = antecedents(self.propagator, variable, &size)
        head += 1
    for i in range(self.queue.size):
        self.seen[self.queue.data[i] >> 1] = 0
    return True


cdef inline int charge(Lookahead self) except -1 nogil:
    """Counts the core, takes back the assumptions from the first one that is used up, and says where that was."""
    cdef int i, literal, used_up = 0
    cdef Weight least = HARD
    cdef const Weight* weight = self.softs.weight
    for i in range(self.members.size):
        literal = self.members.data[i]
        least = min(least, weight[literal] - self.spent[literal])
    for i in range(self.members.size - 1, -1, -1):
        literal = self.members.data[i]
        if not self.spent[literal]:
            push(self.in_cores, literal)
        self.spent[literal] += least
        used_up += self.spent[literal] == weight[literal] and self.propagator.value[literal] > 0
    self.bound += least
    self.cores += 1
    while True:
        self.assumed.size -= 2
        literal = self.order.data[self.assumed.data[self.assumed.size]]
        used_up -= self.spent[literal] == weight[literal]
        if used_up <= 0:
            break
    self.propagator.truncate(self.assumed.data[self.assumed.size + 1])
    return self.assumed.data[self.assumed.size]
