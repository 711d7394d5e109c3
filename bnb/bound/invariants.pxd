from .simulation cimport Simulation


cdef int check_bound(Simulation simulation) except -1 with gil
