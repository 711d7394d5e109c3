"""Hard clauses, the trail, and unit propagation with two watched literals."""
from libc.limits cimport INT_MAX
from libc.string cimport memcpy, memmove

from ..memory cimport inner, push, push2, reserve
from ..portable cimport prefetch


cdef class Propagator:
    def __init__(self, options, int variables=0, int spare=0):
        cdef Allocator memory = Allocator()
        cdef Py_ssize_t n = <Py_ssize_t>variables + spare + 1
        cdef int[2] placeholder = [0, 0]
        self.memory, self.variables, self.capacity = memory, variables, n - 1
        self.options = vars(options)
        self.activity = Activity(self.capacity, self.options.decay / 100.0)
        self.value = <signed char*>memory.take(2 * n, 1)
        self.mark = <signed char*>memory.take(2 * n, 1)
        self.level_of = <int*>memory.take(n, sizeof(int))
        self.reason = <int*>memory.take(n, sizeof(int))
        self.partner = <int*>memory.take(n, sizeof(int))
        self.trail = <int*>memory.take(n, sizeof(int))
        self.watches, self.binaries = memory.vectors(2 * n), memory.vectors(2 * n)
        self.arena, self.learnts = memory.vectors(1), memory.vectors(1)
        self.levels, self.scratch, self.queue = memory.vectors(1), memory.vectors(1), memory.vectors(1)
        self.store(placeholder, 2, 0)

    cdef int grow(self, int capacity) except -1:
        cdef Allocator memory = self.memory
        cdef Py_ssize_t old = <Py_ssize_t>self.capacity + 1, n = <Py_ssize_t>capacity + 1
        self.value = <signed char*>memory.enlarge(self.value, 2 * old, 2 * n, 1)
        self.mark = <signed char*>memory.enlarge(self.mark, 2 * old, 2 * n, 1)
        self.level_of = <int*>memory.enlarge(self.level_of, old, n, sizeof(int))
        self.reason = <int*>memory.enlarge(self.reason, old, n, sizeof(int))
        self.partner = <int*>memory.enlarge(self.partner, old, n, sizeof(int))
        self.trail = <int*>memory.enlarge(self.trail, old, n, sizeof(int))
        self.watches = <Vector*>memory.enlarge(self.watches, 2 * old, 2 * n, sizeof(Vector))
        self.binaries = <Vector*>memory.enlarge(self.binaries, 2 * old, 2 * n, sizeof(Vector))
        self.activity.grow(capacity)
        self.capacity = capacity
        return 0

    cdef int new_variable(self) except -1 nogil:
        if self.variables == self.capacity:
            with gil:
                raise IndexError("no spare variable is left")
        self.variables += 1
        return self.variables

    cdef int add(self, const int* literals, int size, int glue=0) except -1 nogil:
        cdef Vector* kept = self.scratch
        cdef int i, literal
        cdef bint satisfied = False
        kept.size = 0
        for i in range(size):
            literal = literals[i]
            satisfied |= self.value[literal] > 0 or self.mark[literal ^ 1] != 0
            if self.value[literal] == 0 and not self.mark[literal]:
                self.mark[literal] = 1
                push(kept, literal)
        for i in range(kept.size):
            self.mark[kept.data[i]] = 0
        if satisfied or self.refuted:
            return 0
        if kept.size > 1:
            self.attach(kept.data, kept.size, glue)
        elif kept.size == 1:
            assign(self, kept.data[0], NONE)
        self.refuted = kept.size == 0 or self.propagate() != NONE
        return 0

    cdef int load(self, const int* flat, Py_ssize_t length) except -1 nogil:
        cdef Vector* clause = self.queue
        cdef Py_ssize_t i
        clause.size = 0
        for i in range(length):
            if flat[i]:
                push(clause, inner(flat[i]))
            else:
                Propagator.add(self, clause.data, clause.size)
                clause.size = 0
        return 0

    cdef int store(self, const int* literals, int size, int glue) except -1 nogil:
        cdef int place = self.arena.size, length = words(self, size)
        reserve(self.arena, <long long>place + length)
        cdef int* clause = self.arena.data + place
        clause[SIZE], clause[GLUE], clause[USED] = size, glue, 2 * (self.conflicts & 0x3fffffff)
        memcpy(clause + HEADER, literals, size * sizeof(int))
        if size > self.options.long_clause:
            clause[HEADER + size] = 2
        self.arena.size += length
        if glue == REASON_ONLY:
            self.garbage += length
        return place

    cdef int attach(self, const int* literals, int size, int glue) except -1 nogil:
        if size == 2:
            push(&self.binaries[literals[0]], literals[1])
            push(&self.binaries[literals[1]], literals[0])
            return BINARY
        cdef int place = self.store(literals, size, glue)
        push2(&self.watches[literals[0]], literals[1], place)
        push2(&self.watches[literals[1]], literals[0], place)
        if glue:
            push(self.learnts, place)
        return place

    cdef int learn(self, const int* literals, int size, int glue) except -1 nogil:
        log_lemma(self, literals, size)
        assign(self, literals[0], self.attach(literals, size, glue) if size > 1 else NONE)
        if size == 2:
            self.partner[literals[0] >> 1] = literals[1]
        return 0

    cdef int decide(self, int literal) except -1 nogil:
        push(self.levels, self.size)
        assign(self, literal, NONE)
        return 0

    cdef int propagate_next(self) except -1 nogil:
        return propagate_until(self, self.head + 1)

    cdef int propagate(self) except -1 nogil:
        return propagate_until(self, INT_MAX)

    cdef int pick(self) noexcept nogil:
        return self.activity.pick(self.value, self.variables)

    cdef void truncate(self, int size) noexcept nogil:
        cdef int i
        cdef signed char* value = self.value
        cdef const int* trail = self.trail
        for i in range(size, self.size):
            value[trail[i]] = value[trail[i] ^ 1] = 0
        self.size, self.head = size, min(self.head, size)

    cdef void backtrack(self, int level, bint save_phases=True) noexcept nogil:
        if level < self.levels.size:
            self.activity.unassign(self.trail, self.levels.data[level], self.size, save_phases)
            Propagator.truncate(self, self.levels.data[level])
            self.levels.size = level

    cdef int decisions_behind(self, const int* false, int count, int most) except -1 nogil:
        """Fills `scratch` with the negated decisions that made some literals false, up to most + 1."""
        cdef int i, literal, head = 0
        self.queue.size = self.scratch.size = 0
        while self.scratch.size <= most:
            for i in range(count):
                if self.level_of[false[i] >> 1] and not self.mark[false[i]]:
                    self.mark[false[i]] = 1
                    push(self.queue, false[i])
            self.propagations += count
            if head == self.queue.size:
                break
            literal, count = self.queue.data[head], 0
            head += 1
            if self.reason[literal >> 1] == NONE:
                push(self.scratch, literal)
            else:
                false = antecedents(self, literal >> 1, &count)
        for i in range(self.queue.size):
            self.mark[self.queue.data[i]] = 0
        return 0

    cdef const int* explain(self, int variable, int* count) except NULL nogil:
        with gil:
            raise NotImplementedError("clauses are their own reasons")

    cdef int collect(self) except -1 nogil:
        """Compacts the arena: drops deleted clauses, spent reasons and clauses true at level 0."""
        cdef int* arena = self.arena.data
        cdef int i, variable, length, place, target
        cdef bint keep
        cdef Vector* moved = self.scratch  # (old USED, variable) for each implied variable
        moved.size = 0
        for i in range(self.size):  # chain the variables to their reasons through USED
            variable = self.trail[i] >> 1
            place = self.reason[variable]
            if self.level_of[variable] == 0:
                self.reason[variable] = NONE
            elif place >= 0:
                push2(moved, arena[place + USED], variable)
                arena[place + USED] = -moved.size
        for i in range(2 * self.variables + 2):
            self.watches[i].size = 0
        self.learnts.size = self.garbage = 0
        place = target = HEADER + 2
        while place < self.arena.size:
            length = words(self, arena[place + SIZE])
            keep = arena[place + GLUE] >= 0
            for i in range(place + HEADER, place + HEADER + arena[place + SIZE]):
                if self.value[arena[i]] > 0 and self.level_of[arena[i] >> 1] == 0:
                    keep = False
            while arena[place + USED] < 0:
                keep, i = True, -arena[place + USED]
                self.reason[moved.data[i - 1]] = target
                arena[place + USED] = moved.data[i - 2]
            if keep:
                memmove(arena + target, arena + place, length * sizeof(int))
                if arena[target + GLUE] >= 0:
                    push2(&self.watches[arena[target + HEADER]], arena[target + HEADER + 1], target)
                    push2(&self.watches[arena[target + HEADER + 1]], arena[target + HEADER], target)
                if arena[target + GLUE] > 0:
                    push(self.learnts, target)
                target += length
            place += length
        self.arena.size = target
        return 0


