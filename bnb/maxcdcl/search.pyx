"""MaxCDCL's search for models below an upper bound (Algorithm 1).

What it learns holds only below that bound. So the bound may fall, but a higher one needs a new search.
"""
from cpython cimport array

from ..memory cimport Weight, inner, outer
from ..sat.activity cimport Activity
from ..sat.learning cimport Learning
from ..sat.policy cimport Policy
from ..sat.propagator cimport HEADER, NONE, SIZE, Propagator
from .lookahead cimport Lookahead
from .selection cimport Selection, note_outcome, restart_selection, selected
from .softs cimport Softs

from .softs import spare_variables


cdef class MaxCdcl:
    cdef Propagator propagator
    cdef Softs softs
    cdef Activity activity
    cdef Learning learning
    cdef Lookahead lookahead
    cdef Policy policy
    cdef Selection selection
    cdef bint looks_ahead, selective, hardening, encoding, alternates, just_hardened
    cdef int variables
    cdef unsigned char* best
    cdef Weight encoded_below, root_bound
    cdef long long phase_end, phase_length
    cdef long long decisions, lookaheads, soft_conflicts
    cdef readonly bint done
    cdef public Weight upper  # only cheaper models are sought
    cdef readonly Weight found  # the cost of model(), or -1

    def __init__(self, instance, options, Weight upper):
        cdef array.array hard = instance.hard
        cdef int i
        self.variables, self.upper, self.found, self.encoded_below = instance.variables, upper, -1, upper + 1
        self.propagator = Propagator(options.for_sat(), instance.variables, spare_variables(instance))
        self.propagator.load(hard.data.as_ints, len(hard))
        self.softs = Softs(self.propagator, instance, upper, options.at_most_one)
        self.activity = self.propagator.activity
        self.learning = Learning(self.propagator)
        self.lookahead = Lookahead(self.softs, self.activity, options)
        self.policy = Policy(self.propagator)
        self.best = <unsigned char*>self.propagator.memory.take(self.variables + 1, 1)
        self.looks_ahead, self.selective = options.lookahead != "never", options.lookahead == "selective"
        self.hardening = options.hardening
        self.encoding, self.alternates = options.cardinality_encoding, options.activity == "alternate"
        self.phase_end = self.phase_length = options.phase_propagations
        self.activity.use_lrb(options.activity == "lrb")
        self.selection.random = (2 * options.seed + 1) % 2**64
        restart_selection(&self.selection)
        for i in range(1, self.propagator.variables + 1):
            self.activity.negative[i] = self.softs.weight[2 * i] == 0

    def prefer(self, bytes model not None):
        cdef int variable
        for variable in range(1, min(len(model), self.variables + 1)):
            self.activity.negative[variable] = not model[variable]

    def run(self, long long work):
        """Searches for about `work` elementary steps, or until a model is found. Says how many it took."""
        cdef Weight found = self.found
        cdef long long start = self.work()
        if self.upper < self.encoded_below:
            self.backtrack(0)
            restart_selection(&self.selection)
            if self.encoding:
                self.softs.encode(self.upper)
            self.encoded_below = self.upper
        with nogil:
            while not self.propagator.refuted and self.found == found and self.work() < start + work:
                self.step()
        self.done = self.propagator.refuted
        return self.work() - start

    def model(self):
        return self.best[:self.variables + 1]

    @property
    def lower(self):
        """No model is cheaper than both this and `upper`."""
        return self.upper if self.done else self.root_bound

    def explain(self, decisions):
        """For tests and study: the clause of the soft conflict under some decisions, or None."""
        for name in decisions:
            if self.propagator.propagate() == NONE and self.propagator.value[inner(name)] == 0:
                self.propagator.decide(inner(name))
        if self.propagator.propagate() != NONE:
            return None
        self.softs.count()
        self.lookahead.clear()
        self.lookahead.run(self.upper)
        self.lookahead.explain(0)
        clause = [outer(self.lookahead.explanation.data[i]) for i in range(1, self.lookahead.explanation.size)]
        return clause if self.lookahead.bound >= self.upper else None

    def stats(self):
        return {
            "decisions": self.decisions,
            "conflicts": self.propagator.conflicts,
            "soft_conflicts": self.soft_conflicts,
            "propagations": self.propagator.propagations,
            "restarts": self.policy.restarts,
            "lookaheads": self.lookaheads,
            "local_cores": self.lookahead.cores,
            "hardened": self.lookahead.hardened,
            "groups": self.softs.groups,
            "counter_variables": self.softs.counter.size,
            "minimized_literals": self.learning.minimized,
            "shortened_literals": self.learning.shrunk,
            "deleted_clauses": self.policy.database.deleted,
            "vivified_clauses": self.policy.database.vivified,
        }

    cdef long long work(self) noexcept nogil:
        cdef long long propagating = (7 * self.propagator.propagations + self.propagator.visits) // 10
        return propagating + self.lookahead.scanned // 8 + self.decisions + 10 * self.propagator.conflicts

    cdef int step(self) except -1 nogil:
        cdef int conflict = self.propagator.propagate(), literal
        cdef int* clause
        cdef Weight gap
        if conflict != NONE:
            clause = self.propagator.arena.data + conflict
            return self.learn(clause + HEADER, clause[SIZE])
        self.softs.count()
        self.lookahead.clear()
        gap = self.upper - self.softs.cost
        if gap > 0 and self.policy.restarting():
            return self.restart()
        if gap > 0 and self.looks_ahead and not self.just_hardened:
            if self.propagator.levels.size == 0:
                self.lookahead.run(self.upper)
                self.root_bound = max(self.root_bound, self.lookahead.bound)
            elif not self.selective or selected(&self.selection, gap):
                self.lookaheads += 1
                self.lookahead.run(self.upper)
                note_outcome(&self.selection, gap, self.lookahead.bound >= self.upper)
        if self.lookahead.bound >= self.upper:
            self.soft_conflicts += 1
            self.lookahead.explain(self.lookahead.bound - self.upper)
            return self.learn(self.lookahead.explanation.data + 1, self.lookahead.explanation.size - 1)
        if self.hardening and self.lookahead.harden(self.upper):
            self.just_hardened = True  # a second lookahead here would find little more
            return 0
        self.just_hardened = False
        literal = self.propagator.pick()
        if literal:
            self.decisions += 1
            return self.propagator.decide(literal)
        for literal in range(1, self.variables + 1):
            self.best[literal] = self.propagator.value[2 * literal] > 0
        self.upper = self.found = self.softs.cost
        return 0

    cdef int learn(self, const int* false, int size) except -1 nogil:
        self.learning.analyze(false, size, self.propagator.options.all_uip)
        self.softs.uncount(max(0, self.propagator.size - 1))
        self.just_hardened = False
        self.policy.note_conflict(self.learning.glue)
        if self.policy.reducing():
            self.policy.reduce()
        return 0

    cdef void backtrack(self, int level) noexcept nogil:
        self.propagator.backtrack(level)
        self.softs.uncount(self.propagator.size)

    cdef int restart(self) except -1 nogil:
        self.backtrack(0)
        self.policy.restart(0)
        if self.alternates and self.propagator.propagations >= self.phase_end:
            self.phase_length *= 1 + self.activity.lrb
            self.phase_end = self.propagator.propagations + self.phase_length
            self.activity.use_lrb(not self.activity.lrb)
        return 0
