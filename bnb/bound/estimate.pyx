"""The lower bound at a node: conflicts of simulated propagation, then of failed literals."""
from ..memory cimport HARD
from .refutation cimport refuted
from .simulation cimport NO_CONFLICT, OPEN, UNIT, imply
from .subset cimport Mask, bit, lowest
from .subtree cimport Subtree

cdef enum:
    MOST_VISITS = 10000000  # for one node: some 50 ms. A bound that is cut short is weaker, but true


cdef class Estimate:
    def __init__(self, Subtree subtree not None, options):
        self.memory, self.node = Allocator(), Residual(subtree)
        self.simulation = Simulation(self.node, options.multiple_sources)
        self.subset = Subset(self.simulation, options.smaller_subsets)
        self.treatment = Treatment(self.subset, options)
        self.failed_literals = options.failed_literals
        self.implied_at = <long long*>self.memory.take(2 * subtree.variables + 2, sizeof(long long))
        self.refutation_budget = options.refutation_budget

    def stats(self):
        return self.treatment.counters | {
            "simulated_propagations": self.simulation.steps,
            "other_sources": self.simulation.resourced,
            "smaller_sources": self.subset.swaps,
            "failed_literals": self.failures,
            "refutations": self.refutations,
            "refutation_branches": self.refutation_branches,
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
        cdef int i, literal, budget
        cdef bint done
        cdef Weight before = -HARD // 2
        cdef Vector* pairs = self.node.pairs
        # Large weights can be moved in ever smaller pieces, almost without end.
        self.allowance = 1000 + 2 * self.node.count
        self.until = self.simulation.visits + MOST_VISITS
        self.simulation.reset()
        Estimate.exhaust(self, upper)
        # Another round is worth its time only if the last one gained a fair part of what is missing.
        while self.failed_literals and 0 < (upper - self.node.bound + 1) // 2 <= self.node.bound - before:
            before = self.node.bound
            for i in range(self.node.free.size):
                if not may_go_on(self):
                    return 0
                literal = 2 * self.node.free.data[i]
                if self.simulation.value[literal] == 0 and pairs[literal].size and pairs[literal + 1].size:
                    # The sign that is commoner in binary clauses fails less often, so less work is wasted.
                    if Estimate.probe(self, literal + (pairs[literal].size <= pairs[literal + 1].size)):
                        Estimate.exhaust(self, upper)
                        if self.node.bound >= upper:
                            return 0
        if self.refutation_budget and self.node.bound < upper < HARD and may_go_on(self):
            budget = self.refutation_budget
            done = refuted(self.simulation, upper - self.node.bound, &budget, self.until)
            self.refutation_branches += self.refutation_budget - max(0, budget)
            if done:
                self.refutations += 1
                self.node.bound = upper
        return 0

    cdef int exhaust(self, Weight upper) except -1 nogil:
        """Treats conflicts until propagation finds no more."""
        cdef int conflict, vertex
        self.epoch += 1
        while self.node.bound < upper and may_go_on(self):
            conflict = self.simulation.run()
            if conflict == NO_CONFLICT:
                break
            while conflict != NO_CONFLICT and self.node.bound < upper:
                self.allowance -= 1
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
        """Assumes a literal, and says if it failed. Max-resolution then gives a clause that implies its negation."""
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
        self.subset.build(conflict, start)
        self.simulation.truncate(start)
        uip = self.subset.first_uip() if self.subset.resolvable else 0
        if uip and self.treatment.learn_unit(uip):
            self.simulation.retract(start)
            return True
        if not self.subset.resolvable:
            return False
        self.subset.gather(self.subset.size)
        self.treatment.transform(self.subset.size, self.treatment.order, False)
        self.simulation.retract(start)
        return True

    cdef int probe_root(self) except -1 nogil:
        """MiniMaxSat's soft probing: a literal that fails within two steps gives a unit clause."""
        cdef int i, uip, conflict
        self.until = self.simulation.visits + MOST_VISITS
        for i in range(2 * self.node.free.size):
            while self.simulation.visits < self.until:
                self.simulation.visits += 1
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


cdef inline bint may_go_on(Estimate estimate) noexcept nogil:
    return estimate.allowance > 0 and estimate.simulation.visits < estimate.until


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
