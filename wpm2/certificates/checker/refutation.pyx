"""The clauses and rows of a certificate in order, and the check that propagation derives its claims.

An axiom is taken as true. A claim must follow from the clauses before it, and a lemma too if a claim needs it.
So the check runs backwards, and prefers the clauses that are needed already (Heule, Hunt and Wetzler, 2013).
Inside, variable v has the literals 2v and 2v + 1.
"""
cimport cython
from cpython cimport array
from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport abs, calloc, free, realloc
from libc.string cimport memset

from ...errors import InputError
from .rows import Rows


cpdef enum Kind:
    AXIOM, LEMMA, CLAIM, EXCLUSION, DELETION, ROW

cdef enum:
    SIZE, FLAGS, NEXT, SEARCHED, HEADER  # of a clause in the arena, before its literals; the first two are watched

cdef enum:
    NEEDED = 1
    WATCHED = 2
    COUNTED = 4  # a row, whose literals are heaviest first. Its slack and weights are in `numbers`, from NEXT on
    NONE = 0  # no clause has this place
    LONGEST_VECTOR = 2_000_000_000

cdef enum:
    KIND, PLACE, LINE, TRAIL, STEP  # of a step; TRAIL is the trail's size before it

cdef struct Vector:
    int* data
    int size, capacity


