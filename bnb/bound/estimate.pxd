from ..memory cimport Allocator, Vector, Weight
from .node cimport Residual
from .simulation cimport Simulation
from .subset cimport Subset
from .treatment cimport Treatment


cdef class Estimate:
    cdef Allocator memory
    cdef readonly Residual node
    cdef Simulation simulation
    cdef Subset subset
    cdef readonly Treatment treatment
    cdef bint failed_literals
    cdef long long* implied_at  # per literal: the epoch in which a probe that did not fail implied it
    cdef long long epoch, failures, refutations, refutation_branches, probed_units
    cdef int refutation_budget
    cdef long long allowance  # subsets that may still be treated at this node
    cdef long long until  # the simulation's visits at which the work on this node ends

    cdef int raise_bound(self, Weight upper) except -1 nogil
    cdef int exhaust(self, Weight upper) except -1 nogil
    cdef int probe(self, int literal) except -1 nogil
    cdef int probe_root(self) except -1 nogil
