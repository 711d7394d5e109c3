"""Conflict analysis: the first UIP, recursive minimization, and all-UIP shrinking."""
from ..memory cimport push
from .propagator cimport GLUE, HEADER, NONE, SIZE, USED, antecedents

cdef enum:
    UNSEEN, IN_CLAUSE, IMPLIED, NEEDED, RESOLVED


cdef class Learning:
    def __init__(self, Propagator propagator not None):
        self.memory, self.propagator, self.activity = Allocator(), propagator, propagator.activity
        self.learnt, self.touched = self.memory.vectors(1), self.memory.vectors(1)
        self.stack = self.memory.vectors(1)
        self.state = <signed char*>self.memory.take(propagator.capacity + 1, 1)
        self.in_level = <int*>self.memory.take(propagator.capacity + 2, sizeof(int))
        self.most_levels = propagator.capacity

    cdef int grow(self, int before) except -1:
        self.state = <signed char*>self.memory.enlarge(self.state, before + 1, self.propagator.capacity + 1, 1)
        return 0

    cdef int reserve_levels(self, int levels) except -1:
        if levels > self.most_levels:
            self.in_level = <int*>self.memory.enlarge(self.in_level, 0, 2 * <Py_ssize_t>levels + 2, sizeof(int))
            self.most_levels = 2 * levels
        return 0

    cdef int analyze(self, const int* false, int size, bint all_uip) except -1 nogil:
        cdef int i, level = 0, kept = 1
        cdef int* learnt
        for i in range(size):  # a soft conflict may lie wholly below the current level
            level = max(level, self.propagator.level_of[false[i] >> 1])
        if level == 0:
            self.propagator.refuted = True
            return 0
        self.propagator.backtrack(level)
        self.activity.begin_conflict(self.propagator.trail, self.propagator.size)
        self.propagator.conflicts += 1
        first_uip(self, false, size)
        learnt, size = self.learnt.data, self.learnt.size
        for i in range(1, size):
            self.in_level[self.propagator.level_of[learnt[i] >> 1]] = 1
        self.stack.size = 0
        for i in range(1, size):
            push(self.stack, self.propagator.level_of[learnt[i] >> 1])
            if not implied(self, learnt[i] >> 1, 0):
                learnt[kept] = learnt[i]
                kept += 1
        self.minimized += size - kept
        self.learnt.size = kept
        if all_uip:
            shrink(self)
        for i in range(size - 1):
            self.in_level[self.stack.data[i]] = 0
        if self.activity.lrb:
            reward_reason_side(self)
        for i in range(self.touched.size):
            self.state[self.touched.data[i]] = UNSEEN
        learnt, size, level = self.learnt.data, self.learnt.size, 0
        for i in range(1, size):
            if self.propagator.level_of[learnt[i] >> 1] > level:
                level = self.propagator.level_of[learnt[i] >> 1]
                learnt[1], learnt[i] = learnt[i], learnt[1]
        self.glue = Learning.count_levels(self, learnt, size)
        if size > 1 and self.propagator.levels.size > self.assumed:
            level = max(level, self.assumed)
        self.scanned += 8 * self.touched.size + 100
        self.propagator.backtrack(level)
        return self.propagator.learn(learnt, size, self.glue)

    cdef int count_levels(self, const int* literals, int size) noexcept nogil:
        cdef int i, level, count = 0
        for i in range(size):
            level = max(self.propagator.level_of[literals[i] >> 1], self.assumed)
            count += not self.in_level[level]
            self.in_level[level] = 1
        for i in range(size):
            self.in_level[max(self.propagator.level_of[literals[i] >> 1], self.assumed)] = 0
        return count


cdef inline int mark(Learning self, int variable, int state) except -1 nogil:
    if self.state[variable] == UNSEEN:
        push(self.touched, variable)
    self.state[variable] = state
    return 0


