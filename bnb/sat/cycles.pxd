from .rows cimport Rows

cdef enum:
    NO_CYCLE, CYCLE, ENDLESS


# Follows the last change back as far as changes[first]. If ENDLESS, it has begun the explanation of that conflict,
# and `path` has the cycle's rows.
cdef int find_cycle(Rows self, int first) except -1 nogil
