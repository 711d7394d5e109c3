"""The depth-first search of ahmaxsat, and with learning that of MiniMaxSat.

Hard clauses propagate in bnb.sat. Every literal that no hard clause implied has a level of its
own, so that conflict analysis treats it as a choice.
"""
from cpython cimport array

from .bound.estimate cimport Estimate
from .bound.invariants cimport check_bound
from .bound.node cimport Residual
from .bound.subtree cimport Subtree
from .branching cimport Branching
from .sat.learning cimport Learning
from .sat.policy cimport Policy
from .sat.propagator cimport HEADER, NONE, SIZE, Propagator
from .memory cimport Allocator, Vector, Weight, outer

from .instance import Instance

cdef enum:
    MOST_CUBES = 100  # of a frontier, whose size would otherwise be quadratic in the depth


cdef struct Level:
    Weight bound  # holds for everything below the node at which this level was opened
    bint branched, open  # a real decision; one whose other branch is still to come


cdef class TreeSearch:
    cdef Allocator memory
    cdef Propagator propagator
    cdef Learning learning
    cdef Policy policy
    cdef Subtree subtree
    cdef Residual node
    cdef Estimate estimate
    cdef Branching branching
    cdef Level* levels
    cdef Vector* implied
    cdef bint learns, jeroslow, vsids, probing_due
    cdef Weight bound  # of the current node
    cdef long long decisions, nodes, scanned, hardened
    cdef unsigned char* best
    cdef readonly bint done
    cdef public bint checked  # whether each step asserts the invariants
    cdef public Weight upper  # only cheaper models are sought
    cdef readonly Weight found  # the cost of model(), or -1

    def __init__(self, instance, options, Weight upper):
        cdef array.array hard
        if options.hardening and max(instance.weights, default=0) >= upper:
            self.hardened = len(instance.weights)
            instance = with_heavy_clauses_hard(instance, upper)
            self.hardened -= len(instance.weights)
        hard = instance.hard
        self.memory, self.upper, self.found = Allocator(), upper, -1
        self.propagator = Propagator(options.for_sat(), instance.variables)
        self.propagator.load(hard.data.as_ints, len(hard))
        self.learning = Learning(self.propagator)
        self.policy = Policy(self.propagator)
        self.subtree = Subtree(instance)
        self.estimate = Estimate(self.subtree, options)
        self.node = self.estimate.node
        self.branching = Branching(self.node, options, sum(instance.weights) / max(1, len(instance.weights)) or 1)
        self.levels = <Level*>self.memory.take(instance.variables + 1, sizeof(Level))
        self.best = <unsigned char*>self.memory.take(instance.variables + 1, 1)
        self.implied = self.memory.vectors(1)
        self.learns, self.probing_due, self.done = options.learning, options.soft_probing, self.propagator.refuted
        branching = options.branching
        if branching == "mixed":  # VSIDS learns nothing unless hard clauses can resolve
            literals = set(hard)
            branching = "vsids" if any(-literal in literals for literal in literals if literal) else "jeroslow"
        self.jeroslow, self.vsids = branching == "jeroslow", branching == "vsids"
        self.node.reduce(self.propagator.value)
        self.branching.measure_jeroslow(upper)

    def run(self, long long work):
        """Searches for about `work` elementary steps, or until a model is found. Says how many it took."""
        cdef Weight found = self.found
        cdef long long start = self.work()
        with nogil:
            while not self.done and self.found == found and self.work() < start + work:
                self.step()
                if self.checked:
                    self.check_levels()
        return self.work() - start

    def model(self):
        return self.best[:self.propagator.variables + 1]

    @property
    def lower(self):
        """No model is cheaper than both this and `upper`."""
        if self.done:
            return self.upper
        for level in range(self.propagator.levels.size):
            if self.levels[level].open:
                return self.levels[level].bound
        return self.bound

    @property
    def progress(self):
        """The share of the tree that is done, if both branches of each decision were equally large."""
        cdef double share = 1, total = 0
        for level in range(self.propagator.levels.size):
            if self.levels[level].branched:
                share /= 2
                if not self.levels[level].open:
                    total += share
        return total

    def frontier(self):
        """Cubes that hold all that is left to search, largest first."""
        path, cubes = [], []
        for level in range(self.propagator.levels.size):
            if len(path) == MOST_CUBES:
                break
            if self.levels[level].branched:
                literal = outer(self.propagator.trail[self.propagator.levels.data[level]])
                if self.levels[level].open:
                    cubes.append([*path, -literal])
                path.append(literal)
        return [*cubes, path]

    def stats(self):
        return self.estimate.stats() | {
            "decisions": self.decisions,
            "hardened": self.hardened,
            "nodes": self.nodes,
            "conflicts": self.propagator.conflicts,
            "deleted_clauses": self.policy.database.deleted,
            "forced_literals": self.branching.forced,
            "dominating_units": self.branching.dominating,
            "pure_literals": self.branching.pure,
        }

    cdef long long work(self) noexcept nogil:
        return (8 * self.propagator.propagations + self.estimate.simulation.visits + self.scanned) // 8

    cdef int check_levels(self) except -1 with gil:
        cdef int level, depth = self.propagator.levels.size
        if self.done:
            return 0
        assert self.subtree.depth() == depth, "the subtree's formula is undone with the assignment"
        for level in range(depth):
            assert self.levels[level].branched or not self.levels[level].open, "only a decision has another branch"
            assert self.levels[level].bound <= self.bound, "a bound holds for all below it"
        return 0

    cdef int step(self) except -1 nogil:
        cdef int conflict = self.propagator.propagate(), literal
        if conflict != NONE:
            return self.backjump(conflict)
        self.nodes += 1
        self.scanned += self.subtree.literals.size + 4 * self.propagator.variables + 8
        self.node.reduce(self.propagator.value)
        if self.node.bound >= self.upper:
            return self.retreat()
        self.implied.size = 0
        self.branching.measure()
        self.branching.force(self.upper, self.implied)
        self.branching.dominate(self.implied)
        if not self.implied.size:
            self.node.index()
            if not self.node.free.size:
                return self.record_model()
            if self.probing_due:
                self.probing_due = False
                return self.estimate.probe_root()
            self.scanned += 2 * self.node.literals.size
            self.estimate.raise_bound(self.upper)
            if self.checked:
                check_bound(self.estimate.simulation)
            if self.node.bound >= self.upper:
                return self.retreat()
            self.branching.force(self.upper, self.implied)
        self.bound = max(self.bound, self.node.bound)
        if self.implied.size:
            return self.set_implied()
        self.decisions += 1
        if self.vsids:
            literal = self.propagator.pick()
        else:
            literal = self.branching.by_jeroslow() if self.jeroslow else self.branching.by_product()
        return self.choose(literal, True, True)

    cdef int choose(self, int literal, bint branched, bint open) except -1 nogil:
        self.levels[self.propagator.levels.size] = Level(self.bound, branched, open)
        self.subtree.open_level()
        return self.propagator.decide(literal)

    cdef int set_implied(self) except -1 nogil:
        cdef int i, literal, conflict
        for i in range(self.implied.size):
            literal = self.implied.data[i]
            if self.propagator.value[literal] < 0:
                return self.retreat()
            if self.propagator.value[literal] == 0:
                self.choose(literal, False, False)
                conflict = self.propagator.propagate()
                if conflict != NONE:
                    return self.backjump(conflict)
        return 0

    cdef int retreat(self) except -1 nogil:
        """Chronological backtracking: takes the other branch of the latest decision that has one."""
        cdef int literal, level = self.propagator.levels.size - 1
        while level >= 0 and not self.levels[level].open:
            level -= 1
        if level < 0:
            self.done = True
            return 0
        literal, self.bound = self.propagator.trail[self.propagator.levels.data[level]], self.levels[level].bound
        self.propagator.backtrack(level)
        self.subtree.backtrack(level)
        return self.choose(literal ^ 1, True, False)

    cdef int backjump(self, int conflict) except -1 nogil:
        cdef int* clause = self.propagator.arena.data + conflict
        if not self.learns:
            return self.retreat()
        self.learning.analyze(clause + HEADER, clause[SIZE], False)
        self.done = self.propagator.refuted
        if not self.done:
            self.bound = self.levels[self.propagator.levels.size].bound
            self.subtree.backtrack(self.propagator.levels.size)
            if self.policy.reducing():
                self.policy.reduce()
        return 0

    cdef int record_model(self) except -1 nogil:
        cdef int variable
        for variable in range(1, self.propagator.variables + 1):
            self.best[variable] = self.propagator.value[2 * variable] > 0
        self.upper = self.found = self.node.bound
        return self.retreat()


cdef with_heavy_clauses_hard(instance, Weight upper):
    """Hardening (MiniMaxSat, Section 5): no model cheaper than `upper` falsifies a clause that weighs as much."""
    cdef array.array flat = instance.soft, hard = array.copy(instance.hard), soft = array.clone(flat, 0, False)
    cdef Py_ssize_t start = 0, end
    weights = []
    for weight in instance.weights:
        end = start
        while flat.data.as_ints[end]:
            end += 1
        array.extend_buffer(hard if weight >= upper else soft, <char*>(flat.data.as_ints + start), end + 1 - start)
        if weight < upper:
            weights.append(weight)
        start = end + 1
    return Instance(instance.variables, hard, soft, weights)
