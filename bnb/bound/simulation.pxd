from ..memory cimport Allocator, Vector
from .node cimport Residual

# A source is the index of one of the node's clauses, or one of these.
cdef enum:
    NO_CONFLICT = -2  # -1 signals an exception
    UNIT = -3  # the literal's own unit clause
    OPEN = -4  # none: the literal is probed, or its source is left out of a subset


cdef class Simulation:
    cdef Allocator memory
    cdef Residual node
    cdef bint multiple_sources
    cdef signed char* value  # per literal
    cdef int* source  # per variable; its other literals are false earlier on the trail
    cdef int* position  # per variable
    cdef int* trail
    # Binary clauses are propagated for trail[:pair_head], longer ones for trail[:triple_head].
    cdef int size, pair_head, triple_head
    cdef int next_unit  # in node.units
    cdef int false_unit  # the literal of the unit clause, when the conflict is UNIT
    cdef int checked  # the node's clauses from here on are new
    cdef Vector* dropped
    cdef long long steps, resourced
    cdef long long visits  # to list entries and literals: the work of the whole lower bound

    cdef void reset(self) noexcept nogil
    cdef int propagate(self) noexcept nogil  # the conflict
    cdef int run(self) noexcept nogil  # the same, taking up one unit clause after another
    cdef void truncate(self, int size) noexcept nogil
    cdef int retract(self, int start) except -1 nogil


cdef inline void imply(Simulation simulation, int literal, int source) noexcept nogil:
    simulation.value[literal], simulation.value[literal ^ 1] = 1, -1
    simulation.source[literal >> 1] = source
    simulation.position[literal >> 1] = simulation.size
    simulation.trail[simulation.size] = literal
    simulation.size += 1


cdef inline bint false_before(Simulation simulation, int literal, int position) noexcept nogil:
    return simulation.value[literal] < 0 and simulation.position[literal >> 1] < position
