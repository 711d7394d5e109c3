"""Bounded variable elimination: a variable's clauses give way to their resolvents, if those are few."""
from libc.stdlib cimport qsort

from ..memory cimport by_pair, push, push2
from .propagator cimport DELETED, GLUE, HEADER, SIZE, in_long_run, log_deletion, log_lemma
from .occurrences cimport FIRST, LENGTH, implied_by

cdef enum:
    FIRST_BOUND = 4  # when a run becomes long; it then rises in proportion to the conflicts


cdef class VariableElimination:
    def __init__(self, Propagator propagator not None, ExtensionStack extension not None, bytes frozen not None):
        self.memory, self.propagator, self.clauses = Allocator(), propagator, Occurrences(propagator, frozen)
        self.candidates, self.resolvents = self.memory.vectors(1), self.memory.vectors(1)
        self.extension, self.equivalences = extension, Equivalences(self.clauses)
        extension.compact()
        cdef long long rising = FIRST_BOUND * propagator.conflicts // propagator.options.long_run
        self.bound = min(rising, propagator.options.elimination_bound) if in_long_run(propagator) else 0

    cdef int step(self) except -1 nogil:
        if self.propagator.refuted:
            return False
        if self.clauses.head < self.propagator.size:
            self.clauses.propagate_next()
        elif self.equivalences.pairs.size:
            self.equivalences.substitute_next()
        elif self.clauses.untried.size:
            self.clauses.subsume_next()
        elif self.equivalences.due:
            self.equivalences.find()
        elif self.candidates.size:
            self.candidates.size -= 2
            try_variable(self, self.candidates.data[self.candidates.size + 1])
        else:
            begin_round(self)
            return self.candidates.size and self.rounds <= self.propagator.options.elimination_rounds
        return True

    cdef int finish(self) except -1 nogil:
        cdef int i, j
        cdef int* clause
        for i in range(self.propagator.learnts.size):
            clause = self.propagator.arena.data + self.propagator.learnts.data[i]
            for j in range(clause[SIZE]):
                if self.extension.entry_of[clause[HEADER + j] >> 1] and clause[GLUE] != DELETED:
                    clause[GLUE] = DELETED
                    log_deletion(self.propagator, clause + HEADER, clause[SIZE])
        self.propagator.collect()
        return self.clauses.put_back()


