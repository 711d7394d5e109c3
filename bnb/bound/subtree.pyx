"""The formula of the current subtree, and its undoing on backtracking."""
from cpython cimport array

from ..memory cimport append, inner, last, outer, push


cdef struct Change:
    Weight* unit  # or NULL, for a clause
    Weight before
    int clause


cdef struct Mark:
    Weight constant
    int count, literals, log


cdef class Subtree:
    def __init__(self, instance):
        self.memory, self.variables = Allocator(), instance.variables
        self.unit = <Weight*>self.memory.take(2 * self.variables + 2, sizeof(Weight))
        self.table, self.literals = self.memory.vectors(1), self.memory.vectors(1)
        self.log, self.marks = self.memory.vectors(1), self.memory.vectors(1)
        load(self, instance.hard, None)
        load(self, instance.soft, instance.weights)

    def clauses(self):
        """(weight, clause) pairs, with None for hard."""
        return listing(self.constant, self.unit, self.variables, <Clause*>self.table.data, self.count,
                       self.literals.data)

    cdef int add(self, const int* literals, int size, Weight weight) except -1 nogil:
        """Returns the new clause's index if it has two literals or more."""
        if size > 1:
            return Subtree.store(self, literals, size, weight)
        if size == 0:
            self.constant = plus(self.constant, weight)
        else:
            record(self, &self.unit[literals[0]], self.unit[literals[0]], 0)
            self.unit[literals[0]] = plus(self.unit[literals[0]], weight)
        return 0

    cdef int store(self, const int* literals, int size, Weight weight) except -1 nogil:
        cdef int i
        (<Clause*>append(self.table, sizeof(Clause)))[0] = Clause(weight, self.literals.size, size, self.count)
        for i in range(size):
            push(self.literals, literals[i])
        self.count += 1
        return self.count - 1

    cdef int take(self, int clause, Weight weight) except -1 nogil:
        cdef Weight* own = &(<Clause*>self.table.data)[clause].weight
        if own[0] < HARD:
            record(self, NULL, own[0], clause)
            own[0] -= weight
        return 0

    cdef int take_unit(self, int literal, Weight weight) except -1 nogil:
        if self.unit[literal] < HARD:
            record(self, &self.unit[literal], self.unit[literal], 0)
            self.unit[literal] -= weight
        return 0

    cdef int depth(self) noexcept nogil:
        return self.marks.size // <int>(sizeof(Mark) // sizeof(int))

    cdef int open_level(self) except -1 nogil:
        cdef Mark* mark = <Mark*>append(self.marks, sizeof(Mark))
        mark[0] = Mark(self.constant, self.count, self.literals.size, self.log.size)
        return 0

    cdef void backtrack(self, int level) noexcept nogil:
        cdef Mark* mark = <Mark*>self.marks.data + level
        cdef Change* change
        if level >= Subtree.depth(self):
            return
        while self.log.size > mark.log:
            change = <Change*>last(self.log, sizeof(Change))
            if change.unit:
                change.unit[0] = change.before
            else:
                (<Clause*>self.table.data)[change.clause].weight = change.before
            self.log.size -= sizeof(Change) // sizeof(int)
        self.constant, self.count, self.literals.size = mark.constant, mark.count, mark.literals
        self.table.size = self.count * (sizeof(Clause) // sizeof(int))
        self.marks.size = level * (sizeof(Mark) // sizeof(int))


cdef inline int record(Subtree subtree, Weight* unit, Weight before, int clause) except -1 nogil:
    if subtree.marks.size:  # the root is never undone
        (<Change*>append(subtree.log, sizeof(Change)))[0] = Change(unit, before, clause)
    return 0


cdef int load(Subtree subtree, array.array flat, list weights) except -1:
    """Adds DIMACS clauses without repeated literals and tautologies."""
    cdef Vector* clause = subtree.memory.vectors(1)
    cdef Py_ssize_t* seen_in = <Py_ssize_t*>subtree.memory.take(2 * subtree.variables + 2, sizeof(Py_ssize_t))
    cdef Py_ssize_t i, number = 1
    cdef int literal
    cdef bint tautology = False
    cdef Weight weight
    for i in range(len(flat)):
        if flat.data.as_ints[i]:
            literal = inner(flat.data.as_ints[i])
            tautology |= seen_in[literal ^ 1] == number
            if seen_in[literal] != number:
                seen_in[literal] = number
                push(clause, literal)
            continue
        weight = HARD if weights is None else weights[number - 1]
        if weight and not tautology:
            subtree.add(clause.data, clause.size, weight)
        number, clause.size, tautology = number + 1, 0, False
    return 0


cdef list listing(Weight constant, const Weight* unit, int variables, const Clause* table, int count,
                  const int* literals):
    cdef int i, j
    pairs = [(constant, [])] + [(unit[i], [outer(i)]) for i in range(2, 2 * variables + 2)]
    for i in range(count):
        pairs.append((table[i].weight, [outer(literals[table[i].start + j]) for j in range(table[i].size)]))
    return [(None if weight == HARD else weight, clause) for weight, clause in pairs if weight]
