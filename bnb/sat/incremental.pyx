"""A SAT solver under assumptions, for core-guided search. It counts its work, and can pause anywhere.

Assumption i has level i + 1, and the trail is kept as far as a call's assumptions begin like the last one's.
"""
from cpython cimport array
from libc.stdlib cimport abs

from ..memory cimport Memory, Vector, inner, outer, push
from .activity cimport Activity
from .core cimport DELETION, HEADER, NONE, SIZE, Core, log_lemma
from .database cimport Database
from .elimination cimport Elimination, extend
from .learning cimport Learning

cdef enum:
    UNSATISFIABLE = -1
    UNDECIDED = 0
    SATISFIABLE = 1
    GIVEN_UP = 2

cdef enum:
    REDUCTION_INTERVAL = 2000  # conflicts
    SHORTEST_RUN = 50  # conflicts between restarts
    LONGEST_RUN = 5000
    RESTART_MARGIN = 115  # per cent of the usual glue, which the recent glue must exceed
    # A call for a core alone gives up after so many decisions without a conflict, and more for each conflict so far.
    QUIET_DECISIONS = 50
    QUIET_PER_CONFLICT = 30
    MANY_FREE = 300  # variables; with fewer, searching to the end is cheap, and finds cores that are worth it
    PROBING_SHARE = 4  # failed literals get one part in this many of a simplification's budget
    # What each operation counts, where reading a watch counts 1. Fitted to the time on industrial instances.
    PER_PROPAGATION = 9
    PER_DECISION = 10
    PER_LITERAL = 4
    PER_ELIMINATION_TICK = 3
    LONGEST_WORD = 12  # characters of a literal in a proof, with its sign and a space


cdef char* write_word(char* end, int word) noexcept:
    """Appends a literal, the 0 that ends a line, or the mark of a deletion."""
    cdef int i, digits = 1, rest = abs(word)
    if word == DELETION:
        end[0], end[1] = b"d", b" "
        return end + 2
    if word < 0:
        end[0] = b"-"
        end += 1
    while rest >= 10:
        digits, rest = digits + 1, rest // 10
    rest = abs(word)
    for i in range(digits - 1, -1, -1):
        end[i], rest = ord("0") + rest % 10, rest // 10
    end[digits] = ord(" ") if word else ord("\n")
    return end + digits + 1


