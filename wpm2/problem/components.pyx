"""The connected components of clauses, by union-find: a formula's graph is too large to build as objects."""
import array

from cpython cimport array
from libc.stdlib cimport abs

from ..formula.clauses cimport Clauses


cdef inline int root(int* parent, int variable) noexcept:
    while parent[variable] != variable:
        parent[variable] = parent[parent[variable]]
        variable = parent[variable]
    return variable


def labels(int variables, *parts):
    """For each Clauses, the label of each clause's component. An empty clause has the label 0."""
    cdef array.array parents = array.array("i", range(variables + 1))
    cdef int* parent = parents.data.as_ints
    cdef const int* literals
    cdef Clauses clauses
    cdef Py_ssize_t i
    for clauses in parts:
        literals = clauses.literals.data.as_ints
        for i in range(1, len(clauses.literals)):
            if literals[i] and literals[i - 1]:
                parent[root(parent, abs(literals[i]))] = root(parent, abs(literals[i - 1]))
    found = []
    for clauses in parts:
        literals = clauses.literals.data.as_ints
        found.append(array.array("i"))
        for i in range(len(clauses.literals)):
            if i == 0 or not literals[i - 1]:
                found[len(found) - 1].append(root(parent, abs(literals[i])))
    return found
