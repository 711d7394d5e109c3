"""Whether to look ahead at a node (MaxCDCL, Section 4.3).

Lookahead is tried at random now and then. Otherwise it runs only if the gap to the upper bound is
not much larger than those that such probes closed.
"""
from libc.math cimport sqrt

from ..memory cimport random_bits


cdef struct Selection:
    unsigned long long random
    double coefficient, successes, total, squares  # the last three are of the probes that closed their gap
    int tried, closed  # since the last probe
    bint probing


cdef inline void restart_selection(Selection* selection) noexcept nogil:
    selection[0] = Selection(selection.random, 2, 0, 0, 0, 0, 0, False)


cdef inline bint selected(Selection* selection, double gap) noexcept nogil:
    cdef double mean
    selection.probing = random_bits(&selection.random) % 100 == 0
    if selection.probing:
        if not selection.tried:
            selection.coefficient = 2
        elif selection.closed > 0.75 * selection.tried:
            selection.coefficient += 0.1
        elif selection.closed < 0.6 * selection.tried:
            selection.coefficient -= 0.1
        selection.tried = selection.closed = 0
        return True
    if not selection.successes:
        return False
    mean = selection.total / selection.successes
    return gap <= mean + selection.coefficient * sqrt(max(0, selection.squares / selection.successes - mean * mean))


cdef inline void note_outcome(Selection* selection, double gap, bint closed) noexcept nogil:
    if not selection.probing:
        selection.tried += 1
        selection.closed += closed
    elif closed:
        selection.successes += 1
        selection.total += gap
        selection.squares += gap * gap
