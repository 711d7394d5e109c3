"""Local search with clause weighting, for upper bounds.

It flips a variable that lowers the dynamic weight of the false clauses. Where none does, the false
clauses gain weight: hard ones always, soft ones only while the assignment is no better than the best.
"""
from .bound.subtree cimport Clause, Subtree
from .memory cimport HARD, Allocator, Vector, Weight, push, random_bits

cdef enum:
    SCALE = 64  # the dynamic weight that stands for the mean soft weight
    SAMPLE = 30  # improving variables to compare
    NOISE = 5  # per cent of the escapes that take a random variable

# On a soft clause's dynamic weight, with and without hard clauses. No one value suits all, so the tries take turns.
cdef int[3] PARTIAL_CAPS = [50, 500, 5]
cdef int[3] PLAIN_CAPS = [5, 13, 21]


cdef struct State:  # of a clause
    long long dynamic
    int true  # how many literals are
    int critical  # the exclusive or of the true literals' variables
    int place  # in its list of false clauses
    int step  # what the dynamic weight gains at a time


cdef class LocalSearch:
    cdef Allocator memory
    cdef Subtree formula
    cdef Clause* clauses
    cdef const int* literals
    cdef State* states
    cdef Vector* occurrences  # per literal
    cdef Vector* false  # the hard clauses, then the soft ones
    cdef Vector* improving  # the variables with a positive score
    cdef int* place  # per variable: 1 + its place in `improving`, or 0
    cdef long long* score
    cdef long long* flipped_at
    cdef unsigned char* value
    cdef unsigned char* best
    cdef unsigned long long random
    cdef int variables, count, tries, cap  # cap: on a soft clause's dynamic weight, in steps
    cdef bint partial
    cdef Weight cost
    cdef long long work, restart_at, patience
    cdef readonly long long flips
    cdef public Weight upper
    cdef readonly Weight found  # the cost of model(), or -1

    def __init__(self, instance, Weight upper, seed):
        cdef Allocator memory = Allocator()
        cdef Subtree formula = Subtree(instance)
        cdef int i, j, n = instance.variables
        cdef double mean = sum(instance.weights) / max(1, len(instance.weights)) or 1
        self.memory, self.formula, self.variables, self.upper, self.found = memory, formula, n, upper, -1
        self.random = (seed * 2 + 1) % 2**64
        for i in range(2, 2 * n + 2):
            if formula.unit[i]:
                formula.store(&i, 1, formula.unit[i])
        self.clauses, self.literals, self.count = <Clause*>formula.table.data, formula.literals.data, formula.count
        self.states = <State*>memory.take(self.count, sizeof(State))
        self.occurrences, self.false, self.improving = memory.vectors(2 * n + 2), memory.vectors(2), memory.vectors(1)
        self.place = <int*>memory.take(n + 1, sizeof(int))
        self.score = <long long*>memory.take(n + 1, sizeof(long long))
        self.flipped_at = <long long*>memory.take(n + 1, sizeof(long long))
        self.value, self.best = <unsigned char*>memory.take(n + 1, 1), <unsigned char*>memory.take(n + 1, 1)
        for i in range(self.count):
            for j in range(self.clauses[i].start, self.clauses[i].start + self.clauses[i].size):
                push(&self.occurrences[self.literals[j]], i)
            if self.clauses[i].weight == HARD:
                self.partial, self.states[i].step = True, SCALE
            else:
                self.states[i].step = max(1, <int>min(1e9, SCALE * (self.clauses[i].weight / mean)))
        for i in range(1, n + 1):
            self.value[i] = formula.unit[2 * i] > formula.unit[2 * i + 1]
        self.restart()

    def start_from(self, bytes model not None):
        """Continues from an assignment, which may lack the last variables."""
        cdef int variable
        for variable in range(1, min(len(model), self.variables + 1)):
            self.value[variable] = model[variable]
        self.restart()

    def run(self, long long work):
        """Walks for about `work` elementary steps, and says how many it took."""
        cdef long long start = self.work
        with nogil:
            while self.work < start + work and self.step():
                pass
        return self.work - start

    def model(self):
        return self.best[:self.variables + 1]

    cdef int step(self) except -1 nogil:
        cdef int variable
        # Copying a large model at each step of a descent would take quadratic time.
        if not self.false[0].size and self.cost < self.upper and (self.variables < 2000 or not self.improving.size):
            self.upper = self.found = self.cost
            for variable in range(self.variables + 1):
                self.best[variable] = self.value[variable]
            self.work += self.variables // 32
            self.restart_at = self.flips + self.patience
        if not self.false[0].size + self.false[1].size:
            return False
        if self.flips >= self.restart_at:
            self.tries += 1
            for variable in range(1, self.variables + 1):
                if self.found >= 0 and self.tries % 2:
                    self.value[variable] = self.best[variable]
                elif not self.partial:
                    self.value[variable] = random_bits(&self.random) & 1
            self.restart()
        return self.flip(self.best_improving() if self.improving.size else self.escape())

    cdef int restart(self) except -1 nogil:
        cdef int i, j, literal
        cdef State* state
        self.false[0].size = self.false[1].size = self.improving.size = 0
        self.cost = self.formula.constant
        self.patience = (100 if self.partial else 10) * (100 + self.variables)
        self.cap = PARTIAL_CAPS[self.tries % 3] if self.partial else PLAIN_CAPS[self.tries % 3]
        self.restart_at = self.flips + self.patience
        self.work += self.formula.literals.size
        for i in range(self.variables + 1):
            self.score[i] = self.place[i] = 0
        for i in range(self.count):
            state = self.states + i
            state.true = state.critical = 0
            state.dynamic = state.step * (1LL if self.partial else 3LL)
            for j in range(self.clauses[i].start, self.clauses[i].start + self.clauses[i].size):
                literal = self.literals[j]
                if self.value[literal >> 1] != literal & 1:
                    state.true += 1
                    state.critical ^= literal >> 1
            if state.true == 0:
                self.falsify(i)
                self.credit_all(i, state.dynamic)
            elif state.true == 1:
                self.credit(state.critical, -state.dynamic)
        return 0

    cdef inline int credit(self, int variable, long long change) except -1 nogil:
        cdef int moved
        self.score[variable] += change
        if self.score[variable] > 0:
            if not self.place[variable]:
                push(self.improving, variable)
                self.place[variable] = self.improving.size
        elif self.place[variable]:
            self.improving.size -= 1
            moved = self.improving.data[self.improving.size]
            self.improving.data[self.place[variable] - 1] = moved
            self.place[moved] = self.place[variable]
            self.place[variable] = 0
        return 0

    cdef inline int credit_all(self, int clause, long long change) except -1 nogil:
        cdef int j
        for j in range(self.clauses[clause].start, self.clauses[clause].start + self.clauses[clause].size):
            self.credit(self.literals[j] >> 1, change)
        self.work += self.clauses[clause].size
        return 0

    cdef inline int falsify(self, int clause) except -1 nogil:
        cdef bint soft = self.clauses[clause].weight < HARD
        self.states[clause].place = self.false[soft].size
        if soft:
            self.cost += self.clauses[clause].weight
        return push(&self.false[soft], clause)

    cdef inline void satisfy(self, int clause) noexcept nogil:
        cdef bint soft = self.clauses[clause].weight < HARD
        cdef Vector* false = &self.false[soft]
        false.size -= 1
        false.data[self.states[clause].place] = false.data[false.size]
        self.states[false.data[false.size]].place = self.states[clause].place
        if soft:
            self.cost -= self.clauses[clause].weight

    cdef int flip(self, int variable) except -1 nogil:
        cdef int i, clause, literal = 2 * variable + self.value[variable]  # turns true
        cdef State* state
        self.value[variable] ^= 1
        self.flips += 1
        self.flipped_at[variable] = self.flips
        self.work += 8 + self.occurrences[literal].size + self.occurrences[literal ^ 1].size
        for i in range(self.occurrences[literal].size):
            clause = self.occurrences[literal].data[i]
            state = self.states + clause
            if state.true == 0:
                self.satisfy(clause)
                self.credit_all(clause, -state.dynamic)
                self.credit(variable, -state.dynamic)
            elif state.true == 1:
                self.credit(state.critical, state.dynamic)
            state.true += 1
            state.critical ^= variable
        for i in range(self.occurrences[literal ^ 1].size):
            clause = self.occurrences[literal ^ 1].data[i]
            state = self.states + clause
            state.true -= 1
            state.critical ^= variable
            if state.true == 0:
                self.falsify(clause)
                self.credit_all(clause, state.dynamic)
                self.credit(variable, state.dynamic)
            elif state.true == 1:
                self.credit(state.critical, -state.dynamic)
        return True

    cdef inline int better(self, int a, int b) noexcept nogil:
        """The higher score, or of equal ones the longer unflipped."""
        if self.score[a] != self.score[b]:
            return a if self.score[a] > self.score[b] else b
        return a if self.flipped_at[a] < self.flipped_at[b] else b

    cdef int best_improving(self) noexcept nogil:
        cdef int i, size = self.improving.size, best = self.improving.data[0]
        for i in range(min(size, SAMPLE)):
            best = self.better(best, self.improving.data[i if size <= SAMPLE else random_bits(&self.random) % size])
        return best

    cdef int escape(self) except -1 nogil:
        """Weights the false clauses, and picks the best variable of one of them."""
        cdef int i, soft, best
        cdef Clause* clause
        cdef State* state
        cdef Vector* false
        for soft in range(2 if self.cost >= self.upper else 1):
            false = &self.false[soft]
            self.work += false.size
            for i in range(false.size):
                state = self.states + false.data[i]
                if not soft or state.dynamic < <long long>state.step * self.cap:
                    state.dynamic += state.step
                    self.credit_all(false.data[i], state.step)
        false = &self.false[not self.false[0].size]
        clause = self.clauses + false.data[random_bits(&self.random) % false.size]
        best = self.literals[clause.start + random_bits(&self.random) % clause.size] >> 1
        if random_bits(&self.random) % 100 >= NOISE:
            for i in range(clause.start, clause.start + clause.size):
                best = self.better(best, self.literals[i] >> 1)
        return best
