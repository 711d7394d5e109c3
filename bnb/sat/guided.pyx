"""A search for cheaper models inside the SAT kernel, in rounds of many short calls.

The phases are those of Nadel's TORC: a soft literal tries its free value, and any other variable the current model's.
A round takes the soft literals in some order, and asks for a model in which the next false one is true. As in Polosat,
each call may stand alone. Or, as in OBV-BS, each literal that is true stays assumed for the rest of the round.
"""
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from ..memory cimport Vector, Weight, by_pair, inner, push, push2, random_below
from .incremental cimport SATISFIABLE, UNDECIDED
from .integers cimport value_of
from .theory cimport TheorySolver

cdef enum:
    PER_DECISION = 20  # ticks
    PER_SORTED = 25
    RANKS = 100_000_000  # into which the weights are spread, so that a round's order fits in integers
    FIRST = 4 * RANKS  # added to the rank of a literal that goes before all others

cdef double SHUFFLE = 0.3  # the part by which a weight may seem higher in one round


cdef class GuidedSearch(TheorySolver):
    cdef Weight* weight  # per literal: what it costs if it is false
    cdef Vector* softs  # in the order of their variables
    cdef Vector* waiting  # (rank, soft literal) pairs, the next one last
    cdef unsigned char* current  # per variable; the model of this round
    cdef unsigned char* best
    cdef unsigned long long random
    cdef Weight heaviest, given_up  # the weight of the literals that this round failed to make true
    cdef long long conflicts_per_call
    cdef bint lexicographic, calling
    cdef readonly Weight cost  # of the best model

    def set_objective(self, dict weights not None, seed):
        """Once, after all clauses. The soft literals are decided first, until conflicts change the order."""
        cdef int literal, count = self.propagator.capacity + 1
        self.weight = <Weight*>self.propagator.memory.take(2 * count, sizeof(Weight))
        self.current = <unsigned char*>self.propagator.memory.take(count, 1)
        self.best = <unsigned char*>self.propagator.memory.take(count, 1)
        self.softs, self.waiting = self.propagator.memory.vectors(1), self.propagator.memory.vectors(1)
        self.random, self.heaviest = (2 * seed + 1) % 2**64, max(weights.values(), default=1)
        for literal, weight in weights.items():
            self.weight[inner(literal)] = weight
        for literal in range(2, 2 * count):
            if self.weight[literal]:
                push(self.softs, literal)
                self.activity.bump(literal >> 1, 1 + <double>self.weight[literal] / self.heaviest)
        self.learning.reserve_levels(count + self.softs.size)

    def adopt_model(self):
        """Takes the model that run() has just found as the best one, between rounds."""
        self.cost = self.read_model()
        self.copy(self.current, self.best)

    def best_model(self):
        return self.best[:self.propagator.variables + 1]

    def begin_round(self, long long conflicts, bint lexicographic, double kept, int windows, bint shuffled):
        """Each call gets that many conflicts. A share of the soft literals is `kept`: those that are true go first.

        The others are chosen at random, or as some windows of neighbours in the numbering. Heavy literals go before
        light ones. Like ones are shuffled, or follow the numbering up or down from some place.
        """
        cdef int i, literal, rank, place, count = self.softs.size, span = max(1, count // max(1, windows)), start = 0
        cdef int offset = count + random_below(&self.random, count), direction = 1 - 2 * random_below(&self.random, 2)
        self.conflicts_per_call, self.lexicographic = conflicts, lexicographic
        self.propagator.backtrack(0)
        self.assumptions.size = self.waiting.size = self.given_up = self.calling = 0
        self.copy(self.best, self.current)
        for i in range(count):
            if not windows or i % span == 0:
                start = random_below(&self.random, span)
            literal = self.softs.data[i]
            place = random_below(&self.random, count) if shuffled else (offset + direction * i) % count
            rank = <int>(<double>self.weight[literal] / self.heaviest * <int>RANKS * (1 + SHUFFLE * place / count))
            if self.best[literal >> 1] != literal & 1 and (i + start) % span < kept * span:
                rank += FIRST
            push2(self.waiting, rank, literal)
        qsort(self.waiting.data, count, 2 * sizeof(int), by_pair)
        self.other_ticks += PER_SORTED * count

    def advance(self, long long ticks):
        """Goes on with the round for about that many ticks, and says whether there is more of it."""
        cdef int answer
        with nogil:
            ticks += self.work()
            while self.work() < ticks and (self.calling or self.begin_call()):
                answer = self.step(True)
                if answer != UNDECIDED or self.call_conflicts >= self.conflicts_per_call:
                    self.end_call(answer == SATISFIABLE)
        return self.calling or self.waiting.size > 0

    cdef int make_room(self, int variables) except -1:
        cdef Py_ssize_t old = <Py_ssize_t>self.propagator.capacity + 1, n
        TheorySolver.make_room(self, variables)
        n = <Py_ssize_t>self.propagator.capacity + 1
        if self.weight and n > old:
            self.weight = <Weight*>self.propagator.memory.enlarge(self.weight, 2 * old, 2 * n, sizeof(Weight))
            self.current = <unsigned char*>self.propagator.memory.enlarge(self.current, old, n, 1)
            self.best = <unsigned char*>self.propagator.memory.enlarge(self.best, old, n, 1)
        return self.learning.reserve_levels(n + self.softs.size) if self.weight else 0

    cdef int begin_call(self) except -1 nogil:
        """Says whether a false soft literal is left."""
        cdef int literal
        while self.waiting.size and not self.calling:
            self.waiting.size -= 2
            literal = self.waiting.data[self.waiting.size + 1]
            self.calling = self.current[literal >> 1] == literal & 1
            if self.calling or self.lexicographic:
                push(self.assumptions, literal)
        self.learning.assumed, self.call_conflicts = self.assumptions.size, 0
        self.modes.begin_call(self.work())
        return self.calling

    cdef void end_call(self, bint satisfiable) noexcept nogil:
        cdef Weight cost
        self.calling = False
        if satisfiable:
            cost = self.read_model()
            if cost <= self.cost:  # an equally good model is welcome: moving along a plateau is what leads out of it
                self.cost = cost
                self.copy(self.current, self.best)
            elif not self.lexicographic:
                self.copy(self.best, self.current)
        elif self.lexicographic:
            self.given_up += self.weight[self.assumptions.data[self.assumptions.size - 1]]
            if self.given_up > self.cost:
                self.waiting.size = 0
        if not satisfiable or not self.lexicographic:
            self.assumptions.size -= 1
        self.propagator.backtrack(self.assumptions.size)

    cdef int decide(self) except -2 nogil:
        cdef int literal = self.propagator.pick()
        if not literal:
            return self.decide_theory()
        if self.calling and self.weight[literal ^ 1]:
            literal ^= 1
        elif self.calling and not self.weight[literal]:
            literal = (literal | 1) - self.current[literal >> 1]
        self.other_ticks += PER_DECISION
        return self.propagator.decide(literal)

    cdef Weight read_model(self) noexcept nogil:
        """Makes the trail the current model, and returns its cost."""
        cdef int i
        cdef Weight cost = 0
        for i in range(1, self.propagator.variables + 1):
            self.current[i] = self.propagator.value[2 * i] > 0
        self.complete(self.current)
        for i in range(self.sums.integer_count):
            self.sums.integers[i].preferred = value_of(self.sums, 2 * i)
        for i in range(self.softs.size):
            if self.propagator.value[self.softs.data[i]] < 0:
                cost += self.weight[self.softs.data[i]]
        self.other_ticks += self.softs.size + self.propagator.variables // 4
        return cost

    cdef void copy(self, const unsigned char* source, unsigned char* target) noexcept nogil:
        memcpy(target, source, self.propagator.variables + 1)
