"""A child's end of a pipe that only its parent holds open. The system closes it, however the parent ends."""
from libc.errno cimport EINTR, errno

from cpython.pythread cimport PyThread_start_new_thread

cdef extern from "Python.h" nogil:  # it includes each system's header for these
    int read(int descriptor, void* buffer, unsigned int size)
    void _exit(int status)


def exit_when_closed(int descriptor):
    """The thread that waits needs no GIL, so native code that holds it cannot delay the exit."""
    if PyThread_start_new_thread(wait, <void*><Py_ssize_t>descriptor) == -1:
        raise MemoryError()


cdef void wait(void* descriptor) noexcept nogil:
    cdef char byte
    while read(<int><Py_ssize_t>descriptor, &byte, 1) < 0 and errno == EINTR:
        pass
    _exit(1)
