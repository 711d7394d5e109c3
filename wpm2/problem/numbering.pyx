"""Dense variable numbers. A SAT solver's memory follows the highest id, however few ids are used."""
import array
import itertools

from cpython cimport array
from libc.stdlib cimport abs, calloc, free
from libc.string cimport memset

from ..formula.clauses cimport Clauses

cdef enum:
    SPARSE = 100  # ids per new variable, from which sorting them beats a scan
    ROOM = 4  # ids in the table for each literal or variable seen, so that its size follows the input's


cdef class Numbering:
    cdef int* dense  # per outer variable below `capacity`; 0 while it has no number
    cdef Py_ssize_t capacity
    cdef dict far  # the same for the higher ones
    cdef array.array outer  # per dense variable; 0 for an auxiliary one
    cdef public Py_ssize_t taken  # someone else has used the numbers up to this, so a new variable goes above
    cdef readonly Py_ssize_t unused  # the numbers that were skipped for that reason

    def __cinit__(self):
        self.outer, self.far = array.array("i", [0]), {}
        self.reserve(0, 1)

    def __dealloc__(self):
        free(self.dense)

    def __len__(self):
        return len(self.outer) - 1

    cdef int reserve(self, Py_ssize_t variable, Py_ssize_t seen) except -1:
        """Makes the table reach a variable, unless that lies far beyond all that was seen."""
        cdef Py_ssize_t number, capacity = max(variable + 1, self.capacity + self.capacity // 2)
        if variable < self.capacity or variable > ROOM * seen:
            return 0
        cdef int* larger = <int*>calloc(capacity, sizeof(int))
        if not larger:
            raise MemoryError()
        for number in range(1, len(self.outer)):
            if 0 < self.outer.data.as_ints[number] < capacity:
                larger[self.outer.data.as_ints[number]] = number
        free(self.dense)
        self.dense, self.capacity = larger, capacity
        return 0

    cdef inline int number_of(self, int variable) except -1:
        return self.dense[variable] if variable < self.capacity else self.far.get(variable, 0)

    cpdef int fresh(self, int outer=0) except -1:
        cdef Py_ssize_t known = len(self.outer)
        if self.taken >= known:
            array.resize_smart(self.outer, self.taken + 1)
            memset(self.outer.data.as_ints + known, 0, (self.taken + 1 - known) * sizeof(int))
            self.unused += self.taken + 1 - known
        if outer >= self.capacity:
            self.far[outer] = len(self.outer)
        elif outer:
            self.dense[outer] = len(self.outer)
        array.extend_buffer(self.outer, <char*>&outer, 1)
        return len(self.outer) - 1

    def numbered(self):
        """The outer variables that have a number."""
        return [variable for variable in self.outer if variable]

    def outer_numbers(self, int last):
        """Per dense variable. The auxiliary ones count on from `last`."""
        auxiliary = itertools.count(last + 1)
        return [0] + [variable or next(auxiliary) for variable in self.outer[1:]]

    def literal(self, int literal):
        self.reserve(abs(literal), len(self.outer))
        cdef int number = self.number_of(abs(literal)) or self.fresh(abs(literal))
        return number if literal > 0 else -number

    def translate(self, *parts):
        """For each (source, position, target), appends to target the clauses from that place in source.literals.

        New variables keep their order, which often carries the structure that the encoder saw.
        """
        cdef Clauses source, target
        cdef Py_ssize_t i, position, shift, lowest = 1 << 40, highest = 0
        cdef int literal, variable
        cdef array.array new = array.array("i")
        cdef set beyond = set()
        cdef Py_ssize_t seen = len(self.outer) + sum([len(part[0].literals) for part in parts])
        self.reserve(min(max([part[0].variables for part in parts]), ROOM * seen), seen)
        for source, position, _ in parts:
            for i in range(position, len(source.literals)):
                variable = abs(source.literals.data.as_ints[i])
                if variable >= self.capacity:
                    beyond.add(variable)
                elif variable and not self.dense[variable]:
                    self.dense[variable] = -1
                    lowest, highest = min(lowest, variable), max(highest, variable)
                    array.extend_buffer(new, <char*>&variable, 1)
        if highest - lowest > SPARSE * len(new):
            for variable in sorted(new):
                self.fresh(variable)
        else:
            for i in range(lowest, highest + 1):
                if self.dense[i] < 0:
                    self.fresh(i)
        for variable in sorted(beyond):
            if variable not in self.far:
                self.fresh(variable)
        for source, position, target in parts:
            shift = len(target.literals) - position
            array.resize_smart(target.literals, len(source.literals) + shift)
            for i in range(position, len(source.literals)):
                literal = source.literals.data.as_ints[i]
                variable = self.number_of(abs(literal))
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
