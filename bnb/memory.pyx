"""Flat arrays with one owner."""
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

cimport cython


@cython.no_gc
cdef class Allocator:
    def __cinit__(self):
        self.blocks, self.vector_blocks = set(), {}

    def __dealloc__(self):
        cdef size_t address
        cdef Py_ssize_t count, i
        for address, count in self.vector_blocks.items():
            for i in range(count):
                free((<Vector*>address)[i].data)
        for address in self.blocks:
            free(<void*>address)

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item) except NULL:
        cdef void* block = calloc(count + 1, item)
        if not block:
            raise MemoryError()
        self.blocks.add(<size_t>block)
        return block

    cdef void* enlarge(self, void* block, Py_ssize_t before, Py_ssize_t count, Py_ssize_t item) except NULL:
        cdef void* larger = self.take(count, item)
        memcpy(larger, block, before * item)
        if self.vector_blocks.pop(<size_t>block, None) is not None:
            self.vector_blocks[<size_t>larger] = count
        self.blocks.remove(<size_t>block)
        free(block)
        return larger

    cdef Vector* vectors(self, Py_ssize_t count) except NULL:
        cdef Vector* block = <Vector*>self.take(count, sizeof(Vector))
        self.vector_blocks[<size_t>block] = count
        return block
