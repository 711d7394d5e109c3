"""Flat arrays with one owner."""
from libc.stdlib cimport calloc, free

cimport cython


@cython.no_gc
cdef class Memory:
    def __cinit__(self):
        self.blocks, self.vector_blocks = [], []

    def __dealloc__(self):
        cdef size_t address
        cdef Py_ssize_t count, i
        for address, count in self.vector_blocks:
            for i in range(count):
                free((<Vector*>address)[i].data)
        for address in self.blocks:
            free(<void*>address)

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item) except NULL:
        cdef void* block = calloc(count + 1, item)
        if not block:
            raise MemoryError()
        self.blocks.append(<size_t>block)
        return block

    cdef Vector* vectors(self, Py_ssize_t count) except NULL:
        cdef Vector* block = <Vector*>self.take(count, sizeof(Vector))
        self.vector_blocks.append((<size_t>block, count))
        return block
