from ..memory cimport Vector
from .activity cimport Activity
from .elimination cimport VariableElimination
from .extension cimport ExtensionStack
from .learning cimport Learning
from .modes cimport Modes
from .policy cimport Policy
from .propagator cimport Propagator

cdef enum:
    UNSATISFIABLE = -1
    UNDECIDED = 0
    SATISFIABLE = 1
    GIVEN_UP = 2


cdef class Incremental:
    # Assumption i has level i + 1. A search of another kind may drive the parts, or override decide().
    cdef Propagator propagator
    cdef Activity activity  # the propagator's
    cdef Learning learning
    cdef Policy policy
    cdef Modes modes
    cdef ExtensionStack extension
    cdef VariableElimination elimination  # while one is under way, which has most of the clauses; else None
    cdef bint core_only
    cdef long long quiet, call_conflicts  # decisions since the last conflict; conflicts since assume()
    cdef Vector* assumptions
    cdef Vector* failed  # the last core
    cdef Vector* exports  # if not NULL, it gets the short learnt clauses, each ended by a 0
    cdef long long decisions, added_variables, substituted_variables
    cdef long long other_ticks  # the work that the parts do not count

    cdef Propagator new_propagator(self, options)
    cdef int make_room(self, int variables) except -1
    cdef int end_elimination(self) except -1
    cdef int activate(self, int literal) except -1  # the inner form of a DIMACS literal, restored if need be
    cdef long long work(self) noexcept nogil
    cdef bint pending(self) noexcept nogil  # whether an assumption or a propagation is still to come
    cdef void complete(self, unsigned char* model) noexcept nogil  # sets the variables that the search does not see
    # These five give one of the answers above.
    cdef int step(self, bint may_search) except -2 nogil
    cdef int decide(self) except -2 nogil
    cdef int decide_theory(self) except -2 nogil  # once every variable has a value
    cdef int decide_assumption(self, int assumption) except -2 nogil
    cdef int learn(self, const int* false, int size) except -2 nogil
    cdef bint core_unlikely(self) noexcept nogil
    cdef int analyze_final(self, const int* false, int count) except -1 nogil
    cdef int export(self, const Vector* learnt, int glue) except -1 nogil