cdef int first_uip(Learning self, const int* false, int size) except -1 nogil:
    cdef int i, variable, pending = 0, position = self.propagator.size, level = self.propagator.levels.size
    cdef int* clause
    self.learnt.size = self.touched.size = 0
    push(self.learnt, 0)
    while True:
        self.scanned += size
        for i in range(size):
            variable = false[i] >> 1
            if self.state[variable] == UNSEEN and self.propagator.level_of[variable]:
                mark(self, variable, IN_CLAUSE)
                self.activity.bump(variable, 1)
                if self.propagator.level_of[variable] == level:
                    pending += 1
                else:
                    push(self.learnt, false[i])
        position -= 1
        while self.state[self.propagator.trail[position] >> 1] == UNSEEN:
            position -= 1
        variable, pending = self.propagator.trail[position] >> 1, pending - 1
        if not pending:
            self.learnt.data[0] = self.propagator.trail[position] ^ 1
            return 0
        self.state[variable] = RESOLVED
        false = antecedents(self.propagator, variable, &size)
        clause = self.propagator.arena.data + max(0, self.propagator.reason[variable])
        if clause[GLUE] > 0:
            clause[USED] = 2 * (self.propagator.conflicts & 0x3fffffff) + (clause[USED] & 1)
        if clause[GLUE] > self.propagator.options.tier1_glue:
            clause[GLUE] = min(clause[GLUE], Learning.count_levels(self, clause + HEADER, clause[SIZE]))


cdef int implied(Learning self, int variable, int depth) except -1 nogil:
    """Whether a variable's value follows from the other literals of the learnt clause."""
    cdef int i, size = 0, level = self.propagator.level_of[variable]
    cdef const int* false
    if level == 0:
        return True
    if depth and self.state[variable] != UNSEEN:
        return self.state[variable] == IN_CLAUSE or self.state[variable] == IMPLIED
    if self.propagator.reason[variable] == NONE or not self.in_level[level]:
        return False
    if depth > self.propagator.options.minimization_depth:
        return False
    false = antecedents(self.propagator, variable, &size)
    for i in range(size):
        if not implied(self, false[i] >> 1, depth + 1):
            if depth:
                mark(self, variable, NEEDED)
            return False
    if depth:
        mark(self, variable, IMPLIED)
    return True


cdef int shrink(Learning self) except -1 nogil:
    """Replaces each level's literals by that level's UIP, where this brings in no other literal."""
    cdef int* learnt = self.learnt.data
    cdef int i, level, uip, kept = 1, size = self.learnt.size
    for i in range(1, size):
        self.in_level[self.propagator.level_of[learnt[i] >> 1]] += 1  # so 1 + the number of literals
    for i in range(1, size):
        self.propagator.mark[learnt[i]] = self.in_level[self.propagator.level_of[learnt[i] >> 1]] > 2
    for i in range(1, size):
        level = self.propagator.level_of[learnt[i] >> 1]
        if self.in_level[level] > 2:
            uip = level_uip(self, level, self.in_level[level] - 1)
            self.in_level[level] = -1 if uip else 1
            if uip:
                learnt[kept] = uip
                kept += 1
        if self.in_level[level] > 0:
            learnt[kept] = learnt[i]
            kept += 1
    self.shrunk += size - kept
    self.learnt.size = kept
    return 0


cdef int level_uip(Learning self, int level, int pending) except -1 nogil:
    """The false literal that stands for a level's `pending` marked literals, or 0. It clears their marks."""
    cdef signed char* front = self.propagator.mark  # by false literal
    cdef int i, literal, size = 0, position = self.propagator.levels.data[level]
    cdef const int* false
    cdef bint failed = False
    while pending:
        position -= 1
        literal = self.propagator.trail[position] ^ 1
        if not front[literal]:
            continue
        front[literal], pending = 0, pending - 1
        if failed:
            continue
        if not pending:
            return literal
        false = antecedents(self.propagator, literal >> 1, &size)
        for i in range(size):
            if self.propagator.level_of[false[i] >> 1] == level:
                pending += not front[false[i]]
                front[false[i]] = 1
            elif not implied(self, false[i] >> 1, 1):
                failed = True
                break
    return 0


cdef int reward_reason_side(Learning self) except -1 nogil:
    cdef int i, j, size = 0
    cdef const int* false
    for i in range(self.learnt.size):
        if self.propagator.reason[self.learnt.data[i] >> 1] != NONE:
            false = antecedents(self.propagator, self.learnt.data[i] >> 1, &size)
            for j in range(size):
                if self.state[false[j] >> 1] == UNSEEN:
                    mark(self, false[j] >> 1, NEEDED)
                    self.activity.bump(false[j] >> 1, 1)
    return 0
