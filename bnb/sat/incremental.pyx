"""A SAT solver under assumptions, for core-guided search. It counts its work, and can pause anywhere.

Assumption i has level i + 1, and the trail is kept as far as a call's assumptions begin like the last one's.
"""
from cpython cimport array
from libc.stdlib cimport abs

from ..memory cimport Allocator, inner, outer, push
from .addition cimport VariableAddition
from .invariants cimport CHECKED, check_core, check_heap, check_model, check_trail, check_watches
from .modes cimport with_target_phase
from .propagator cimport HEADER, NONE, SIZE, Settings, in_long_run, log_lemma

from .options import SatOptions
from .probing import Prober
from .proof import take_proof

CHECKS_INVARIANTS = CHECKED

cdef enum:
    # What each operation counts, where reading a watch counts 1. Fitted to the time on industrial instances.
    PER_PROPAGATION = 9
    PER_DECISION = 10
    PER_LITERAL = 4
    PER_ELIMINATION_TICK = 3
    ADDITION_SOONER = 15  # times, than a run is long: clauses that are learnt before it bypass the new variables


cdef class Incremental:
    def __init__(self, **options):
        self.propagator = self.new_propagator(SatOptions(**options))
        self.activity = self.propagator.activity
        self.learning, self.policy = Learning(self.propagator), Policy(self.propagator)
        self.assumptions, self.failed = self.propagator.memory.vectors(1), self.propagator.memory.vectors(1)
        self.modes, self.extension = Modes(self.policy), ExtensionStack(self.propagator)

    @property
    def conflicts(self):
        return self.propagator.conflicts

    @property
    def ticks(self):
        return self.work()

    @property
    def variables(self):
        return self.propagator.variables

    @property
    def in_long_run(self):
        return in_long_run(self.propagator)

    def stats(self):
        return {
            "conflicts": self.propagator.conflicts,
            "stable_conflicts": self.modes.stable_conflicts,
            "decisions": self.decisions,
            "propagations": self.propagator.propagations,
            "restarts": self.policy.restarts,
            "deleted_clauses": self.policy.database.deleted,
            "vivified_clauses": self.policy.database.vivified,
            "eliminated_variables": self.extension.eliminated,
            "restored_variables": self.extension.restored,
            "added_variables": self.added_variables,
            "substituted_variables": self.substituted_variables,
        }

    def reserve(self, int variables):
        """Makes the variables up to this one known."""
        cdef int variable, known = self.propagator.variables
        self.end_elimination()
        self.make_room(max(known, variables))
        self.propagator.variables = max(known, variables)
        for variable in range(known + 1, variables + 1):
            self.activity.negative[variable] = True

    def add(self, array.array flat not None, Py_ssize_t start, Py_ssize_t most):
        """Adds the DIMACS clauses that begin in flat[start:start + most], and says where the next one begins."""
        cdef const int* literals = flat.data.as_ints
        cdef Py_ssize_t i, end = min(len(flat), start + most)
        cdef int highest = 0
        while end > start and literals[end - 1]:
            end += 1
        for i in range(start, end):
            highest = max(highest, abs(literals[i]))
        self.reserve(highest)
        self.propagator.backtrack(0)
        for i in range(start, end if self.extension.eliminated else start):
            if literals[i]:
                self.activate(literals[i])
        with nogil:
            self.propagator.load(literals + start, end - start)
        self.other_ticks += PER_LITERAL * (end - start)
        return end

    def prefer(self, literals):
        """Sets the phases to try first."""
        cdef int literal
        self.propagator.backtrack(0)
        for literal in literals:
            if abs(literal) <= self.propagator.variables:
                self.activity.negative[abs(literal)] = literal < 0
                self.modes.preferred[abs(literal)] = 1 if literal > 0 else -1
        self.other_ticks += PER_LITERAL * len(literals)

    def prefer_model(self, bytes model not None):
        cdef const unsigned char* values = model
        cdef int variable
        self.propagator.backtrack(0)
        for variable in range(1, min(len(model), self.propagator.variables + 1)):
            self.activity.negative[variable] = not values[variable]
            self.modes.preferred[variable] = 1 if values[variable] else -1

    def assume(self, list literals not None, bint core_only=False):
        """The assumptions of the following calls of run(). With `core_only`, these give up once a core is unlikely."""
        cdef int i, kept = 0, count = len(literals)
        cdef Vector* assumptions = self.assumptions
        self.end_elimination()
        while kept < min(count, assumptions.size) and assumptions.data[kept] == inner(literals[kept]):
            kept += 1
        self.propagator.backtrack(kept)
        assumptions.size = kept
        for i in range(kept, count):
            push(assumptions, self.activate(literals[i]))
        self.learning.reserve_levels(self.propagator.variables + count)
        self.learning.assumed = count
        self.other_ticks += count
        self.core_only = core_only
        self.quiet = self.call_conflicts = 0
        self.modes.begin_call(self.work())

    def run(self, long long ticks, long long conflicts):
        """1 for a model, -1 for a core, 2 if it gave up, or 0 once either budget is spent.

        With no conflicts, it only propagates.
        """
        cdef int answer
        self.end_elimination()
        with nogil:
            ticks += self.work()
            conflicts += self.propagator.conflicts
            answer = self.step(conflicts > self.propagator.conflicts)
            while answer == UNDECIDED and self.work() < ticks:
                if self.propagator.conflicts >= conflicts and not self.pending():
                    break
                answer = self.step(conflicts > self.propagator.conflicts)
        return answer

    def model(self):
        cdef bytearray values = bytearray(self.propagator.variables + 1)
        cdef unsigned char* bits = values
        cdef int variable
        for variable in range(1, self.propagator.variables + 1):
            bits[variable] = self.propagator.value[2 * variable] > 0
        self.complete(bits)
        if CHECKED:
            check_model(self.extension, self.assumptions, bits)
        self.other_ticks += self.propagator.variables // 4
        return bytes(values)

    def failed_assumptions(self):
        if CHECKED:
            check_core(self.assumptions, self.failed)
        return [outer(self.failed.data[i]) for i in range(self.failed.size)]

    def start_proof(self):
        """From now on it logs its lemmas and cores, and the clauses that it deletes."""
        self.propagator.proof = self.propagator.memory.vectors(1)

    def take_proof(self, names=None):
        """See proof.pyx."""
        return take_proof(self.propagator, names)

    def take_learnt(self):
        """The short clauses that it has learnt since the last call. It notes them from the first call on."""
        cdef int i
        clauses, clause = [], []
        self.exports = self.exports if self.exports else self.propagator.memory.vectors(1)
        for i in range(self.exports.size):
            if self.exports.data[i]:
                clause.append(outer(self.exports.data[i]))
            else:
                clauses.append(clause)
                clause = []
        self.exports.size = 0
        return clauses

    def add_learnt(self, list clauses not None):
        """Clauses that another search has learnt. It skips those with eliminated variables, and may forget any."""
        cdef Vector* clause = self.propagator.queue
        cdef int literal
        self.root()
        for literals in clauses:
            clause.size = 0
            for literal in literals:
                if 0 < abs(literal) <= self.propagator.variables and not self.extension.entry_of[abs(literal)]:
                    push(clause, inner(literal))
            if clause.size == len(literals):
                self.propagator.add(clause.data, clause.size, self.propagator.options.tier2_glue)
            self.other_ticks += PER_LITERAL * len(literals)

    def prober(self, literals):
        """For probes of these literals, until the next call."""
        self.root()
        for literal in literals:
            self.activate(literal)
        return Prober(self.propagator)

    def root(self):
        """Returns to level 0."""
        self.end_elimination()
        self.propagator.backtrack(0)
        self.propagator.refuted = self.propagator.refuted or self.propagator.propagate() != NONE

    def simplify(self, bytes frozen not None, long long step, long long most, int spare=0):
        """Probes, and eliminates variables whose byte in `frozen` is 0, for about `most` ticks at most.

        It yields after every `step` ticks. After any other call, it must not be resumed.
        The variables of the assumptions stay.

        After some search, it then takes as long again to add up to `spare` variables. These raise `variables`,
        and the caller must never name them.
        """
        cdef VariableElimination elimination
        cdef long long before, end = self.work() + most
        cdef bint more = True
        if len(frozen) <= self.propagator.variables:
            raise ValueError("`frozen` does not cover every variable")
        self.root()
        yield from self.probe(step, most // 100 * self.propagator.options.probing_effort)
        if self.propagator.refuted:
            return
        if ADDITION_SOONER * self.propagator.conflicts < self.propagator.options.long_run:
            spare = 0
        self.make_room(self.propagator.variables + spare)
        self.elimination = elimination = VariableElimination(self.propagator, self.extension, frozen)
        for i in range(self.assumptions.size):
            elimination.clauses.frozen[self.assumptions.data[i] >> 1] = True
        while more and self.work() < end:
            before = elimination.clauses.ticks
            with nogil:
                while more and PER_ELIMINATION_TICK * (elimination.clauses.ticks - before) < step:
                    more = elimination.step()
            self.other_ticks += PER_ELIMINATION_TICK * (elimination.clauses.ticks - before)
            yield
        if spare:
            yield from self.add_variables(step, most, spare)
        self.end_elimination()

    def add_variables(self, long long step, long long most, int spare):
        cdef VariableAddition addition = VariableAddition(self.elimination.clauses, self.propagator.variables + spare)
        cdef long long before, known, end = self.work() + most
        cdef bint more = True
        while more and self.work() < end:
            before, known = addition.clauses.ticks, self.propagator.variables
            with nogil:
                while more and PER_ELIMINATION_TICK * (addition.clauses.ticks - before) < step:
                    more = addition.step()
            self.other_ticks += PER_ELIMINATION_TICK * (addition.clauses.ticks - before)
            self.added_variables += self.propagator.variables - known
            yield

    def probe(self, long long step, long long most):
        """Learns the negation of each literal that propagation refutes."""
        cdef Propagator propagator = self.propagator
        cdef Allocator memory = Allocator()
        # Per literal: 1 + the number of units when another literal implied it without a conflict.
        cdef int* harmless = <int*>memory.take(2 * propagator.variables + 2, sizeof(int))
        cdef int i, literal, conflict, units
        cdef int* clause
        cdef long long pause = self.work() + step, end = self.work() + most
        for literal in range(2, 2 * propagator.variables + 2):
            units = propagator.size
            if propagator.refuted or self.work() > end:
                return
            if propagator.value[literal] or not propagator.binaries[literal ^ 1].size or harmless[literal] == units + 1:
                continue
            propagator.decide(literal)
            conflict = propagator.propagate()
            if conflict == NONE:
                for i in range(units, propagator.size):
                    harmless[propagator.trail[i]] = units + 1
                propagator.backtrack(0, False)
            else:
                clause = propagator.arena.data + conflict
                self.learning.analyze(clause + HEADER, clause[SIZE], False)
                self.root()
            if self.work() > pause:
                pause += step
                yield

    cdef Propagator new_propagator(self, options):
        return Propagator(options)

    cdef int make_room(self, int variables) except -1:
        cdef int before = self.propagator.capacity
        if variables > before:
            self.propagator.grow(max(variables, before + before // 2))
            self.learning.grow(before)
            self.extension.grow(before)
            self.modes.grow(before)
        return self.learning.reserve_levels(variables + self.assumptions.size)

    cdef int end_elimination(self) except -1:
        if self.elimination is not None:
            self.elimination.finish()
            self.activity.retire(self.extension.entry_of, self.propagator.value, self.propagator.variables)
            self.other_ticks += 2 * PER_LITERAL * self.elimination.clauses.arena.size
            self.substituted_variables += self.elimination.equivalences.substituted
            self.elimination = None
            self.root()
        return 0

    cdef int activate(self, int literal) except -1:
        if not 0 < abs(literal) <= self.propagator.variables:
            raise ValueError(f"{literal} is not a known literal")
        if self.extension.entry_of[abs(literal)]:
            self.extension.restore(abs(literal))
        return inner(literal)

    cdef long long work(self) noexcept nogil:
        cdef long long propagating = PER_PROPAGATION * self.propagator.propagations + self.propagator.visits
        return propagating + self.learning.scanned + self.extension.scanned + self.other_ticks

    cdef bint pending(self) noexcept nogil:
        return self.propagator.levels.size < self.assumptions.size or self.propagator.head < self.propagator.size

    cdef void complete(self, unsigned char* model) noexcept nogil:
        self.extension.extend(model)

    cdef int step(self, bint may_search) except -2 nogil:
        cdef int conflict, level = self.propagator.levels.size
        cdef int* clause
        if self.propagator.refuted:
            self.failed.size = 0
            return UNSATISFIABLE
        conflict = self.propagator.propagate()
        if conflict != NONE:
            clause = self.propagator.arena.data + conflict
            if not 0 < level <= self.assumptions.size:
                return self.learn(clause + HEADER, clause[SIZE])
            self.analyze_final(clause + HEADER, clause[SIZE])
            log_lemma(self.propagator, self.propagator.scratch.data, self.propagator.scratch.size)
            self.propagator.backtrack(level - 1)
            return UNSATISFIABLE
        if CHECKED:
            with gil:
                check_trail(self.propagator)
                check_watches(self.propagator)
                check_heap(self.propagator, self.extension)
        if level < self.assumptions.size:
            return self.decide_assumption(self.assumptions.data[level])
        if not may_search:
            return UNDECIDED
        if self.modes.switching(self.call_conflicts, self.work()):
            self.policy.restart(self.assumptions.size)
            self.modes.switch_mode(self.work())
            return UNDECIDED
        if self.modes.rephasing(self.call_conflicts):
            self.policy.restart(self.assumptions.size)
            self.modes.rephase(self.call_conflicts)
            return UNDECIDED
        if self.policy.restarting():
            return self.policy.restart(self.assumptions.size)
        if self.core_only and self.core_unlikely():
            return GIVEN_UP
        return self.decide()

    cdef int decide(self) except -2 nogil:
        cdef int literal = self.propagator.pick()
        if not literal:
            return self.decide_theory()
        self.quiet += 1
        self.decisions += 1
        self.other_ticks += PER_DECISION
        return self.propagator.decide(with_target_phase(self.modes, literal))

    cdef int decide_theory(self) except -2 nogil:
        return SATISFIABLE

    cdef bint core_unlikely(self) noexcept nogil:
        """The most active variables raise no conflict, so what remains is to fill in a model."""
        cdef int free = self.propagator.variables - self.extension.eliminated - self.propagator.size
        cdef const Settings* options = &self.propagator.options
        cdef long long most = options.give_up_decisions + options.give_up_per_conflict * self.call_conflicts
        return free > options.give_up_variables and self.quiet >= most

    cdef int decide_assumption(self, int assumption) except -2 nogil:
        if self.propagator.value[assumption] < 0:
            self.analyze_final(&assumption, 1)
            push(self.failed, assumption)
            push(self.propagator.scratch, assumption ^ 1)
            log_lemma(self.propagator, self.propagator.scratch.data, self.propagator.scratch.size)
            return UNSATISFIABLE
        if self.propagator.value[assumption] > 0:
            return push(self.propagator.levels, self.propagator.size)  # an empty level keeps the numbers in step
        return self.propagator.decide(assumption)

    cdef int analyze_final(self, const int* false, int count) except -1 nogil:
        cdef int i
        self.propagator.decisions_behind(false, count, self.assumptions.size)
        self.failed.size = 0
        for i in range(self.propagator.scratch.size):
            push(self.failed, self.propagator.scratch.data[i] ^ 1)
        return 0

    cdef int learn(self, const int* false, int size) except -2 nogil:
        self.modes.note_conflict()
        self.learning.analyze(false, size, self.propagator.options.all_uip)
        if self.exports and not self.propagator.refuted:
            self.export(self.learning.learnt, self.learning.glue)
        self.quiet = 0
        self.call_conflicts += 1
        self.policy.note_conflict(self.learning.glue)
        if self.policy.reducing():
            self.policy.reduce()
            self.other_ticks += self.propagator.arena.size // 2 + self.propagator.variables
        return UNDECIDED

    cdef int export(self, const Vector* learnt, int glue) except -1 nogil:
        cdef int i
        if learnt.size > self.propagator.options.export_size or glue > self.propagator.options.export_glue:
            return 0
        for i in range(learnt.size):
            push(self.exports, learnt.data[i])
        return push(self.exports, 0)
