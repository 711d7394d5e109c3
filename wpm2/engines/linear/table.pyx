"""Clauses and linear constraints in one form, with the rows of each variable."""
from libc.stdlib cimport abs, llabs

from ...formula.clauses cimport Clauses

LARGEST_BOUND = 1 << 32  # the sum of a row then fits in 64 bits


def fits(problem):
    return all(constraint.bound < LARGEST_BOUND for constraint in problem.linear)


cdef class Table:
    def __init__(self, problem):
        cdef int end
        cdef int64_t needed
        self.memory, self.variables = [], problem.variables
        self.rows = <Row*>self.zeros(len(problem.hard) + len(problem.linear) + len(problem.soft), sizeof(Row))
        self.entries = <Entry*>self.zeros(problem.size + len(problem.linear), sizeof(Entry))
        self.pending = <int64_t*>self.zeros(self.variables + 1, sizeof(int64_t))
        self.add_clauses(problem.hard, None)
        for literals, weights, bound, guard in problem.linear:
            end, needed = self.size, bound
            for literal, weight in zip(literals, weights):
                needed -= self.add_term(&end, literal, min(weight, bound))
            if guard:
                needed -= self.add_term(&end, -guard, bound)
            self.close_row(end, needed, -1)
        self.hard = self.count
        self.add_clauses(problem.soft, problem.weights)
        self.index()

    cdef void* zeros(self, size_t count, size_t size) except NULL:
        """Memory that lives as long as the table."""
        cdef bytearray block = bytearray((count + 1) * size)
        self.memory.append(block)
        return <char*>block

    cdef int add_clauses(self, clauses, list weights) except -1:
        cdef const int* literal = (<Clauses?>clauses).literals.data.as_ints
        cdef int index, end
        cdef int64_t needed
        for index in range(len(clauses)):
            end, needed = self.size, 1
            while literal[0]:
                if weights is None or weights[index]:
                    needed -= self.add_term(&end, literal[0], 1)
                literal += 1
            literal += 1
            self.close_row(end, needed, -1 if weights is None else index)
        return 0

    cdef int64_t add_term(self, int* end, int literal, int64_t weight) noexcept:
        """Returns the constant that it leaves: w * not x = w - w * x."""
        self.entries[end[0]].literal = abs(literal)
        self.pending[abs(literal)] += weight if literal > 0 else -weight
        end[0] += 1
        return 0 if literal > 0 else weight

    cdef void close_row(self, int end, int64_t bound, int soft) noexcept:
        """Drops a row that no variable can change."""
        cdef int i, variable, start = self.size, stop = self.size
        cdef int64_t coefficient, heaviest = 0
        for i in range(start, end):
            variable = self.entries[i].literal
            coefficient, self.pending[variable] = self.pending[variable], 0
            if coefficient:
                self.entries[stop] = Entry(variable if coefficient > 0 else -variable, self.count, llabs(coefficient))
                bound -= min(coefficient, 0)
                stop += 1
        if bound <= 0 or stop == start:
            return
        for i in range(start, stop):
            self.entries[i].weight = min(self.entries[i].weight, bound)
            heaviest = max(heaviest, self.entries[i].weight)
        self.rows[self.count] = Row(start, stop, soft, bound, heaviest)
        self.count, self.size = self.count + 1, stop

    cdef int index(self) except -1:
        cdef int i, variable
        self.first = <int*>self.zeros(self.variables + 2, sizeof(int))
        self.uses = <Entry*>self.zeros(self.size, sizeof(Entry))
        for i in range(self.size):
            self.first[abs(self.entries[i].literal)] += 1
        for variable in range(1, self.variables + 2):
            self.first[variable] += self.first[variable - 1]
        for i in reversed(range(self.size)):
            variable = abs(self.entries[i].literal)
            self.first[variable] -= 1
            self.uses[self.first[variable]] = self.entries[i]
        return 0

    cdef int64_t activity(self, int row, const unsigned char* value) noexcept nogil:
        cdef int i
        cdef int64_t total = 0
        for i in range(self.rows[row].start, self.rows[row].end):
            if is_true(self.entries[i].literal, value):
                total += self.entries[i].weight
        return total
