from libc.stdint cimport int64_t

from .matrix cimport Matrix

cdef enum:
    FREE = -1
    GONE = -1  # a slot whose column was fixed


cdef struct Tableau:
    # A slot holds how far a nonbasic column lies from its bound, or a tight row's scaled surplus; so it is at least 0.
    # A line says how a basic column moves with the slots. A loose row needs none, since it is a sum of columns.
    int slots, lines  # `slots` is a multiple of 4
    int ray_row  # a row that no point meets, if its multiplier `ray_dual` is above 0
    double objective, ray_dual
    double* cells  # line after line
    double* reduced  # per slot: its reduced cost
    int* occupant  # per slot: a column, the matrix's width plus a row, or GONE
    int* basic  # per line: its column
    int* place  # per column: its slot, or ~line
    signed char* fixed  # per column: 0, 1 or FREE
    double* point  # per column
    double* surplus  # per row, at the point
    int64_t* room  # per row: its largest surplus under `fixed`


cdef class Simplex:
    cdef Matrix matrix
    cdef double* pivot_line
    cdef int64_t* exact  # per column: its reduced cost in the last bound, times 2**shift
    cdef int64_t value  # of that bound, likewise
    cdef int shift
    cdef int* queue  # columns whose fixing is not yet propagated
    cdef int queued
    cdef int64_t ticks

    cdef int allocate(self, Tableau* tableau) except -1
    cdef bint start(self, Tableau* tableau) noexcept nogil
    cdef void copy(self, const Tableau* source, Tableau* target) noexcept nogil
    cdef bint fix(self, Tableau* tableau, int column, int value) noexcept nogil
    cdef bint propagate(self, Tableau* tableau) noexcept nogil
    cdef bint solve(self, Tableau* tableau, double cutoff, int pivots) noexcept nogil
    cdef int64_t bound(self, const Tableau* tableau) noexcept nogil
    cdef bint fix_by_reduced_costs(self, Tableau* tableau, int64_t cutoff) noexcept nogil
