"""The lower bound at a node: conflicts of simulated propagation, then of failed literals."""
from ..memory cimport HARD, push
from .simulation cimport NO_CONFLICT, OPEN, UNIT, imply
from .subset cimport Mask, bit, lowest
from .subtree cimport Subtree

import os

cdef class Estimate:
    def __init__(self, Subtree subtree not None, options):
        self.memory, self.node = Memory(), Node(subtree)
        self.simulation = Simulation(self.node, options.multiple_sources)
        self.subset = Subset(self.simulation, options.smaller_subsets)
        self.treatment = Treatment(self.subset, options)
        self.failed_literals = options.failed_literals
        self.implied_at = <long long*>self.memory.take(2 * subtree.variables + 2, sizeof(long long))
        self.keys = <long long*>self.memory.take(2 * subtree.variables + 2, sizeof(long long))
        self.lemma = self.memory.vectors(1)
        for i, d in enumerate([0, 0, 1, 0, 0, 0, 0, 0]):
            self.X[i] = int(os.environ.get(f"X{i}", d))

    def stats(self):
        return self.treatment.counters | {
            "simulated_propagations": self.simulation.steps,
            "other_sources": self.simulation.resourced,
            "smaller_sources": self.subset.swaps,
            "failed_literals": self.failures,
            "probed_units": self.probed_units,
        }

    def at_root(self, assignment=()):
        """The bound under some true DIMACS literals, for tests and study. Its transformations stay."""
        cdef signed char* value = <signed char*>self.memory.take(2 * self.node.variables + 2, 1)
        for literal in assignment:
            value[2 * abs(literal) + (literal < 0)], value[2 * abs(literal) + (literal > 0)] = 1, -1
        self.node.reduce(value)
        self.node.index()
        self.raise_bound(HARD)
        return None if self.node.bound == HARD else self.node.bound

    cdef int raise_bound(self, Weight upper) except -1 nogil:
        """Raises node.bound, but no further than needed to reach `upper`."""
        cdef int i, literal, fewer, rounds = 0
        cdef Weight before = -1
        cdef Vector* pairs = self.node.pairs
        if self.X[1]:
            order_units(self)
        self.simulation.reset()
        Estimate.exhaust(self, upper)
        while self.failed_literals and self.node.bound > before and rounds <= self.X[3]:
            rounds += 1
            before = self.node.bound
            for i in range(self.node.free.size):
                if self.node.bound >= upper:
                    return 0
                literal = 2 * self.node.free.data[i]
                literal += pairs[literal].size > pairs[literal + 1].size  # the sign that implies more
                literal ^= self.X[4] & 1
                fewer = min(pairs[literal].size, pairs[literal ^ 1].size) // 2
                if self.simulation.value[literal] == 0 and fewer >= self.X[2]:
                    if Estimate.probe(self, literal) or (self.X[4] & 2 and Estimate.probe(self, literal ^ 1)):
                        Estimate.exhaust(self, upper)
        return 0

    cdef int exhaust(self, Weight upper) except -1 nogil:
        """Treats conflicts until propagation finds no more."""
        cdef int conflict, vertex
        self.epoch += 1
        while self.node.bound < upper:
            conflict = self.simulation.run()
            if conflict == NO_CONFLICT:
                break
            while conflict != NO_CONFLICT and self.node.bound < upper:
                self.subset.build(conflict, 0)
                vertex = self.treatment.treat()
                self.simulation.retract(self.simulation.position[self.subset.literal[vertex] >> 1])
                conflict = NO_CONFLICT
                if vertex + 1 < self.subset.size:  # a new unit clause contradicts the first UIP
                    self.simulation.false_unit = self.subset.literal[vertex + 1] ^ 1
                    if self.simulation.value[self.simulation.false_unit] < 0:
                        conflict = UNIT
        return 0

    cdef int probe(self, int literal) except -1 nogil:
        """Assumes a literal, and says if it failed. Its negation then has a source."""
        cdef int i, uip, conflict, start = self.simulation.size
        if self.implied_at[literal] == self.epoch:
            return False
        imply(self.simulation, literal, OPEN)
        conflict = self.simulation.propagate()
        if conflict == NO_CONFLICT:
            for i in range(start, self.simulation.size):
                self.implied_at[self.simulation.trail[i]] = self.epoch
            self.simulation.truncate(start)
            return False
        self.failures += 1
        self.subset.build(conflict, 0 if self.X[0] == 2 else start)
        self.simulation.truncate(start)
        uip = self.subset.first_uip() if self.subset.resolvable else 0
        if uip and not self.X[5] and self.treatment.learn_unit(uip):
            self.simulation.retract(start)
            return True
        if self.X[0] == 3:
            imply(self.simulation, literal ^ 1, OPEN)
            conflict = self.simulation.propagate()
            self.simulation.truncate(start)
            if conflict == NO_CONFLICT:
                return False
        if self.X[0] == 1 or self.X[0] == 2:
            if not self.subset.resolvable:
                return False
            self.subset.gather(self.subset.size)
            self.treatment.transform(self.subset.size, self.treatment.order, False)
            self.simulation.retract(self.simulation.position[self.subset.literal[self.subset.size - 1] >> 1] if self.X[0] == 2 else start)
            return True
        self.subset.gather(self.subset.size)
        self.lemma.size = 0
        for i in range(1, self.subset.size):
            if self.subset.source[i] == OPEN:
                push(self.lemma, self.subset.literal[i] ^ 1)
        imply(self.simulation, literal ^ 1,
              self.node.store(self.lemma.data, self.lemma.size, HARD, -2 - self.simulation.supports.size))
        push(self.simulation.supports, self.subset.premises.size)
        for i in range(self.subset.premises.size):
            push(self.simulation.supports, self.subset.premises.data[i])
        return True

    cdef int probe_root(self) except -1 nogil:
        """MiniMaxSat's soft probing: a literal that fails within two steps gives a unit clause."""
        cdef int i, uip, conflict
        for i in range(2 * self.node.free.size):
            while True:
                self.simulation.reset()
                imply(self.simulation, 2 * self.node.free.data[i // 2] + i % 2, OPEN)
                conflict = self.simulation.propagate()
                if conflict < 0:
                    break
                self.subset.build(conflict, 0)
                uip = self.subset.first_uip() if self.subset.resolvable else 0
                if not uip or depth(self.subset, uip) > 2:
                    break
                self.subset.gather(uip)
                self.treatment.transform(uip, self.treatment.order, True)
                self.probed_units += 1
                if self.subset.weight == HARD:
                    break
        return 0


cdef int depth(Subset subset, int uip) noexcept nogil:
    """The most propagation steps between a first UIP and the conflict."""
    cdef Mask layer = subset.predecessors[0] & ~bit(uip), following
    cdef int steps = 0
    while layer:
        following = 0
        while layer:
            following |= subset.predecessors[lowest(layer)]
            layer &= layer - 1
        layer, steps = following & ~bit(uip), steps + 1
    return steps


cdef void order_units(Estimate self) noexcept nogil:
    cdef int* units = self.node.units.data
    cdef int i, j, literal
    cdef long long key
    for i in range(self.node.units.size):
        literal = units[i]
        key = self.node.pairs[literal ^ 1].size
        if self.X[1] == 2:
            key = -key
        elif self.X[1] == 3:
            key = self.node.unit[literal]
        elif self.X[1] == 4:
            key = -self.node.unit[literal]
        elif self.X[1] == 5:
            key = key * self.node.unit[literal]
        elif self.X[1] == 6:
            key = -(key * 1000 // self.node.unit[literal])
        self.keys[literal] = key
        j = i
        while j and self.keys[units[j - 1]] < key:
            units[j] = units[j - 1]
            j -= 1
        units[j] = literal
