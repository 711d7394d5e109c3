"""Clauses and linear constraints in one form, with the rows of each literal."""
from cpython cimport array
from libc.stdlib cimport abs, llabs

LARGEST_BOUND = 1 << 29  # so that the coefficients fit in 32 bits


cdef class Table:
    def __init__(self, instance, linear=()):
        """A linear constraint is (literals, coefficients, bound, guard), with a bound below LARGEST_BOUND."""
        cdef Allocator memory = Allocator()
        cdef int end
        cdef Weight needed
        cdef Py_ssize_t terms = sum([len(constraint[0]) + 1 for constraint in linear])
        self.memory, self.variables = memory, instance.variables
        self.start = <int*>memory.take(instance.hard.count(0) + len(linear) + len(instance.weights) + 1, sizeof(int))
        self.entries = <Entry*>memory.take(len(instance.hard) + len(instance.soft) + terms, sizeof(Entry))
        self.bounds = <Weight*>memory.take(len(linear), sizeof(Weight))
        self.heaviest = <int*>memory.take(len(linear), sizeof(int))
        self.weights = <Weight*>memory.take(len(instance.weights), sizeof(Weight))
        self.pending = <Weight*>memory.take(self.variables + 1, sizeof(Weight))
        for literals, coefficients, bound, guard in linear:
            end, needed = self.size, bound
            for literal, coefficient in zip(literals, coefficients):
                needed -= add_term(self, &end, literal, min(coefficient, bound))
            if guard:
                needed -= add_term(self, &end, -guard, bound)
            add_linear(self, end, needed)
        self.linear = self.count
        add_clauses(self, instance.hard, None)
        self.hard = self.count
        add_clauses(self, instance.soft, instance.weights)
        index(self)


cdef inline Weight add_term(Table self, int* end, int literal, Weight coefficient) noexcept:
    """Returns the constant that it leaves: c * not x = c - c * x."""
    self.entries[end[0]].literal = abs(literal)
    self.pending[abs(literal)] += coefficient if literal > 0 else -coefficient
    end[0] += 1
    return 0 if literal > 0 else coefficient


cdef void add_linear(Table self, int end, Weight bound) noexcept:
    cdef int i, variable, heaviest = 0, stop = self.size
    cdef Weight coefficient, total = 0
    for i in range(self.size, end):
        variable = self.entries[i].literal
        coefficient, self.pending[variable] = self.pending[variable], 0
        if coefficient:
            self.entries[stop] = Entry(2 * variable + (coefficient < 0), min(llabs(coefficient), 1LL << 30))
            bound, total = bound - min(coefficient, 0), total + llabs(coefficient)
            stop += 1
    self.refuted |= total < bound
    if not 0 < bound <= total:
        return
    for i in range(self.size, stop):
        self.entries[i].coefficient = min(self.entries[i].coefficient, bound)
        heaviest = max(heaviest, self.entries[i].coefficient)
    self.bounds[self.count], self.heaviest[self.count] = bound, heaviest
    close_row(self, stop)


cdef int add_clauses(Table self, array.array flat, list weights) except -1:
    cdef const int* literals = flat.data.as_ints
    cdef Py_ssize_t i, number = 0
    cdef int j, sign, end = self.size
    cdef bint tautology = False
    cdef Weight weight
    for i in range(len(flat)):
        if literals[i]:
            sign = 1 if literals[i] > 0 else -1
            tautology |= self.pending[abs(literals[i])] == -sign
            if not self.pending[abs(literals[i])]:
                self.pending[abs(literals[i])] = sign
                self.entries[end] = Entry(2 * abs(literals[i]) + (sign < 0), 1)
                end += 1
            continue
        for j in range(self.size, end):
            self.pending[self.entries[j].literal >> 1] = 0
        weight = 1 if weights is None else weights[number]
        if end == self.size and weights is None:
            self.refuted = True
        elif end == self.size:
            self.constant += weight
        elif weight and not tautology:
            if weights is not None:
                self.weights[self.count - self.hard] = weight
            close_row(self, end)
        number, end, tautology = number + 1, self.size, False
    return 0


cdef inline void close_row(Table self, int end) noexcept:
    self.count += 1
    self.start[self.count] = self.size = end


cdef int index(Table self) except -1:
    cdef int i, row, literal
    self.first = <int*>self.memory.take(2 * self.variables + 3, sizeof(int))
    self.uses = <Use*>self.memory.take(self.size, sizeof(Use))
    for i in range(self.size):
        self.first[self.entries[i].literal] += 1
    for literal in range(1, 2 * self.variables + 3):
        self.first[literal] += self.first[literal - 1]
    for row in reversed(range(self.count)):
        for i in range(self.start[row], self.start[row + 1]):
            literal = self.entries[i].literal
            self.first[literal] -= 1
            self.uses[self.first[literal]] = Use(row, self.entries[i].coefficient)
    return 0
