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


cpdef binary(tuple bits, bytes model):
    """The number whose bits these variables are, the lowest first. One beyond the model is false."""
    cdef const unsigned char* values = model
    cdef unsigned long long word = 0
    cdef Py_ssize_t place, bit
    number = 0
    for place in range(len(bits) - 1, -1, -1):
        bit = bits[place]
        word = 2 * word + (0 < bit < len(model) and values[bit])
        if place and place % 64 == 0:
            number, word = (number + word) << 64, 0
    return number + word
