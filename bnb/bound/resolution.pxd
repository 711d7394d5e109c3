from ..memory cimport Vector
from .orders cimport Plan
from .subset cimport Subset

# Fills `out` with the compensation clauses of up to `longest` literals, then the last resolvent.
# Each clause is its size and then its literals.
cdef int max_resolve(Subset subset, int vertices, const Plan* plan, int longest, Vector* out) except -1 nogil