cdef int resume_search(Propagator propagator, int* literals, int size) noexcept nogil:
    """The index of an unwatched literal that is not false, or `size`.

    It goes round from its last success, so that falsifying a whole clause takes linear time (Gent, 2013).
    """
    cdef int k = literals[size], left = size - 2
    while left and propagator.value[literals[k]] < 0:
        k, left = k + 1 if k + 1 < size else 2, left - 1
    literals[size] = k
    propagator.visits += (size - left) // 4
    return k if left else size


cdef inline int propagate_until(Propagator propagator, int last) except -1 nogil:
    """Propagates trail[head:last]. The fields are copied, since C must reload them after each store of a char."""
    cdef signed char* value = propagator.value
    cdef int* arena = propagator.arena.data
    cdef int* trail = propagator.trail
    cdef int* level_of = propagator.level_of
    cdef int* reason = propagator.reason
    cdef int* partner = propagator.partner
    cdef Vector* binaries = propagator.binaries
    cdef Vector* watches = propagator.watches
    cdef int* p
    cdef int* end
    cdef int* kept
    cdef int* literals
    cdef int head = propagator.head, top = propagator.size, level = propagator.levels.size, conflict = NONE
    cdef int false, other, place, size, k, long_clause = propagator.options.long_clause
    cdef long long visits = 0
    while head < top and head < last and conflict == NONE:
        false = trail[head] ^ 1
        head += 1
        visits += (binaries[false].size + watches[false].size) // 2
        p = binaries[false].data
        end = p + binaries[false].size
        while p < end:
            other = p[0]
            p += 1
            if value[other] < 0:
                arena[HEADER], arena[HEADER + 1], conflict = other, false, 0
                break
            if value[other] == 0:
                value[other], value[other ^ 1], trail[top] = 1, -1, other
                level_of[other >> 1], reason[other >> 1], partner[other >> 1] = level, BINARY, false
                top += 1
                prefetch(binaries[other ^ 1].data)
                prefetch(watches[other ^ 1].data)
        if conflict != NONE:
            break

        kept = p = watches[false].data
        end = p + watches[false].size
        while p < end:
            kept[0], kept[1] = other, place = p[0], p[1]
            p += 2
            kept += 2
            if value[other] > 0:
                continue
            literals = arena + place + HEADER
            (kept - 2)[0] = other = literals[0] ^ literals[1] ^ false
            visits += 2
            if value[other] > 0:
                continue
            k, size = 2, arena[place + SIZE]
            if size > long_clause:
                k = resume_search(propagator, literals, size)
            else:
                while k < size and value[literals[k]] < 0:
                    k += 1
                visits += k // 4
            literals[0] = other
            if k < size:
                literals[1] = literals[k]
                literals[k] = false
                push2(&watches[literals[1]], other, place)
                kept -= 2
                continue
            literals[1] = false
            if value[other] < 0:
                memmove(kept, p, (end - p) * sizeof(int))
                kept += end - p
                conflict = place
                break
            value[other], value[other ^ 1], trail[top] = 1, -1, other
            level_of[other >> 1], reason[other >> 1] = level, place
            top += 1
            prefetch(binaries[other ^ 1].data)
            prefetch(watches[other ^ 1].data)
        watches[false].size = kept - watches[false].data
    propagator.propagations += head - propagator.head
    propagator.visits += visits
    propagator.head, propagator.size = head, top
    return conflict
