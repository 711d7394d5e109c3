"""Dense variable numbers. A SAT solver's memory follows the highest id, however few ids are used."""
import array
import itertools

from cpython cimport array
from libc.stdlib cimport abs, calloc, free
from libc.string cimport memset

from ..formula.clauses cimport Clauses

cdef enum:
    SPARSE = 100  # ids per new variable, from which sorting them beats a scan


cdef class Numbering:
    cdef int* dense  # per outer variable; 0 while it has no number
    cdef Py_ssize_t capacity
    cdef array.array outer  # per dense variable; 0 for an auxiliary one

    def __cinit__(self):
        self.outer = array.array("i", [0])

    def __dealloc__(self):
        free(self.dense)

    def __len__(self):
        return len(self.outer) - 1

    cdef int reserve(self, Py_ssize_t variable) except -1:
        cdef Py_ssize_t number, capacity = max(variable + 1, self.capacity + self.capacity // 2)
        if variable < self.capacity:
            return 0
        cdef int* larger = <int*>calloc(capacity, sizeof(int))  # untouched pages cost no memory
        if not larger:
            raise MemoryError()
        for number in range(1, len(self.outer)):  # a copy would touch every page
            larger[self.outer.data.as_ints[number]] = number
        larger[0] = 0
        free(self.dense)
        self.dense, self.capacity = larger, capacity
        return 0

    cpdef int fresh(self, int outer=0) except -1:
        array.extend_buffer(self.outer, <char*>&outer, 1)
        return len(self.outer) - 1

    def skip_to(self, Py_ssize_t count):
        """Leaves the numbers up to `count` to someone else's auxiliary variables."""
        cdef Py_ssize_t known = len(self.outer)
        if count >= known:
            array.resize_smart(self.outer, count + 1)
            memset(self.outer.data.as_ints + known, 0, (count + 1 - known) * sizeof(int))

    def numbered(self):
        """The outer variables that have a number."""
        return [variable for variable in self.outer if variable]

    def outer_numbers(self, int last):
        """Per dense variable. The auxiliary ones count on from `last`."""
        auxiliary = itertools.count(last + 1)
        return [0] + [variable or next(auxiliary) for variable in self.outer[1:]]

    def literal(self, int literal):
        self.reserve(abs(literal))
        if not self.dense[abs(literal)]:
            self.dense[abs(literal)] = self.fresh(abs(literal))
        return self.dense[literal] if literal > 0 else -self.dense[-literal]

    def translate(self, *parts):
        """For each (source, position, target), appends to target the clauses from that place in source.literals.

        New variables keep their order, which often carries the structure that the encoder saw.
        """
        cdef Clauses source, target
        cdef Py_ssize_t i, position, shift, lowest = 1 << 40, highest = 0
        cdef int literal, variable
        cdef array.array new = array.array("i")
        self.reserve(max([part[0].variables for part in parts]))
        for source, position, _ in parts:
            for i in range(position, len(source.literals)):
                variable = abs(source.literals.data.as_ints[i])
                if variable and not self.dense[variable]:
                    self.dense[variable] = -1
                    lowest, highest = min(lowest, variable), max(highest, variable)
                    array.extend_buffer(new, <char*>&variable, 1)
        if highest - lowest > SPARSE * len(new):
            for variable in sorted(new):
                self.dense[variable] = self.fresh(variable)
        else:
            for i in range(lowest, highest + 1):
                if self.dense[i] < 0:
                    self.dense[i] = self.fresh(i)
        for source, position, target in parts:
            shift = len(target.literals) - position
            array.resize_smart(target.literals, len(source.literals) + shift)
            for i in range(position, len(source.literals)):
                literal = source.literals.data.as_ints[i]
                variable = self.dense[abs(literal)]
                target.literals.data.as_ints[i + shift] = variable if literal > 0 else -variable
                target.variables = max(target.variables, variable)
                target.count += not literal

    def expand(self, bytes model not None, Py_ssize_t variables):
        """A dense model as one over the outer variables 1..variables."""
        # Only the true variables are written, so the pages of unused ones cost no memory.
        cdef bytes outer = bytes(variables + 1)
        cdef char* values = outer  # new, and seen by no one yet
        cdef const int* names = self.outer.data.as_ints
        cdef Py_ssize_t variable
        for variable in range(1, min(len(model), len(self.outer))):
            if 0 < names[variable] <= variables and model[variable]:
                values[names[variable]] = 1
        return outer
