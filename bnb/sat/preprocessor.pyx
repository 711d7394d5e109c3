"""The SAT kernel as a preprocessor: it hands back its simplified clauses, and extends their models."""
import array

from cpython cimport array

from ..memory cimport Vector, inner, outer, push
from .propagator cimport GLUE, HEADER, SIZE, words
from .theory cimport TheorySolver


cdef class Preprocessor(TheorySolver):
    @property
    def refuted(self):
        return self.propagator.refuted

    def value(self, int literal):
        """1 or -1 if the literal is fixed to true or false, and otherwise 0."""
        return self.propagator.value[inner(literal)]

    def clauses(self):
        """As flat DIMACS literals, without learnt clauses and fixed variables."""
        cdef Vector* flat = self.propagator.memory.vectors(1)
        cdef array.array result = array.array("i")
        cdef int literal, i, place = HEADER + 2
        cdef int[2] pair
        cdef const int* clause
        self.root()
        while place < self.propagator.arena.size:
            clause = self.propagator.arena.data + place
            if clause[GLUE] == 0:
                self.write(flat, clause + HEADER, clause[SIZE])
            place += words(self.propagator, clause[SIZE])
        for literal in range(2, 2 * self.propagator.variables + 2):
            for i in range(self.propagator.binaries[literal].size):
                pair[0], pair[1] = literal, self.propagator.binaries[literal].data[i]
                if pair[0] < pair[1]:
                    self.write(flat, pair, 2)
        array.extend_buffer(result, <char*>flat.data, flat.size)
        self.other_ticks += 2 * flat.size
        return result

    def reduced(self, array.array clauses not None):
        """Other flat clauses without the fixed variables, and the indices of those that are left."""
        cdef Vector* flat = self.propagator.memory.vectors(1)
        cdef Vector* clause = self.propagator.memory.vectors(1)
        cdef array.array result = array.array("i")
        cdef int literal, index = 0
        left = []
        for literal in clauses.data.as_ints[:len(clauses)]:
            if literal:
                push(clause, inner(literal))
                continue
            if self.write(flat, clause.data, clause.size):
                left.append(index)
            index, clause.size = index + 1, 0
        array.extend_buffer(result, <char*>flat.data, flat.size)
        return result, left

    def extended(self, bytes model not None):
        """A model of clauses() as one of all that was added."""
        cdef bytearray values = bytearray(model.ljust(self.propagator.variables + 1, b"\0"))
        cdef unsigned char* bits = values
        cdef int i
        for i in range(self.propagator.size):
            bits[self.propagator.trail[i] >> 1] = not self.propagator.trail[i] & 1
        self.extension.extend(bits)
        return bytes(values)

    cdef int write(self, Vector* flat, const int* literals, int size) except -1:
        """Says whether the clause is still needed."""
        cdef int i, start = flat.size
        for i in range(size):
            if self.propagator.value[literals[i]] > 0:
                flat.size = start
                return False
            if self.propagator.value[literals[i]] == 0:
                push(flat, outer(literals[i]))
        push(flat, 0)
        return True
