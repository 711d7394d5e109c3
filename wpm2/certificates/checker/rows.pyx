"""The rows that a combination may cite, and their sums. All numbers are Python's, so none can overflow."""
from cpython cimport array

from decimal import Decimal

from ...errors import InputError, quoted
from ...formula.sizes import MAX_DIGITS, MAX_EXPONENT

MOST_DIGITS = 2 * (MAX_DIGITS + MAX_EXPONENT) + 20  # a sum of the largest weights, in units of the smallest


cpdef whole_number(str word):
    digits = word[1:] if word.startswith("-") else word
    if not (digits.isascii() and digits.isdigit() and len(digits) <= MOST_DIGITS):
        raise InputError(f"{quoted(word)} is not a whole number")
    return int(word) if len(word) < 600 else int(Decimal(word))  # int() refuses long texts


cdef class Sum:
    """`constant`, plus the coefficients of the true variables."""

    cdef array.array variables
    cdef list coefficients
    cdef object constant

    def __init__(self, addends):
        """Of (weight, literal) pairs."""
        cdef dict merged = {}
        self.constant = 0
        for weight, literal in addends:
            if literal < 0:  # w * not x = w - w * x
                self.constant, weight, literal = self.constant + weight, -weight, -literal
            merged[literal] = merged.get(literal, 0) + weight
        self.variables, self.coefficients = array.array("i", merged), list(merged.values())

    def side(self, bound, bint reached):
        """That it is at least the bound, or else below it, as positive weights of literals and their least sum."""
        addends, least = [], bound - self.constant if reached else self.constant - bound + 1
        for variable, coefficient in zip(self.variables, self.coefficients):
            if coefficient:
                positive = (coefficient > 0) == reached
                addends.append((abs(coefficient), variable if positive else -variable))
                least += 0 if positive else abs(coefficient)
        return addends, least


cdef class Rows:
    """Each says that a sum reaches a bound."""

    cdef readonly list given  # the translation's, which always hold
    cdef readonly dict defined  # by the variable that is true exactly if the row holds
    cdef list totals  # of each variable; all None between calls

    def __init__(self):
        self.given, self.defined, self.totals = [], {}, []

    def combined(self, str text not None):
        """The literals that a combination cites, its (variable, coefficient) pairs, and their least sum."""
        cdef list words = text.split(), names = [], touched = [], totals = self.totals
        cdef Sum terms
        cdef int variable
        cdef Py_ssize_t i, k
        least = 0
        if len(words) % 2:
            raise InputError("a combination must be pairs of a multiplier and a row")
        for k in range(0, len(words), 2):
            if (multiplier := whole_number(words[k])) < 0:
                raise InputError("a multiplier must not be negative")
            (terms, bound), name = self.named(words[k + 1])
            if name:
                names.append(name)
            if name < 0:  # the sum is at most bound - 1
                multiplier, bound = -multiplier, bound - 1
            least += multiplier * (bound - terms.constant)
            for i in range(len(terms.coefficients)):
                variable, share = terms.variables.data.as_ints[i], multiplier * terms.coefficients[i]
                if variable >= len(totals):
                    totals += [None] * (variable + 1)
                if totals[variable] is None:
                    touched.append(variable)
                    totals[variable] = share
                else:
                    totals[variable] += share
        pairs = []
        for variable in touched:
            if totals[variable]:
                pairs.append((variable, totals[variable]))
            totals[variable] = None
        return names, pairs, least

    cdef tuple named(self, str word):
        """A row, and the literal that has to be true for it, or 0."""
        if word.startswith("#"):
            if 0 < (number := whole_number(word[1:])) <= len(self.given):
                return self.given[number - 1], 0
        elif abs(literal := whole_number(word)) in self.defined:
            return self.defined[abs(literal)], literal
        raise InputError(f"{quoted(word)} names no row")
