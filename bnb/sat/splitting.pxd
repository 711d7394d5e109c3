from ..memory cimport Weight
from .rows cimport Rows


cdef struct Split:  # the decision view >= bound
    int view
    Weight bound


# Once every literal has a value. It looks at the rows from `cursor` on, and says whether one needs a split.
cdef bint next_split(Rows self, int* cursor, Split* split) noexcept nogil
