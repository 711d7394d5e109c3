"""Soft clauses as soft literals (MaxCDCL, Section 4.1), and the cardinality encoding (Section 4.6)."""
from cpython cimport array

from ..memory cimport inner, outer, push, push2

from ..sat.probing import Prober

ENCODING_VARIABLES = 10_000
MOST_GROUPED = 200_000  # soft clauses; loading cannot pause, and among more the groups take too long to find


def spare_variables(instance):
    """For selectors, for at-most-one groups, and for the encoding."""
    return 2 * len(instance.weights) + min(ENCODING_VARIABLES, sum(instance.weights) * len(instance.weights))


cdef class Softs:
    def __init__(self, Propagator propagator not None, instance, Weight upper, bint at_most_one):
        cdef array.array flat = instance.soft
        cdef list weights = instance.weights
        cdef Py_ssize_t i, index = 0
        self.memory, self.propagator = Allocator(), propagator
        self.weight = <Weight*>self.memory.take(2 * propagator.capacity + 2, sizeof(Weight))
        self.literals, self.falsified = self.memory.vectors(1), self.memory.vectors(1)
        self.counter = self.memory.vectors(1)
        cdef Vector* clause = self.memory.vectors(1)
        for i in range(len(flat)):
            if flat.data.as_ints[i]:
                push(clause, inner(flat.data.as_ints[i]))
                continue
            if weights[index] >= upper:
                propagator.add(clause.data, clause.size)
            elif weights[index]:
                add_soft(self, clause, weights[index])
            index, clause.size = index + 1, 0
        if at_most_one and len(weights) <= MOST_GROUPED:
            names = free_literals(self)
            for group in Prober(propagator).groups(names, [self.weight[inner(name)] for name in names]):
                merge_group(self, group, clause)
        for name in sorted(free_literals(self), key=lambda name: -self.weight[inner(name)]):
            push(self.literals, inner(name))
        self.cost = self.offset

    cdef int count(self) except -1 nogil:
        cdef int literal
        while self.counted < self.propagator.size:
            literal = self.propagator.trail[self.counted] ^ 1
            if self.weight[literal]:
                push2(self.falsified, literal, self.counted)
                self.cost += self.weight[literal]
            self.counted += 1
        return 0

    cdef void uncount(self, int size) noexcept nogil:
        """Forgets trail[size:]."""
        self.counted = min(self.counted, size)
        while self.falsified.size and self.falsified.data[self.falsified.size - 1] >= size:
            self.falsified.size -= 2
            self.cost -= self.weight[self.falsified.data[self.falsified.size]]

    cdef int encode(self, Weight upper) except -1:
        """At level 0, says in clauses that the cost is below `upper`, if a sequential counter for it is small.

        counter[i * width + j] is true if the false ones among the first i + 1 literals weigh more than j.
        """
        cdef Weight most = upper - 1 - self.offset, weight
        cdef int i, j, literal, n = self.literals.size
        cdef int spare = self.propagator.capacity - self.propagator.variables
        cdef int* row
        if not self.counter.size:
            if most < 1 or n == 0 or most > min(ENCODING_VARIABLES, spare) // n:
                return 0
            self.counter_width = most
            while self.counter.size < n * most:
                push(self.counter, 2 * self.propagator.new_variable())
            for i in range(n):
                literal, row = self.literals.data[i], self.counter.data + i * most
                weight = self.weight[literal]
                for j in range(most):
                    if j < weight:
                        add3(self.propagator, literal, row[j], row[j])
                    if i:
                        add3(self.propagator, (row - most)[j] ^ 1, row[j], row[j])
                    if i and j + weight < most:
                        add3(self.propagator, (row - most)[j] ^ 1, literal, row[j + weight])
        for i in range(n):
            literal = self.literals.data[i]
            weight = self.weight[literal]
            if weight > most:
                add3(self.propagator, literal, literal, literal)
            elif i:
                row = self.counter.data + (i - 1) * self.counter_width
                add3(self.propagator, literal, literal, row[most - weight] ^ 1)
        return 0


cdef int add3(Propagator propagator, int a, int b, int c) except -1:
    cdef int[3] clause = [a, b, c]
    return propagator.add(clause, 3)


cdef list free_literals(Softs softs):
    """The unassigned soft literals, once opposite and assigned ones are paid for."""
    cdef int literal
    cdef Weight paid
    names = []
    for literal in range(2, 2 * softs.propagator.variables + 2):
        paid = min(softs.weight[literal], softs.weight[literal ^ 1])
        softs.weight[literal] -= paid
        softs.weight[literal ^ 1] -= paid
        softs.offset += paid + softs.weight[literal] * (softs.propagator.value[literal] < 0)
        if softs.propagator.value[literal]:
            softs.weight[literal] = 0
        elif softs.weight[literal]:
            names.append(outer(literal))
    return names


cdef int add_soft(Softs softs, Vector* clause, Weight weight) except -1:
    """A longer clause gets a literal that is equivalent to it, so that no cost is counted without need."""
    cdef int i, selector
    if clause.size == 0:
        softs.offset += weight
    elif clause.size == 1:
        softs.weight[clause.data[0]] += weight
    else:
        selector = 2 * softs.propagator.new_variable()
        softs.weight[selector] = weight
        for i in range(clause.size):
            add3(softs.propagator, selector, selector, clause.data[i] ^ 1)
        push(clause, selector ^ 1)
        softs.propagator.add(clause.data, clause.size)
    return 0


cdef int merge_group(Softs softs, list group, Vector* clause) except -1:
    """If at most one of n literals is true, n - 1 are lost, and the last if none is true."""
    cdef Weight least = min([softs.weight[inner(name)] for name in group])
    if softs.propagator.capacity - softs.propagator.variables < 1:
        return 0
    clause.size = 0
    for name in group:
        push(clause, inner(name))
        softs.weight[inner(name)] -= least
    softs.offset += least * (len(group) - 1)
    softs.groups += 1
    return add_soft(softs, clause, least)
