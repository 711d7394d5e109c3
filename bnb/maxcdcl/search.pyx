"""MaxCDCL's search for models below an upper bound (Algorithm 1).

What it learns holds only below that bound. So the bound may fall, but a higher one needs a new search.
"""
from cpython cimport array

from ..memory cimport Weight, inner, outer
from ..sat.activity cimport Activity
from ..sat.core cimport HEADER, NONE, SIZE, Core
from ..sat.database cimport Database
from ..sat.learning cimport Learning
from .lookahead cimport Lookahead
from .selection cimport Selection, note_outcome, restart_selection, selected
from .softs cimport Softs

from .softs import spare_variables


cdef class MaxCdcl:
    cdef Core core
    cdef Softs softs
    cdef Activity activity
    cdef Learning learning
    cdef Lookahead lookahead
    cdef Database database
    cdef Selection selection
    cdef bint looks_ahead, selective, hardening, all_uip, vivification, encoding, alternates
    cdef bint just_hardened, vivification_due
    cdef int variables
    cdef unsigned char* best
    cdef Weight encoded_below, root_bound
    cdef double recent_glue, usual_glue
    cdef long long restarted_at, luby_index, phase_end, phase_length
    cdef long long decisions, restarts, lookaheads, soft_conflicts
    cdef readonly bint done
    cdef public Weight upper  # only cheaper models are sought
    cdef readonly Weight found  # the cost of model(), or -1

    def __init__(self, instance, options, Weight upper):
        cdef array.array hard = instance.hard
        cdef int i
        self.variables, self.upper, self.found, self.encoded_below = instance.variables, upper, -1, upper + 1
        self.core = Core(instance.variables, spare_variables(instance))
        self.core.load(hard.data.as_ints, len(hard))
        self.softs = Softs(self.core, instance, upper, options.at_most_one)
        self.activity = Activity(self.core)
        self.learning = Learning(self.core, self.activity)
        self.lookahead = Lookahead(self.softs, self.activity, options)
        self.database = Database(self.core, options.reduction_interval)
        self.best = <unsigned char*>self.core.memory.take(self.variables + 1, 1)
        self.looks_ahead, self.selective = options.lookahead != "never", options.lookahead == "selective"
        self.hardening, self.all_uip, self.vivification = options.hardening, options.all_uip, options.vivification
        self.encoding, self.alternates = options.cardinality_encoding, options.activity == "alternate"
        self.phase_end = self.phase_length = options.phase_propagations
        self.activity.use_lrb(options.activity == "lrb")
        self.selection.random = (2 * options.seed + 1) % 2**64
        restart_selection(&self.selection)
        for i in range(1, self.core.variables + 1):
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
            while not self.core.refuted and self.found == found and self.work() < start + work:
                self.step()
        self.done = self.core.refuted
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
            if self.core.propagate() == NONE and self.core.value[inner(name)] == 0:
                self.core.decide(inner(name))
        if self.core.propagate() != NONE:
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
            "conflicts": self.core.conflicts,
            "soft_conflicts": self.soft_conflicts,
            "propagations": self.core.propagations,
            "restarts": self.restarts,
            "lookaheads": self.lookaheads,
            "local_cores": self.lookahead.cores,
            "hardened": self.lookahead.hardened,
            "groups": self.softs.groups,
            "counter_variables": self.softs.counter.size,
            "minimized_literals": self.learning.minimized,
            "shortened_literals": self.learning.shortened,
            "deleted_clauses": self.database.deleted,
            "vivified_clauses": self.database.vivified,
        }

    cdef long long work(self) noexcept nogil:
        cdef long long propagating = (7 * self.core.propagations + self.core.visits) // 10
        return propagating + self.lookahead.scanned // 8 + self.decisions + 10 * self.core.conflicts

    cdef int step(self) except -1 nogil:
        cdef int conflict = self.core.propagate(), literal
        cdef int* clause
        cdef Weight gap
        if conflict != NONE:
            clause = self.core.arena.data + conflict
            return self.learn(clause + HEADER, clause[SIZE])
        self.softs.count()
        self.lookahead.clear()
        gap = self.upper - self.softs.cost
        if gap > 0 and self.restart_due():
            return self.restart()
        if gap > 0 and self.looks_ahead and not self.just_hardened:
            if self.core.levels.size == 0:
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
        literal = self.activity.pick()
        if literal:
            self.decisions += 1
            return self.core.decide(literal)
        for literal in range(1, self.variables + 1):
            self.best[literal] = self.core.value[2 * literal] > 0
        self.upper = self.found = self.softs.cost
        return 0

    cdef int learn(self, const int* false, int size) except -1 nogil:
        self.learning.resolve(false, size, self.all_uip)
        self.softs.uncount(max(0, self.core.size - 1))
        self.just_hardened = False
        self.recent_glue += (self.learning.glue - self.recent_glue) / 32
        self.usual_glue += (self.learning.glue - self.usual_glue) / min(self.core.conflicts + 1, 8192)
        if self.database.due() and not self.core.refuted:
            self.database.reduce()
            self.vivification_due = self.vivification
        return 0

    cdef void backtrack(self, int level) noexcept nogil:
        self.activity.backtrack(level)
        self.softs.uncount(self.core.size)

    cdef bint restart_due(self) noexcept nogil:
        """By the Luby sequence under LRB, and when the glue of new clauses rises under VSIDS."""
        cdef long long conflicts = self.core.conflicts - self.restarted_at
        if self.activity.lrb:
            return conflicts >= 100 * luby(self.luby_index + 1)
        return conflicts >= 50 and (self.recent_glue > 1.15 * self.usual_glue or conflicts > 5000)

    cdef int restart(self) except -1 nogil:
        self.backtrack(0)
        self.restarts += 1
        self.restarted_at = self.core.conflicts
        self.luby_index += self.activity.lrb
        if self.vivification_due:
            self.vivification_due = False
            self.database.vivify()
        if self.alternates and self.core.propagations >= self.phase_end:
            self.phase_length *= 1 + self.activity.lrb
            self.phase_end = self.core.propagations + self.phase_length
            self.activity.use_lrb(not self.activity.lrb)
        return 0


cdef long long luby(long long index) noexcept nogil:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1."""
    cdef long long block = 1
    while block < index:
        block = 2 * block + 1
    return (block + 1) // 2 if block == index else luby(index - block // 2)