cdef class Incremental:
    cdef readonly Core core
    cdef Activity activity
    cdef Learning learning
    cdef Database database
    cdef bint core_only
    cdef long long quiet, call_conflicts  # decisions since the last conflict; conflicts since assume()
    cdef Vector* assumptions
    cdef Vector* failed  # the last core
    cdef Vector* removed  # the clauses of eliminated variables
    cdef readonly int eliminated
    cdef double recent_glue, usual_glue
    cdef bint vivification_due
    cdef long long restarted_at, other_ticks

    def __init__(self, int reduction_interval=REDUCTION_INTERVAL):
        self.core = Core(0)
        self.activity = Activity(self.core)
        self.learning = Learning(self.core, self.activity)
        self.database = Database(self.core, reduction_interval)
        self.assumptions, self.failed = self.core.memory.vectors(1), self.core.memory.vectors(1)
        self.removed = self.core.memory.vectors(1)

    @property
    def conflicts(self):
        return self.core.conflicts

    @property
    def ticks(self):
        return self.work()

    def reserve(self, int variables):
        """Makes the variables up to this one known."""
        cdef int variable, before = self.core.capacity, known = self.core.variables
        if variables > before:
            self.core.grow(max(variables, before + before // 2))
            self.activity.grow(before)
            self.learning.grow(before)
        self.core.variables = max(known, variables)
        self.learning.reserve_levels(self.core.variables + self.assumptions.size)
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
        self.activity.backtrack(0)
        self.core.load(literals + start, end - start)
        self.other_ticks += PER_LITERAL * (end - start)
        return end

    def prefer(self, literals):
        """Sets the phases to try first."""
        cdef int literal
        self.activity.backtrack(0)
        for literal in literals:
            if abs(literal) <= self.core.variables:
                self.activity.negative[abs(literal)] = literal < 0
        self.other_ticks += PER_LITERAL * len(literals)

    def prefer_model(self, bytes model not None):
        cdef const unsigned char* values = model
        cdef int variable
        self.activity.backtrack(0)
        for variable in range(1, min(len(model), self.core.variables + 1)):
            self.activity.negative[variable] = not values[variable]

    def assume(self, list literals not None, bint core_only=False):
        """The assumptions of the following calls of run(). With `core_only`, these give up once a core is unlikely."""
        cdef int i, literal, kept = 0, count = len(literals)
        cdef Vector* assumptions = self.assumptions
        while kept < min(count, assumptions.size) and assumptions.data[kept] == inner(literals[kept]):
            kept += 1
        self.activity.backtrack(kept)
        assumptions.size = kept
        for i in range(kept, count):
            literal = literals[i]
            if not 0 < abs(literal) <= self.core.variables:
                raise ValueError(f"{literal} is not a known literal")
            push(assumptions, inner(literal))
        self.learning.reserve_levels(self.core.variables + count)
        self.learning.assumed = count
        self.other_ticks += count
        self.core_only = core_only
        self.quiet = self.call_conflicts = 0

    def run(self, long long ticks, long long conflicts):
        """1 for a model, -1 for a core, 2 if it gave up, or 0 once either budget is spent.

        With no conflicts, it only propagates.
        """
        cdef int answer
        with nogil:
            ticks += self.work()
            conflicts += self.core.conflicts
            answer = self.step(conflicts > self.core.conflicts)
            while answer == UNDECIDED and self.work() < ticks and (self.core.conflicts < conflicts or self.pending()):
                answer = self.step(conflicts > self.core.conflicts)
        return answer

    def model(self):
        cdef bytearray values = bytearray(self.core.variables + 1)
        cdef unsigned char* bits = values
        cdef int variable
        for variable in range(1, self.core.variables + 1):
            bits[variable] = self.core.value[2 * variable] > 0
        extend(self.removed, bits)
        self.other_ticks += self.core.variables // 4 + self.removed.size
        return bytes(values)

    def failed_assumptions(self):
        return [outer(self.failed.data[i]) for i in range(self.failed.size)]

    def start_proof(self):
        """From now on it logs its lemmas and cores, and the clauses that it deletes."""
        self.core.proof = self.core.memory.vectors(1)

    def take_proof(self):
        """What was logged since the last call, as DRAT text."""
        cdef Vector* proof = self.core.proof
        cdef bytearray text = bytearray(LONGEST_WORD * <Py_ssize_t>proof.size)
        cdef char* start = text
        cdef char* end = start
        for i in range(proof.size):
            end = write_word(end, proof.data[i])
        proof.size = 0
        return start[:end - start]

    def root(self):
        """Returns to level 0."""
        self.activity.backtrack(0)
        self.core.refuted = self.core.refuted or self.core.propagate() != NONE

    def simplify(self, bytes frozen not None, long long step, long long most):
        """Probes, and eliminates variables whose byte in `frozen` is 0, for about `most` ticks at most.

        It yields after every `step` ticks. The solver must not be used before this ends or is closed.
        """
        cdef Elimination elimination
        cdef long long before, end = self.work() + most
        cdef bint more = True
        if len(frozen) <= self.core.variables:
            raise ValueError("`frozen` does not cover every variable")
        self.root()
        yield from self.probe(step, most // PROBING_SHARE)
        if self.core.refuted:
            return
        elimination = Elimination(self.core)
        elimination.frozen, elimination.removed = frozen, self.removed
        try:
            while more and self.work() < end:
                before = elimination.clauses.ticks
                with nogil:
                    while more and PER_ELIMINATION_TICK * (elimination.clauses.ticks - before) < step:
                        more = elimination.step()
                self.other_ticks += PER_ELIMINATION_TICK * (elimination.clauses.ticks - before)
                yield
        except GeneratorExit:
            pass  # the core still needs its clauses back
        elimination.finish()
        self.activity.retire(elimination.gone)
        self.eliminated += elimination.eliminated
        self.other_ticks += 2 * PER_LITERAL * elimination.clauses.arena.size
        self.root()

    def probe(self, long long step, long long most):
        """Learns the negation of each literal that propagation refutes."""
        cdef Core core = self.core
        cdef Memory memory = Memory()
        # Per literal: 1 + the number of units when another literal implied it without a conflict.
        cdef int* harmless = <int*>memory.take(2 * core.variables + 2, sizeof(int))
        cdef int i, literal, conflict, units
        cdef long long pause = self.work() + step, end = self.work() + most
        for literal in range(2, 2 * core.variables + 2):
            units = core.size
            if core.refuted or self.work() > end:
                return
            if core.value[literal] or not core.binaries[literal ^ 1].size or harmless[literal] == units + 1:
                continue
            core.decide(literal)
            conflict = core.propagate()
            if conflict == NONE:
                for i in range(units, core.size):
                    harmless[core.trail[i]] = units + 1
                core.backtrack(0)
            else:
                self.learning.resolve(core.arena.data + conflict + HEADER, core.arena.data[conflict + SIZE], False)
                self.root()
            if self.work() > pause:
                pause += step
                yield

    cdef long long work(self) noexcept nogil:
        return PER_PROPAGATION * self.core.propagations + self.core.visits + self.learning.scanned + self.other_ticks

    cdef bint pending(self) noexcept nogil:
        return self.core.levels.size < self.assumptions.size or self.core.head < self.core.size

    cdef int step(self, bint may_search) except -2 nogil:
        cdef int conflict, literal, level = self.core.levels.size
        cdef int* clause
        if self.core.refuted:
            self.failed.size = 0
            return UNSATISFIABLE
        conflict = self.core.propagate()
        if conflict != NONE:
            clause = self.core.arena.data + conflict
            if not 0 < level <= self.assumptions.size:
                return self.learn(clause + HEADER, clause[SIZE])
            self.blame(clause + HEADER, clause[SIZE])
            log_lemma(self.core, self.core.scratch.data, self.core.scratch.size)
            self.activity.backtrack(level - 1)
            return UNSATISFIABLE
        if level < self.assumptions.size:
            return self.place(self.assumptions.data[level])
        if not may_search:
            return UNDECIDED
        if self.restart_due():
            return self.restart()
        if self.core_only and self.core_unlikely():
            return GIVEN_UP
        literal = self.activity.pick()
        if not literal:
            return SATISFIABLE
        self.quiet += 1
        self.other_ticks += PER_DECISION
        return self.core.decide(literal)

    cdef bint core_unlikely(self) noexcept nogil:
        """The most active variables raise no conflict, so what remains is to fill in a model."""
        cdef int free = self.core.variables - self.eliminated - self.core.size
        return free > MANY_FREE and self.quiet >= QUIET_DECISIONS + QUIET_PER_CONFLICT * self.call_conflicts

    cdef int place(self, int assumption) except -2 nogil:
        if self.core.value[assumption] < 0:
            self.blame(&assumption, 1)
            push(self.failed, assumption)
            push(self.core.scratch, assumption ^ 1)
            log_lemma(self.core, self.core.scratch.data, self.core.scratch.size)
            return UNSATISFIABLE
        if self.core.value[assumption] > 0:
            return push(self.core.levels, self.core.size)  # an empty level keeps the numbers in step
        return self.core.decide(assumption)

    cdef int blame(self, const int* false, int count) except -1 nogil:
        cdef int i
        self.core.decisions_behind(false, count, self.assumptions.size)
        self.failed.size = 0
        for i in range(self.core.scratch.size):
            push(self.failed, self.core.scratch.data[i] ^ 1)
        return 0

    cdef int learn(self, const int* false, int size) except -2 nogil:
        self.learning.resolve(false, size, True)
        self.quiet = 0
        self.call_conflicts += 1
        self.recent_glue += (self.learning.glue - self.recent_glue) / 32
        self.usual_glue += (self.learning.glue - self.usual_glue) / min(self.core.conflicts + 1, 8192)
        if self.database.due() and not self.core.refuted:
            self.database.reduce()
            self.other_ticks += self.core.arena.size // 2 + self.core.variables
            self.vivification_due = True
        return UNDECIDED

    cdef bint restart_due(self) noexcept nogil:
        cdef long long conflicts = self.core.conflicts - self.restarted_at
        if 100 * self.recent_glue > RESTART_MARGIN * self.usual_glue:
            return conflicts >= SHORTEST_RUN
        return conflicts >= LONGEST_RUN

    cdef int restart(self) except -2 nogil:
        self.activity.backtrack(0 if self.vivification_due else self.assumptions.size)
        self.restarted_at = self.core.conflicts
        if self.vivification_due:
            self.vivification_due = False
            self.database.vivify()
        return UNDECIDED
