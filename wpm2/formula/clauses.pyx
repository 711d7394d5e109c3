"""Clauses in one flat array, and their truth under a model.

A model is a byte string with one 0 or 1 per variable; byte 0 is unused.
"""
import array
import operator

from cpython cimport array
from libc.stdlib cimport abs

from ..errors import InputError, quoted
from .sizes import MAX_VARIABLE

cdef array.array INTS = array.array("i"), OFFSETS = array.array("q")


cpdef int as_literal(value) except 0:
    if type(value) is not int:
        if isinstance(value, bool) or not hasattr(value, "__index__") or getattr(value, "ndim", 0):
            raise InputError(f"a literal must be an integer, not {quoted(value)}")
        value = operator.index(value)
    if not value:
        raise InputError("0 is not a literal: variables are numbered from 1")
    if not -MAX_VARIABLE <= value <= MAX_VARIABLE:
        raise InputError(f"variable {quoted(value)} is beyond the limit of {MAX_VARIABLE}")
    return value


cpdef list as_clause(literals):
    """A checked copy of a caller's literals."""
    try:
        if not isinstance(literals, (str, bytes)):
            return [as_literal(value) for value in literals]
    except TypeError:
        pass
    raise InputError(f"expected a list of literals, not {quoted(literals)}")


cdef inline bint holds(const int** cursor, const unsigned char* model) noexcept nogil:
    """Whether the clause at the cursor is true. Moves the cursor to the next clause."""
    cdef const int* p = cursor[0]
    cdef bint true = False
    while p[0]:
        true |= model[abs(p[0])] == (p[0] > 0)
        p += 1
    cursor[0] = p + 1
    return true


cdef list listed(const int* p):
    clause = []
    while p[0]:
        clause.append(p[0])
        p += 1
    return clause


