from ..memory cimport Weight
from .simulation cimport Simulation

cdef int refuted(Simulation simulation, Weight gap, int* budget, long long until) except -1 nogil
