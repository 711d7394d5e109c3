from ..memory cimport Weight
from .integers cimport Cause
from .rows cimport Rows

cdef enum:
    NO_VIEW = -1

# An explanation begins with `false` empty, gains reasons through the first four, and is then finished.
cdef int need_literal(Rows self, int literal) except -1 nogil  # a true one
cdef int need_bound(Rows self, int view, Weight bound) except -1 nogil
# That the row would be broken if the cause's term were worth `worth`.
cdef int need_breach(Rows self, Cause cause, Weight worth) except -1 nogil
# All that the row knew but for the cause's term and one other, as far as it exceeds `spare`.
cdef int need_terms(Rows self, Cause cause, int other, Weight spare) except -1 nogil
cdef int finish(Rows self, int head) except -1 nogil  # in literals of trail[:head]
# Puts a finished one into the proof. It implies a literal or 0, since a view's bounds cross or some rows are broken.
cdef int log_explanation(Rows self, int implied, int view, const int* rows, int count) except -1 nogil
