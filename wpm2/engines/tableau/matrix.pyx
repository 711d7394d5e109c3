"""A table's rows over the variables that they name, with a column for each longer soft clause."""
from libc.math cimport sqrt
from libc.stdlib cimport abs

from bnb.local.table cimport Table, bound_of


cdef class Matrix:
    def __init__(self, Table table not None):
        cdef int i, row, literal, index
        cdef Column* column
        cdef Term* terms
        self.memory, self.variables, self.offset = Allocator(), table.variables, table.constant
        self.rows = <Row*>self.memory.take(table.count, sizeof(Row))
        self.columns = <Column*>self.memory.take(table.size + table.count, sizeof(Column))
        self.column_of = <int*>self.memory.take(table.variables + 1, sizeof(int))
        terms = <Term*>self.memory.take(2 * (table.size + table.count), sizeof(Term))
        for row in range(table.count):
            if row < table.hard or table.start[row + 1] > table.start[row] + 1:
                self.add_row(table, row, terms + self.size)
                continue
            literal = table.entries[table.start[row]].literal
            index = self.column(literal >> 1)
            self.columns[index].cost += table.weights[row - table.hard] * (1 if literal & 1 else -1)
            self.offset += 0 if literal & 1 else table.weights[row - table.hard]
        terms += self.size
        for i in range(self.width):
            column = self.columns + i
            column.terms = terms
            terms += column.size
            column.size = 0
        for row in range(self.height):
            for i in range(self.rows[row].size):
                column = self.columns + self.rows[row].terms[i].index
                column.terms[column.size] = Term(row, self.rows[row].terms[i].coefficient)
                column.size += 1

    cdef int column(self, int variable) noexcept:
        if not self.column_of[variable]:
            self.columns[self.width].variable = variable
            self.width = self.column_of[variable] = self.width + 1
        return self.column_of[variable] - 1

    cdef void add_row(self, Table table, int source, Term* terms) noexcept:
        cdef Row* row = self.rows + self.height
        cdef int i, literal, coefficient
        cdef double squares = 0
        row.terms, row.bound = terms, bound_of(table, source)
        for i in range(table.start[source], table.start[source + 1]):
            literal, coefficient = table.entries[i].literal, table.entries[i].coefficient
            terms[row.size] = Term(self.column(literal >> 1), -coefficient if literal & 1 else coefficient)
            row.bound -= coefficient if literal & 1 else 0
            row.size += 1
        if source >= table.hard:
            self.columns[self.width].cost = table.weights[source - table.hard]
            terms[row.size] = Term(self.width, 1)
            row.size += 1
            self.width += 1
        for i in range(row.size):
            coefficient = abs(terms[i].coefficient)
            row.heaviest, row.total = max(row.heaviest, coefficient), row.total + coefficient
            squares += <double>coefficient * coefficient
            self.columns[terms[i].index].size += 1
        row.scale = 1 / sqrt(squares)
        self.height += 1
        self.size += row.size