cdef class Clauses:
    def __cinit__(self):
        self.literals = array.clone(INTS, 0, False)
        self.starts = array.clone(OFFSETS, 0, False)

    def __init__(self, clauses=()):
        for clause in clauses:
            self.append(clause)

    def __reduce__(self):
        return Clauses, (), (self.literals, self.count, self.variables)

    def __setstate__(self, state):
        self.literals, self.count, self.variables = state

    def __len__(self):
        return self.count

    def __getitem__(self, Py_ssize_t index):
        return listed(self.at(index))

    def __iter__(self):
        cdef Py_ssize_t position = 0
        while position < len(self.literals):
            clause = listed(self.literals.data.as_ints + position)
            position += len(clause) + 1
            yield clause

    def __eq__(self, other):
        return isinstance(other, Clauses) and self.literals == other.literals

    cdef int put(self, const int* clause, Py_ssize_t size) except -1:
        cdef Py_ssize_t i, end = len(self.literals)
        array.resize_smart(self.literals, end + size + 1)
        cdef int* target = self.literals.data.as_ints + end
        for i in range(size):
            target[i] = clause[i]
            self.variables = max(self.variables, abs(clause[i]))
        target[size] = 0
        self.count += 1
        return 0

    cdef const int* at(self, Py_ssize_t index) except NULL:
        cdef Py_ssize_t known = len(self.starts), position = 0
        cdef const int* literals = self.literals.data.as_ints
        if not 0 <= index < self.count:
            raise IndexError("no such clause")
        if index >= known:
            array.resize_smart(self.starts, self.count)
            if known:
                known -= 1
                position = self.starts.data.as_longlongs[known]
            while known < self.count:
                self.starts.data.as_longlongs[known] = position
                while literals[position]:
                    position += 1
                position += 1
                known += 1
        return literals + self.starts.data.as_longlongs[index]

    def append(self, clause):
        cdef array.array literals = array.array("i", clause)
        self.put(literals.data.as_ints, len(literals))

    def extend(self, Clauses other not None):
        array.extend_buffer(self.literals, other.literals.data.as_chars, len(other.literals))
        self.count += other.count
        self.variables = max(self.variables, other.variables)

    def extend_guarded(self, Clauses other not None, runs):
        """For each (count, guard), appends other's next clauses so that they apply only if the guard is 0 or true."""
        cdef const int* clause = other.literals.data.as_ints
        cdef Py_ssize_t count, size, left = other.count
        cdef int guard
        for count, guard in runs:
            for _ in range(min(count, left)):
                size = 0
                while clause[size]:
                    size += 1
                self.put(clause, size + (guard != 0))  # the guard takes the place of the 0
                if guard:
                    self.literals.data.as_ints[len(self.literals) - 2] = -guard
                    self.variables = max(self.variables, abs(guard))
                clause, left = clause + size + 1, left - 1

    def copy(self):
        cdef Clauses copy = Clauses()
        copy.extend(self)
        return copy

    def select(self, indices):
        cdef Clauses chosen = Clauses()
        cdef const int* clause
        cdef Py_ssize_t size
        for index in indices:
            clause, size = self.at(index), 0
            while clause[size]:
                size += 1
            chosen.put(clause, size)
        return chosen

    def units(self):
        """For each clause, its literal if it has exactly one, and otherwise 0."""
        cdef array.array units = array.clone(INTS, self.count, False)
        cdef const int* p = self.literals.data.as_ints
        cdef Py_ssize_t index
        for index in range(self.count):
            units.data.as_ints[index] = p[0] if p[0] and not p[1] else 0
            while p[0]:
                p += 1
            p += 1
        return units

    def feed(self, add, handle, Py_ssize_t position, Py_ssize_t most):
        """Calls add(handle, clause) for `most` clauses from a position in `literals`; returns the next."""
        while most and position < len(self.literals):
            clause = listed(self.literals.data.as_ints + position)
            position += len(clause) + 1
            add(handle, clause)
            most -= 1
        return position

    def falsified(self, bytes model not None, Py_ssize_t start=0):
        """The indices of the clauses, from `start` on, that a model leaves false."""
        cdef const int* cursor = self.at(start) if 0 < start < self.count else self.literals.data.as_ints
        cdef const unsigned char* values = model
        cdef Py_ssize_t index
        if len(model) <= self.variables:
            raise ValueError("the model does not cover every variable")
        return [index for index in range(max(start, 0), self.count) if not holds(&cursor, values)]


def from_flat(array.array literals not None):
    """Takes over DIMACS literals, each clause ended by a 0."""
    cdef Clauses clauses = Clauses()
    cdef int literal
    clauses.literals = literals
    for literal in literals.data.as_ints[:len(literals)]:
        clauses.count += not literal
        clauses.variables = max(clauses.variables, abs(literal))
    return clauses


def joined(parts):
    cdef Clauses whole = Clauses(), part
    for part in parts:
        array.extend_buffer(whole.literals, part.literals.data.as_chars, len(part.literals))
        whole.count += part.count
        whole.variables = max(whole.variables, part.variables)
    return whole


def all_hold(parts, bytes model not None):
    """Whether a model satisfies each of many Clauses."""
    cdef Clauses part
    cdef const int* cursor
    for part in parts:
        if len(model) <= part.variables:
            raise ValueError("the model does not cover every variable")
        cursor = part.literals.data.as_ints
        for _ in range(part.count):
            if not holds(&cursor, model):
                return False
    return True


def model_of(literals, Py_ssize_t variables):
    """The model in which exactly the positive ones of `literals` are true."""
    cdef bytes model = bytes(variables + 1)  # filled in place: pages that are never written cost no memory
    cdef char* values = model
    cdef long long literal
    for literal in literals:
        if 0 < literal <= variables:
            values[literal] = 1
    return model


def literals_of(bytes model not None):
    cdef const unsigned char* values = model
    cdef Py_ssize_t variable
    return [variable if values[variable] else -variable for variable in range(1, len(model))]