cdef int resize(Vector* vector, long long size) except -1:
    cdef long long capacity = min(size + size // 2 + 2, LONGEST_VECTOR)
    cdef int* larger
    if size > vector.capacity:
        larger = <int*>realloc(vector.data, capacity * sizeof(int)) if size <= capacity else NULL
        if not larger:
            raise MemoryError()
        vector.data, vector.capacity = larger, capacity
    vector.size = size
    return 0


cdef inline int push(Vector* vector, int item) except -1:
    if vector.size < vector.capacity:
        vector.size += 1
    else:
        resize(vector, vector.size + 1)
    vector.data[vector.size - 1] = item
    return 0


cdef void* enlarged(void* block, size_t before, size_t after) except NULL:
    block = realloc(block, after)
    if not block:
        raise MemoryError()
    memset(<char*>block + before, 0, after - before)
    return block


@cython.final
cdef class Refutation:
    cdef readonly int variables
    cdef public long long line  # of the certificate, for the steps that are added next
    cdef size_t room  # for literals
    cdef signed char* value  # per literal: 1 true, -1 false, 0 free
    cdef char* marked  # per literal; all zero between calls
    cdef char* explained  # per true literal: whether its reasons are marked as needed
    cdef int* reason  # per true literal
    cdef Vector* watches  # at 2 * literal + NEEDED or 0: (blocker, place) pairs. Stale ones are dropped when met.
    cdef Vector arena, history, trail, clause, stack
    cdef int[2] head  # how much of the trail the other clauses, and the needed ones, have seen
    cdef int* buckets  # the clauses by their literals, chained through NEXT
    cdef size_t bucket_count, stored
    cdef int conflict  # a clause that is false with no assumption; later steps are trivial, and are not kept
    cdef int* position  # per true literal, in the trail
    cdef Vector* occurrences  # per literal: (place of a row, place of the weight in `numbers`) pairs
    cdef array.array numbers
    cdef int counted  # how much of the trail the slacks have seen
    cdef dict combinations  # the text of each lemma's, by its place
    cdef readonly object rows  # that they may cite
    cdef public set reasons  # if not None, the check puts each clause here that it takes from a row or a combination

    def __cinit__(self, int variables):
        self.numbers, self.combinations, self.rows = array.array("q"), {}, Rows()
        self.make_room(variables)
        push(&self.arena, 0)
        self.rehash(1024)

    def __dealloc__(self):
        for i in range(2 * self.room):
            free(self.watches[i].data)
        for i in range(self.room):
            free(self.occurrences[i].data)
        free(self.occurrences)
        free(self.position)
        free(self.value)
        free(self.marked)
        free(self.explained)
        free(self.reason)
        free(self.watches)
        free(self.arena.data)
        free(self.history.data)
        free(self.trail.data)
        free(self.clause.data)
        free(self.stack.data)
        free(self.buckets)

    def new_variable(self):
        self.make_room(self.variables + 1)
        return self.variables

    def load(self, array.array flat not None):
        """Adds axioms, each ended by a 0."""
        self.clause.size = 0
        for i in range(len(flat)):
            if flat.data.as_ints[i]:
                self.take(flat.data.as_ints[i])
            else:
                self.record(AXIOM)
                self.clause.size = 0

    def add(self, Kind kind, literals):
        self.clause.size = 0
        for literal in literals:
            self.take(literal)
        self.record(kind)

    def exclude(self, list known, list others):
        """Claims that at most one of all the literals is true. Of the `known` ones that has been claimed before."""
        cdef int place = self.arena.size
        self.add(EXCLUSION, known + others)
        if not self.conflict:
            self.arena.data[place + SEARCHED] = len(known)  # an exclusion is never watched

    def count(self, list addends, bound):
        """Adds an axiom: the true literals of these (weight, literal) pairs weigh at least `bound`."""
        cdef int i, place = self.arena.size, first = len(self.numbers)
        addends = sorted(addends, reverse=True)
        if bound <= 0 or self.conflict:
            return
        if max(bound, total := sum([weight for weight, _ in addends])) >= 1 << 62:
            raise InputError("this row is too heavy to propagate")
        if first + len(addends) >= LONGEST_VECTOR:
            raise MemoryError()
        self.numbers.extend([total - bound] + [weight for weight, _ in addends])
        self.add(ROW, [literal for _, literal in addends])
        self.arena.data[place + FLAGS], self.arena.data[place + NEXT] = COUNTED, first
        for i in range(self.clause.size):
            push(&self.occurrences[self.clause.data[i]], place)
            push(&self.occurrences[self.clause.data[i]], first + 1 + i)
            if self.value[self.clause.data[i]] < 0:
                self.numbers.data.as_longlongs[first] -= self.numbers.data.as_longlongs[first + 1 + i]
        self.conflict = self.force(place, 1LL << 62) or self.propagate()

    def read(self, bytes line not None, str combination=None):
        """Adds a lemma or a deletion in DRAT's text."""
        cdef const char* p = line
        cdef const char* end = p + len(line)
        cdef Kind kind = DELETION if p[0] == b"d" else LEMMA
        cdef long long number = 1
        cdef bint negative
        self.clause.size = 0
        p += kind == DELETION
        while True:
            while p[0] == b" " or p[0] == b"\t":
                p += 1
            if not number:
                break
            negative, number = p[0] == b"-", 0
            p += negative
            if not b"0" <= p[0] <= b"9":
                raise InputError("a clause must be a list of literals that ends in 0")
            while b"0" <= p[0] <= b"9" and number <= self.variables:
                number = 10 * number + p[0] - 48
                p += 1
            if number:
                self.take(-number if negative else number)
        if p != end:
            raise InputError("the line goes on after the clause's 0")
        if combination is not None and not self.conflict:
            if kind == DELETION:
                raise InputError("a clause must be a list of literals that ends in 0")
            self.combinations[self.arena.size] = combination
        self.record(kind)

    def check(self):
        """None if all claims hold, or else the line of a step that does not follow. It can be called once."""
        cdef int* step
        cdef int i, j
        self.sweep()
        if self.conflict:
            self.explain(self.conflict, 0)
        for i in range(self.history.size // STEP - 1, -1, -1):
            step = self.history.data + STEP * i
            if step[KIND] == DELETION:
                self.watch(step[PLACE])
                continue
            self.undo(step[TRAIL])
            self.line = <unsigned int>step[LINE]
            if step[KIND] == ROW:
                for j in range(self.arena.data[step[PLACE] + SIZE]):
                    self.occurrences[self.arena.data[step[PLACE] + HEADER + j]].size -= 2
                continue
            self.arena.data[step[PLACE] + FLAGS] &= ~WATCHED
            if step[KIND] != AXIOM and self.arena.data[step[PLACE] + FLAGS] & NEEDED:
                PyErr_CheckSignals()
                if not (self.excludes(step[PLACE]) if step[KIND] == EXCLUSION else self.follows(step[PLACE])):
                    return self.line
        return None

    def steps(self):
        """After the check: the kind and literals of each step, without the lemmas that no claim needs.

        An exclusion comes as a claim for each pair.
        """
        cdef int i, j, kind, place
        for i in range(self.history.size // STEP):
            kind, place = self.history.data[STEP * i + KIND], self.history.data[STEP * i + PLACE]
            if kind == AXIOM or self.arena.data[place + FLAGS] & NEEDED:
                literals = [outer(self.arena.data[place + HEADER + j]) for j in range(self.arena.data[place + SIZE])]
                if kind != EXCLUSION:
                    yield kind, literals
                    continue
                for j in range(self.arena.data[place + SEARCHED], len(literals)):
                    for other in literals[:j]:
                        yield CLAIM, list({-other: None, -literals[j]: None})
        if self.conflict:
            yield CLAIM, []

    # Forwards: keeping the clauses, and what they propagate with no assumption.

    cdef int make_room(self, int variables) except -1:
        cdef size_t old = self.room, room = 3 * <size_t>variables + 2
        if variables >= 1 << 29:
            raise MemoryError()
        if 2 * <size_t>variables + 2 > old:
            self.value = <signed char*>enlarged(self.value, old, room)
            self.marked = <char*>enlarged(self.marked, old, room)
            self.explained = <char*>enlarged(self.explained, old, room)
            self.reason = <int*>enlarged(self.reason, old * sizeof(int), room * sizeof(int))
            self.position = <int*>enlarged(self.position, old * sizeof(int), room * sizeof(int))
            self.occurrences = <Vector*>enlarged(self.occurrences, old * sizeof(Vector), room * sizeof(Vector))
            self.watches = <Vector*>enlarged(self.watches, 2 * old * sizeof(Vector), 2 * room * sizeof(Vector))
            self.room = room
        self.variables = variables
        return 0

    cdef int take(self, long long literal) except -1:
        if not literal or not -self.variables <= literal <= self.variables:
            raise InputError(f"a literal names none of the {self.variables} variables that are defined so far")
        return push(&self.clause, inner(<int>literal))

    cdef int record(self, Kind kind) except -1:
        cdef int i, place = self.arena.size, size = 0
        cdef int* literals = self.clause.data
        if self.conflict:
            return 0
        if kind != EXCLUSION and kind != ROW:  # in which a repeated literal counts twice
            for i in range(self.clause.size):
                if not self.marked[literals[i]]:
                    self.marked[literals[i]], literals[size] = True, literals[i]
                    size += 1
            self.clause.size = size
            if kind == DELETION:
                place = self.unlink()
            for i in range(size):
                self.marked[literals[i]] = False
        if kind == DELETION:
            return self.delete(place)
        resize(&self.arena, <long long>place + HEADER + self.clause.size)
        cdef int* clause = self.arena.data + place
        clause[SIZE], clause[SEARCHED] = self.clause.size, 2
        clause[FLAGS] = NEEDED if kind == CLAIM or kind == EXCLUSION else 0
        for i in range(self.clause.size):
            clause[HEADER + i] = literals[i]
        self.note(kind, place)
        return 0 if kind == EXCLUSION or kind == ROW else self.connect(place)

    cdef int note(self, Kind kind, int place) except -1:
        resize(&self.history, <long long>self.history.size + STEP)
        cdef int* step = self.history.data + self.history.size - STEP
        step[KIND], step[PLACE], step[LINE], step[TRAIL] = kind, place, <int>self.line, self.trail.size
        return 0

    cdef int connect(self, int place) except -1:
        """What is assigned now stays so for as long as this clause exists."""
        cdef int* literals = self.arena.data + place + HEADER
        cdef int i, free_literals = 0
        for i in range(self.arena.data[place + SIZE]):
            if self.value[literals[i]] > 0:
                return 0
            if self.value[literals[i]] == 0:
                literals[free_literals], literals[i] = literals[i], literals[free_literals]
                free_literals += 1
        if free_literals == 0:
            self.conflict = place
        elif free_literals == 1:
            self.assign(literals[0], place)
            self.conflict = self.propagate()
        else:
            self.watch(place)
            self.link(place)
            self.stored += 1
            if self.stored > self.bucket_count:
                self.rehash(4 * self.bucket_count)
        return 0

    cdef int delete(self, int place) except -1:
        """Keeping a clause is always sound, so an unknown one is no error, and the reason of a unit stays."""
        cdef int* clause = self.arena.data + place
        if place != NONE and not (self.value[clause[HEADER]] > 0 and self.reason[clause[HEADER]] == place):
            clause[FLAGS] &= ~WATCHED
            self.note(DELETION, place)
        return 0

    cdef int* bucket(self, const int* literals, int size) noexcept:
        cdef unsigned long long total = 0, mixed
        for i in range(size):
            mixed = literals[i] * 0x9E3779B97F4A7C15ULL
            total += (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9ULL
        return self.buckets + ((total >> 32) & (self.bucket_count - 1))

    cdef void link(self, int place) noexcept:
        cdef int* first = self.bucket(self.arena.data + place + HEADER, self.arena.data[place + SIZE])
        self.arena.data[place + NEXT], first[0] = first[0], place

    cdef int unlink(self) except -1:
        """Takes the clause whose literals are marked out of its bucket, and says where it is."""
        cdef int* link = self.bucket(self.clause.data, self.clause.size)
        cdef int* clause
        cdef int i, place
        while link[0] != NONE:
            place, clause, i = link[0], self.arena.data + link[0], 0
            while i < clause[SIZE] and self.marked[clause[HEADER + i]]:
                i += 1
            if i == clause[SIZE] == self.clause.size:
                link[0] = clause[NEXT]
                self.stored -= 1
                return place
            link = clause + NEXT
        return NONE

    cdef int rehash(self, size_t count) except -1:
        cdef int place = 1
        cdef int* buckets = <int*>calloc(count, sizeof(int))
        if not buckets:
            raise MemoryError()
        free(self.buckets)
        self.buckets, self.bucket_count = buckets, count
        while place < self.arena.size:
            if self.arena.data[place + FLAGS] & WATCHED:
                self.link(place)
            place += HEADER + self.arena.data[place + SIZE]
        return 0

    # Unit propagation.

    cdef int watch(self, int place) except -1:
        cdef int* clause = self.arena.data + place
        clause[FLAGS] |= WATCHED
        for i in range(2):
            push(&self.watches[2 * clause[HEADER + i] + (clause[FLAGS] & NEEDED)], clause[HEADER + 1 - i])
            push(&self.watches[2 * clause[HEADER + i] + (clause[FLAGS] & NEEDED)], place)
        return 0

    cdef void sweep(self) noexcept:
        """Drops the watches of deleted clauses, which get new ones when they return."""
        cdef int j, kept
        cdef int* pairs
        for i in range(2 * self.room):
            pairs, kept = self.watches[i].data, 0
            for j in range(0, self.watches[i].size, 2):
                if self.arena.data[pairs[j + 1] + FLAGS] & WATCHED:
                    pairs[kept], pairs[kept + 1] = pairs[j], pairs[j + 1]
                    kept += 2
            self.watches[i].size = kept

    cdef inline int assign(self, int literal, int reason) except -1:
        self.value[literal], self.value[literal ^ 1], self.reason[literal] = 1, -1, reason
        self.position[literal] = self.trail.size
        return push(&self.trail, literal)

    cdef void undo(self, int size) noexcept:
        cdef int i, literal
        cdef long long* numbers = self.numbers.data.as_longlongs
        cdef Vector* pairs
        while self.counted > size:
            self.counted -= 1
            pairs = &self.occurrences[self.trail.data[self.counted] ^ 1]
            for i in range(0, pairs.size, 2):
                numbers[self.arena.data[pairs.data[i] + NEXT]] += numbers[pairs.data[i + 1]]
        for i in range(size, self.trail.size):
            literal = self.trail.data[i]
            self.value[literal] = self.value[literal ^ 1] = self.explained[literal] = 0
        self.trail.size = self.head[0] = self.head[NEEDED] = size

    cdef int propagate(self) except -1:
        """A clause or a row that is false, or NONE."""
        cdef int needed, conflict = NONE
        while conflict == NONE and self.head[0] < self.trail.size:
            needed = self.head[NEEDED] < self.trail.size
            if not needed and self.counted < self.trail.size:
                conflict = self.count_next()
            else:
                self.head[needed] += 1
                conflict = self.visit(self.trail.data[self.head[needed] - 1] ^ 1, needed)
        return conflict

    cdef inline int count_next(self) except -1:
        """Takes the weight of the trail's next false literal off the slack of its rows."""
        cdef long long* numbers = self.numbers.data.as_longlongs
        cdef long long* slack
        cdef const Vector* pairs = &self.occurrences[self.trail.data[self.counted] ^ 1]
        cdef int i, conflict = NONE
        self.counted += 1
        for i in range(0, pairs.size, 2):
            slack = numbers + self.arena.data[pairs.data[i] + NEXT]
            slack[0] -= numbers[pairs.data[i + 1]]
            if conflict == NONE and slack[0] < slack[1]:
                conflict = self.force(pairs.data[i], slack[0] + numbers[pairs.data[i + 1]])
        return conflict

    cdef int force(self, int place, long long old_slack) except -1:
        """Makes the literals true that a row cannot spare. Those above its old slack have a value already."""
        cdef const int* row = self.arena.data + place
        cdef const long long* slack = self.numbers.data.as_longlongs + row[NEXT]
        cdef int i
        if slack[0] < 0:
            return place
        if row[SIZE] and slack[row[SIZE]] <= old_slack:
            for i in range(row[SIZE]):
                if slack[1 + i] <= slack[0]:
                    break
                if not self.value[row[HEADER + i]]:
                    self.assign(row[HEADER + i], place)
        return NONE

    cdef inline int visit(self, int false, int needed) except -1:
        cdef const signed char* value = self.value
        cdef Vector* watches = &self.watches[2 * false + needed]
        cdef int* arena = self.arena.data
        cdef int* pairs = watches.data
        cdef int* literals
        cdef int j, k, other, place, kept = 0, conflict = NONE
        for j in range(0, watches.size, 2):
            other, place = pairs[j], pairs[j + 1]
            if value[other] <= 0 and conflict == NONE:
                if arena[place + FLAGS] != WATCHED + needed:
                    continue
                literals = arena + place + HEADER
                other = literals[0] ^ literals[1] ^ false
                if value[other] <= 0:
                    literals[0], literals[1] = other, false
                    k = not_false(arena + place, value)
                    if k:
                        literals[1], literals[k] = literals[k], false
                        push(&self.watches[2 * literals[1] + needed], other)
                        push(&self.watches[2 * literals[1] + needed], place)
                        continue
                    if value[other] < 0:
                        conflict = place
                    else:
                        self.assign(other, place)
            pairs[kept], pairs[kept + 1] = other, place
            kept += 2
        watches.size = kept
        return conflict

    # Backwards: checking steps, and marking what they need.

    cdef int follows(self, int place) except -1:
        """Whether propagation refutes a clause's negation."""
        cdef int i, literal, root = self.trail.size
        cdef bint refuted = False
        for i in range(self.arena.data[place + SIZE]):
            literal = self.arena.data[place + HEADER + i]
            if self.value[literal] > 0:
                self.explain_literal(literal)
                refuted = True
                break
            if self.value[literal] == 0:
                self.assign(literal ^ 1, NONE)
        refuted = refuted or self.conflicts()
        if not refuted and place in self.combinations:
            refuted = self.breaks(self.combinations[place])
        self.undo(root)
        return refuted

    cdef int breaks(self, str text) except -1:
        """Whether the rows of a combination are in force, and their sum is out of reach whatever the free values."""
        cdef int literal
        cdef list used = []
        names, totals, missing = self.rows.combined(text)
        for name in names:
            used.append(inner(name))
            if self.value[inner(name)] <= 0:
                return False
        for variable, total in totals:
            literal = inner(variable) + (total < 0)
            if self.value[literal] < 0:
                used.append(literal ^ 1)
            if self.value[inner(variable)] > 0 or self.value[literal] == 0 and not literal & 1:
                missing -= total
        if missing <= 0:
            return False
        for literal in used:
            self.explain_literal(literal)
        if self.reasons is not None:
            self.reasons.add(frozenset([-outer(literal) for literal in used]))
        return True

    cdef int excludes(self, int place) except -1:
        """Whether propagation refutes each pair of some literals. One pass for a literal settles most of its pairs."""
        cdef const int* literals = self.arena.data + place + HEADER
        cdef int i, j, level, root = self.trail.size
        for i in range(max(1, self.arena.data[place + SEARCHED]), self.arena.data[place + SIZE]):
            PyErr_CheckSignals()
            if not self.refutes(literals[i]):
                level = self.trail.size
                for j in range(i):
                    if not self.refutes(literals[j]):
                        return False
                    self.undo(level)
            self.undo(root)
        return True

    cdef int refutes(self, int literal) except -1:
        if self.value[literal] < 0:
            self.explain_literal(literal ^ 1)
            return True
        if self.value[literal] == 0:
            self.assign(literal, NONE)
        return self.conflicts()

    cdef int conflicts(self) except -1:
        cdef int conflict = self.propagate()
        if conflict != NONE:
            self.explain(conflict, 0)
        return conflict != NONE

    cdef int explain_literal(self, int true) except -1:
        if not self.explained[true] and self.reason[true] != NONE:
            self.explained[true] = True
            self.explain(self.reason[true], true)
        return 0

    cdef int explain(self, int place, int forced) except -1:
        """Marks a clause as needed, and in turn the reasons of the literals that were false before it forced one."""
        cdef int* clause
        cdef int i, true, before
        cdef list reason
        while True:
            clause, before = self.arena.data + place, self.position[forced] if forced else self.trail.size
            reason = None
            if clause[FLAGS] == WATCHED:
                clause[FLAGS] |= NEEDED
                self.watch(place)
            if clause[FLAGS] != COUNTED:
                clause[FLAGS] |= NEEDED
            elif self.reasons is not None:
                reason = [outer(forced)] if forced else []
            for i in range(HEADER, HEADER + clause[SIZE]):
                true = clause[i] ^ 1
                if self.value[true] > 0 and self.position[true] < before:
                    if reason is not None:
                        reason.append(-outer(true))
                    if not self.explained[true] and self.reason[true] != NONE:
                        self.explained[true] = True
                        push(&self.stack, true)
            if reason is not None:
                self.reasons.add(frozenset(reason))
            if not self.stack.size:
                return 0
            self.stack.size -= 1
            forced = self.stack.data[self.stack.size]
            place = self.reason[forced]


cdef inline int inner(int literal) noexcept:
    return 2 * abs(literal) + (literal < 0)


cdef inline int outer(int literal) noexcept:
    return -(literal >> 1) if literal & 1 else literal >> 1


cdef inline int not_false(int* clause, const signed char* value) noexcept:
    """The index of an unwatched literal that is not false, or 0. The search goes round from its last success."""
    cdef int k
    for k in range(clause[SEARCHED], clause[SIZE]):
        if value[clause[HEADER + k]] >= 0:
            clause[SEARCHED] = k
            return k
    for k in range(2, clause[SEARCHED]):
        if value[clause[HEADER + k]] >= 0:
            clause[SEARCHED] = k
            return k
    return 0
