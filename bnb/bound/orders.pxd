from .subset cimport MOST_VERTICES, Mask, Subset

cdef enum Order:  # as in options.ORDERS
    RPO, SIR, PRO, PRCO, MPRO


cdef struct Plan:
    # Step i resolves on pivot[i]: its clause, with the one clause that has its negation, that of into[i].
    int steps
    int pivot[MOST_VERTICES]
    int into[MOST_VERTICES]
    int widest  # the size of the largest resolvent
    bint by_paths


cdef void plan_steps(Subset subset, int vertices, Order order, Plan* plan) noexcept nogil
