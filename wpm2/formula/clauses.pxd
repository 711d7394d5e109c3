from cpython cimport array


cdef class Clauses:
    cdef readonly array.array literals  # as in DIMACS: each clause ends with a 0
    cdef readonly int variables  # the highest variable that occurs
    cdef Py_ssize_t count
    cdef array.array starts  # where the first len(starts) clauses begin; filled on demand

    cdef int put(self, const int* clause, Py_ssize_t size) except -1
    cdef const int* at(self, Py_ssize_t index) except NULL
