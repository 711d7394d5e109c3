"""The value of a linear sum under a model. Coefficients stay Python numbers, so that any size is exact."""
from libc.stdlib cimport abs


cdef inline bint true(int literal, bytes model) except -1:
    if abs(literal) >= len(model):
        raise ValueError("the model does not cover every variable")
    return (<const unsigned char*>model)[abs(literal)] == (literal > 0)


def total_of(tuple terms not None, bytes model not None):
    """For (coefficient, product of literals) pairs."""
    cdef tuple product
    total = 0
    for coefficient, product in terms:
        for literal in product:
            if not true(literal, model):
                break
        else:
            total += coefficient
    return total


def reaches(list literals not None, list weights not None, bound, bytes model not None):
    """Whether the weights of the true literals, none of them negative, sum to `bound` or more."""
    cdef Py_ssize_t i
    total = 0
    for i in range(min(len(literals), len(weights))):
        if true(literals[i], model):
            total += weights[i]
    return total >= bound
