"""The SAT solver with linear constraints over literals and bounded integers as a theory: lazy clause generation.

It makes variables of its own, for bounds. So the caller reads `variables` after each call, and numbers on from there.
An integer may have bits, in which a model gives its value. They stay out of the search until a caller names one.
"""
from libc.stdlib cimport abs

from ..memory cimport inner, outer, push
from .incremental cimport SATISFIABLE
from .integers cimport Integer, Threshold, thresholds_end, value_of
from .propagator cimport Propagator
from .rows cimport term_count
from .splitting cimport Split, next_split

LARGEST = 1 << 60  # of a span, and of the sum of a row's magnitudes

cdef enum:
    UNSWEPT = 2000  # terms, that are not worth a sweep
    PER_SPLIT = 30  # ticks


cdef class TheorySolver(Incremental):
    cdef Propagator new_propagator(self, options):
        self.sums = Sums(options)
        return self.sums

    def stats(self):
        counts = Incremental.stats(self)
        counts["eliminated_variables"] -= self.hidden
        return counts | {"row_conflicts": self.sums.row_conflicts, "cycles": self.sums.cycles, "splits": self.splits}

    def add_integer(self, span, bits=()):
        """An integer from 0 to `span`, and its index. Its bits, the lowest first, are variables that nothing names."""
        cdef int bit, index
        if not 0 <= span <= LARGEST or bits and len(bits) != span.bit_length():
            raise ValueError(f"the span {span} is out of range, or does not suit {len(bits)} bits")
        self.reserve(max(bits, default=0))
        self.begin_edit()
        index = self.sums.new_integer(span)
        for bit in bits:
            push(self.sums.bits, bit)
            self.sums.atoms[bit].bit_of = index + 1
            self.extension.push_entry(2 * bit, self.extension.clauses.size, self.extension.clauses.size)
            self.activity.remove(bit)
        self.sums.integers[index].last_bit = self.sums.bits.size
        self.hidden += len(bits)
        return index

    def add_row(self, conditions, integers, literals, weights, least, int tag=0):
        """If all conditions are true, the (coefficient, integer) pairs and the weighted literals reach `least`.

        The weights are positive. It returns False, and adds nothing, if the numbers are too large.
        For a proof, a row with integers needs a positive tag. The tag -1 - view says that a view is at most its bits.
        """
        cdef Sums sums = self.sums
        cdef int literal
        self.begin_edit()
        if term_count(sums) > 2 * sums.swept + UNSWEPT + sums.variables:
            self.root()
            if not sums.refuted:
                sums.sweep()
        total = sum(weights)
        magnitude = total + max(least, -least)
        for coefficient, integer in integers:
            magnitude += max(coefficient, -coefficient) * max(1, -sums.views[self.view(integer, True)].root)
        if magnitude > LARGEST:
            return False
        for literal in (*conditions, *literals):
            self.activate(literal)
        sums.begin_row(tag)
        for literal in conditions:
            sums.add_condition(inner(literal))
        for coefficient, integer in integers:
            if coefficient:
                sums.add_view(max(coefficient, -coefficient), self.view(integer, coefficient > 0))
        for literal, weight in zip(literals, weights):
            sums.add_literal(weight, inner(-literal))
        sums.end_row(total - least)
        return True

    def at_least(self, int integer, bound):
        """The literal that is true just if the integer is at least `bound`."""
        cdef int view = self.view(integer, False)
        self.begin_edit()
        self.make_spare()
        bound = min(max(bound, self.sums.lower[view]), 1 - self.sums.lower[view ^ 1])
        return outer(self.sums.at_least(view, bound))

    def bounds(self, int integer):
        """Those that propagation gives without assumptions."""
        self.root()
        return self.sums.lower[self.view(integer, False)], -self.sums.lower[self.view(integer, True)]

    def integer_value(self, int integer):
        """In the model that run() has just found."""
        return value_of(self.sums, self.view(integer, False))

    def set_good_side(self, int integer, bint upper):
        """For an integer of the objective."""
        self.sums.integers[integer].side, self.sums.integers[integer].costs = self.view(integer, upper), True

    def prefer_model(self, bytes model not None):
        cdef const unsigned char* values = model
        cdef const Integer* integer
        cdef Weight value
        cdef int index, i
        Incremental.prefer_model(self, model)
        for index in range(self.sums.integer_count):
            integer, value = &self.sums.integers[index], 0
            for i in range(integer.last_bit - 1, integer.first_bit - 1, -1):
                value = 2 * value + (self.sums.bits.data[i] < len(model) and values[self.sums.bits.data[i]])
            if integer.first_bit < integer.last_bit:
                self.prefer_value(index, value)

    def simplify(self, bytes frozen not None, *limits):
        """The variables that the theory reads stay too."""
        cdef bytearray stays = bytearray(frozen)
        cdef Sums sums = self.sums
        cdef int variable
        self.root()
        if sums.atoms and not sums.refuted:
            sums.sweep()
        for variable in range(1, min(len(frozen), sums.variables + 1) if sums.atoms else 0):
            if sums.occurrences[2 * variable].size + sums.occurrences[2 * variable + 1].size:
                stays[variable] = True
            elif sums.atoms[variable].integer or sums.atoms[variable].bit_of:
                stays[variable] = True
        return Incremental.simplify(self, bytes(stays), *limits)

    cdef int begin_edit(self) except -1:
        self.end_elimination()
        self.sums.backtrack(0)
        return 0 if self.sums.atoms else self.sums.prepare()

    cdef int view(self, int integer, bint negated) except -1:
        if not 0 <= integer < self.sums.integer_count:
            raise ValueError(f"{integer} is not a known integer")
        return 2 * integer + negated

    cdef int activate(self, int literal) except -1:
        cdef int integer, named = Incremental.activate(self, literal)
        if self.hidden:
            integer = self.sums.atoms[abs(literal)].bit_of - 1
            if integer >= 0 and not self.sums.integers[integer].tied:
                self.tie(integer)
        return named

    cdef int tie(self, int integer) except -1:
        """Equates an integer with its bits."""
        cdef Sums sums = self.sums
        cdef int i, negated, first = sums.integers[integer].first_bit, count = sums.integers[integer].last_bit - first
        sums.integers[integer].tied = True
        self.hidden -= count
        for i in range(count):
            Incremental.activate(self, sums.bits.data[first + i])
        for negated in range(2):
            sums.begin_row(-1 - (2 * integer + negated))
            sums.add_view(1, 2 * integer + negated)
            for i in range(count):
                sums.add_literal(1LL << i, 2 * sums.bits.data[first + i] + 1 - negated)
            sums.end_row(0 if negated else (1LL << count) - 1)
        return 0

    cdef int make_spare(self) except -1 nogil:
        cdef int variables = self.sums.variables + 1
        if variables > self.sums.capacity or variables + self.assumptions.size > self.learning.most_levels:
            with gil:
                self.make_room(variables)
        return 0

    cdef void prefer_value(self, int integer, Weight value) noexcept nogil:
        cdef const Threshold* threshold = <Threshold*>self.sums.thresholds[2 * integer].data
        self.sums.integers[integer].preferred = value
        while threshold < thresholds_end(self.sums, 2 * integer):
            self.activity.negative[threshold.literal >> 1] = value < threshold.bound
            self.modes.preferred[threshold.literal >> 1] = -1 if value < threshold.bound else 1
            threshold += 1

    cdef int decide_theory(self) except -2 nogil:
        cdef Split split
        cdef int i
        if self.sums.integer_count and next_split(self.sums, &self.cursor, &split):
            self.make_spare()
            self.splits += 1
            self.other_ticks += PER_SPLIT
            return self.sums.decide(self.sums.at_least(split.view, split.bound))
        for i in range(self.sums.integer_count):
            self.sums.integers[i].splits = 0
        return SATISFIABLE

    cdef void complete(self, unsigned char* model) noexcept nogil:
        cdef const Integer* integer
        cdef int index, i
        Incremental.complete(self, model)
        for index in range(self.sums.integer_count):
            integer = &self.sums.integers[index]
            for i in range(integer.first_bit, integer.last_bit):
                model[self.sums.bits.data[i]] = value_of(self.sums, 2 * index) >> (i - integer.first_bit) & 1
