"""Z3's C interface in bulk. Through its Python classes, a clause or a model value costs 100 times more.

Z3 is reached by the addresses of its functions, so building this needs none of its headers.
"""
from libc.stdlib cimport abs, free, realloc

from ..formula.clauses cimport Clauses

from ..errors import EngineError

cdef enum:
    MEMOUT = 7
    FIRST_NAME = 1 << 29  # far above the numbers that a user's constants may have

ctypedef void* P
ctypedef P (*Of1)(P, P) noexcept nogil
ctypedef P (*Of2)(P, P, P) noexcept nogil
ctypedef P (*OfInt)(P, int) noexcept nogil
ctypedef P (*OfMany)(P, unsigned, P*) noexcept nogil
ctypedef void (*Do1)(P, P) noexcept nogil
ctypedef void (*Do2)(P, P, P) noexcept nogil
ctypedef int (*Code)(P) noexcept nogil
ctypedef int (*IntOf)(P, P) noexcept nogil
ctypedef int (*Check)(P, P, unsigned, P*) noexcept nogil


cdef class Bulk:
    cdef P context, solver, sort
    cdef P symbol, constant, negation, disjunction, hold, assert_, check_, declaration, interpretation, truth
    cdef P error_code
    cdef P* table  # per variable: the constant, its negation and its declaration
    cdef P* buffer
    cdef Py_ssize_t variables, table_room, buffer_room
    cdef dict literal_at

    def __init__(self, address_of, size_t context, size_t solver, size_t sort):
        self.context, self.solver, self.sort, self.literal_at = <P>context, <P>solver, <P>sort, {}
        self.symbol = <P><size_t>address_of("Z3_mk_int_symbol")
        self.constant = <P><size_t>address_of("Z3_mk_const")
        self.negation = <P><size_t>address_of("Z3_mk_not")
        self.disjunction = <P><size_t>address_of("Z3_mk_or")
        self.hold = <P><size_t>address_of("Z3_inc_ref")
        self.assert_ = <P><size_t>address_of("Z3_solver_assert")
        self.check_ = <P><size_t>address_of("Z3_solver_check_assumptions")
        self.declaration = <P><size_t>address_of("Z3_get_app_decl")
        self.interpretation = <P><size_t>address_of("Z3_model_get_const_interp")
        self.truth = <P><size_t>address_of("Z3_get_bool_value")
        self.error_code = <P><size_t>address_of("Z3_get_error_code")

    def __dealloc__(self):
        free(self.table)
        free(self.buffer)

    cdef int raise_error(self) except -1:
        """A failed call is silent, and a lost clause would mean a wrong answer."""
        cdef int code = (<Code>self.error_code)(self.context)
        if code:
            raise MemoryError() if code == MEMOUT else EngineError(f"Z3 failed with error code {code}")
        return 0

    cdef P* enlarged(self, P* block, Py_ssize_t room) except NULL:
        block = <P*>realloc(block, room * sizeof(P))
        if not block:
            raise MemoryError()
        return block

    cdef P held(self, P term) except NULL:
        if not term:
            raise MemoryError()
        (<Do1>self.hold)(self.context, term)
        return term

    cdef P term(self, int literal) except NULL:
        cdef P* row
        cdef P name
        while self.variables < abs(literal):
            if 3 * self.variables + 6 > self.table_room:
                self.table = self.enlarged(self.table, 6 * self.variables + 96)
                self.table_room = 6 * self.variables + 96
            self.variables += 1
            row = self.table + 3 * self.variables
            name = (<OfInt>self.symbol)(self.context, FIRST_NAME + self.variables)
            row[0] = self.held((<Of2>self.constant)(self.context, name, self.sort))
            row[1] = self.held((<Of1>self.negation)(self.context, row[0]))
            row[2] = (<Of1>self.declaration)(self.context, row[0])
            self.literal_at[<size_t>row[0]] = self.variables
            self.literal_at[<size_t>row[1]] = -self.variables
        return self.table[3 * abs(literal) + (literal < 0)]

    cdef unsigned fill(self, list literals) except? 0:
        cdef Py_ssize_t i
        if len(literals) > self.buffer_room:
            self.buffer = self.enlarged(self.buffer, 2 * len(literals))
            self.buffer_room = 2 * len(literals)
        for i in range(len(literals)):
            self.buffer[i] = self.term(literals[i])
        return len(literals)

    def address(self, int literal):
        return <size_t>self.term(literal)

    def literal(self, size_t address):
        return self.literal_at[address]

    def add(self, list clause):
        cdef unsigned size = self.fill(clause)
        cdef P term = self.buffer[0] if size == 1 else (<OfMany>self.disjunction)(self.context, size, self.buffer)
        (<Do2>self.assert_)(self.context, self.solver, self.held(term))
        self.raise_error()

    def feed(self, Clauses clauses not None, position, most):
        return clauses.feed(Bulk.add, self, position, most)

    def check(self, list assumptions):
        """1, -1, or 0 for unknown."""
        cdef unsigned size = self.fill(assumptions)
        cdef int answer
        with nogil:
            answer = (<Check>self.check_)(self.context, self.solver, size, self.buffer)
        self.raise_error()
        return answer

    def values(self, size_t model, Py_ssize_t variables):
        cdef bytearray values = bytearray(variables + 1)
        cdef Py_ssize_t variable
        cdef P value
        for variable in range(1, min(variables, self.variables) + 1):
            value = (<Of2>self.interpretation)(self.context, <P>model, self.table[3 * variable + 2])
            values[variable] = value != NULL and (<IntOf>self.truth)(self.context, value) > 0
        return bytes(values)