cdef int begin_round(VariableElimination self) except -1 nogil:
    cdef int variable
    cdef long long pairs
    self.rounds += 1
    self.clauses.ticks += self.propagator.variables
    for variable in range(1, self.propagator.variables + 1):
        if self.clauses.frozen[variable] or self.extension.entry_of[variable]:
            continue
        if self.clauses.touched[variable]:
            self.clauses.touched[variable] = False
            pairs = <long long>self.clauses.live(2 * variable).size * self.clauses.live(2 * variable + 1).size
            if pairs <= self.propagator.options.elimination_pairs:
                push2(self.candidates, -pairs, variable)
    qsort(self.candidates.data, self.candidates.size // 2, 2 * sizeof(int), by_pair)
    self.clauses.ticks += 10 * self.candidates.size
    return 0


cdef int try_variable(VariableElimination self, int variable) except -1 nogil:
    cdef int i, j, pivot = 2 * variable, binaries, count = 0
    cdef Vector* first = self.clauses.live(pivot)
    cdef Vector* second = self.clauses.live(pivot ^ 1)
    cdef long long pairs = <long long>first.size * second.size
    if self.propagator.value[pivot] or pairs > self.propagator.options.elimination_pairs:
        return 0
    binaries = find_gate(self, pivot)
    if not binaries:
        pivot, first, second = pivot ^ 1, second, first
        binaries = find_gate(self, pivot)
    self.resolvents.size = 0
    for i in range(first.size):
        for j in range(second.size):
            # With a definition, only resolvents between it and the other clauses are needed.
            if not binaries or (i == 0) != (j < binaries):
                count += resolve(self, first.data[i], second.data[j], pivot)
            if count > first.size + second.size + self.bound:
                return 0
    return eliminate(self, pivot)


cdef int find_gate(VariableElimination self, int output) except -1 nogil:
    """Looks for output = a and b and ..., and says how many inputs it has.

    Its long clause then comes first among output's, and its binary ones first among those of not output.
    """
    cdef Vector* longs = &self.clauses.lists[output]
    cdef Vector* pairs = &self.clauses.lists[output ^ 1]
    cdef signed char* mark = self.propagator.mark
    cdef int* arena = self.clauses.arena.data
    cdef int* clause
    cdef int i, j, marked, found = -1, inputs = 0
    for i in range(pairs.size):
        mark[implied_by(arena + pairs.data[i], output)] = 1
    mark[0] = 0
    for i in range(longs.size):
        clause, marked = arena + longs.data[i], 0
        self.clauses.ticks += clause[LENGTH]
        for j in range(clause[LENGTH]):
            marked += mark[clause[FIRST + j] ^ 1]
        if marked == clause[LENGTH] - 1:
            found = i
            break
    for i in range(pairs.size):
        mark[implied_by(arena + pairs.data[i], output)] = 0
    if found < 0:
        return 0
    longs.data[0], longs.data[found] = longs.data[found], longs.data[0]
    clause = arena + longs.data[0]
    for j in range(clause[LENGTH]):
        mark[clause[FIRST + j] ^ 1] = 1
    for i in range(pairs.size):
        j = implied_by(arena + pairs.data[i], output)
        if mark[j]:
            mark[j] = 0
            pairs.data[inputs], pairs.data[i] = pairs.data[i], pairs.data[inputs]
            inputs += 1
    mark[output ^ 1] = 0
    return inputs


cdef int resolve(VariableElimination self, int first, int second, int pivot) except -1 nogil:
    """Notes the resolvent, and says what it counts: 0 for a tautology, and too much for a long clause."""
    cdef const int* a = self.clauses.arena.data + first
    cdef const int* b = self.clauses.arena.data + second
    cdef signed char* mark = self.propagator.mark
    cdef int i, start = self.resolvents.size, size
    cdef bint tautology = False
    self.clauses.ticks += 2 + a[LENGTH] + b[LENGTH]
    push(self.resolvents, 0)
    for i in range(FIRST, FIRST + a[LENGTH]):
        if a[i] != pivot:
            mark[a[i]] = 1
            push(self.resolvents, a[i])
    for i in range(FIRST, FIRST + b[LENGTH]):
        tautology |= mark[b[i] ^ 1]
        if b[i] != pivot ^ 1 and not mark[b[i]]:
            push(self.resolvents, b[i])
    for i in range(FIRST, FIRST + a[LENGTH]):
        mark[a[i]] = 0
    if tautology:
        self.resolvents.size = start
        return 0
    self.resolvents.data[start] = size = self.resolvents.size - start - 1
    if size <= max(self.propagator.options.resolvent_limit, a[LENGTH], b[LENGTH]):
        return 1
    return self.propagator.options.elimination_pairs + 2 + self.bound


cdef int eliminate(VariableElimination self, int pivot) except -1 nogil:
    cdef int middle, position = 0, start = self.extension.clauses.size
    cdef int* clause
    while position < self.resolvents.size:
        clause = self.resolvents.data + position
        log_lemma(self.propagator, clause + 1, clause[0])
        self.clauses.add(clause + 1, clause[0])
        position += 1 + clause[0]
    if self.clauses.lists[pivot].size > self.clauses.lists[pivot ^ 1].size:
        pivot ^= 1
    move_to_extension(self, pivot)
    middle = self.extension.clauses.size
    move_to_extension(self, pivot ^ 1)
    return self.extension.push_entry(pivot, start, middle)


cdef int move_to_extension(VariableElimination self, int literal) except -1 nogil:
    cdef Vector* places = &self.clauses.lists[literal]
    cdef int i
    cdef int* clause
    for i in range(places.size):
        clause = self.clauses.arena.data + places.data[i]
        self.extension.save(clause + FIRST, clause[LENGTH])
        self.clauses.detach(places.data[i])
    return 0
