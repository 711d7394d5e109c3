"""Bounded variable addition (Manthey, Heule and Biere, 2012).

The m * n clauses "a or R", for m literals a and n rests R, give way to the m + n clauses "x implies a" and "x or R".
Each model extends to the new variable x, so later clauses may name any other. A proof defines x as "every a is true".
"""
from libc.stdlib cimport qsort

from ..memory cimport append, by_pair, outer, push, push2
from .occurrences cimport FIRST, LENGTH
from .propagator cimport log_lemma
from .records cimport CONJUNCTION, begin_record, log_word

cdef enum:
    MOST_TICKS = 1_000_000  # to look for one literal's matches, and again for its factors, so that a step is short
    MOST_MATCHES = 20_000  # of one literal; each factor reads them once more
    FEWEST_ROWS = 3  # two rows need three factors, which are rows to another literal


cdef struct Match:
    int row, literal, place


cdef class VariableAddition:
    def __init__(self, Occurrences clauses not None, int last):
        self.memory, self.propagator, self.clauses, self.last = Allocator(), clauses.propagator, clauses, last
        self.candidates, self.again, self.rows = self.memory.vectors(1), self.memory.vectors(1), self.memory.vectors(1)
        self.matches, self.factors, self.clause = self.memory.vectors(1), self.memory.vectors(1), self.memory.vectors(1)
        self.count = <int*>self.memory.take(2 * <Py_ssize_t>last + 2, sizeof(int))
        cdef int literal
        for literal in range(2, 2 * self.propagator.variables + 2):
            push(self.again, literal)

    cdef int step(self) except -1 nogil:
        cdef int literal
        cdef long long end
        if self.propagator.refuted or self.propagator.variables == self.last:
            return False
        if not self.candidates.size:
            return begin_round(self)
        self.candidates.size -= 2
        literal = -self.candidates.data[self.candidates.size + 1]
        find_matches(self, literal)
        self.factors.size = self.rows.size = 0
        push(self.factors, literal)
        end = self.clauses.ticks + MOST_TICKS
        while self.clauses.ticks < end and add_factor(self):
            pass
        if gain(self.factors.size, self.rows.size) >= self.propagator.options.addition_gain:
            replace(self, literal)
        return True


cdef inline int gain(int factors, int rows) noexcept nogil:
    return factors * rows - factors - rows


cdef int begin_round(VariableAddition self) except -1 nogil:
    cdef int i, occurrences
    for i in range(self.again.size):
        occurrences = self.clauses.live(self.again.data[i]).size
        if occurrences >= FEWEST_ROWS:
            push2(self.candidates, occurrences, -self.again.data[i])
    self.again.size = 0
    qsort(self.candidates.data, self.candidates.size // 2, 2 * sizeof(int), by_pair)
    self.clauses.ticks += 10 * self.candidates.size
    return self.candidates.size > 0


cdef int find_matches(VariableAddition self, int literal) except -1 nogil:
    cdef const Vector* rows = self.clauses.live(literal)
    cdef const int* row
    cdef long long end = self.clauses.ticks + MOST_TICKS
    cdef int i, j, rarest
    self.matches.size = 0
    for i in range(rows.size):
        if self.clauses.ticks > end or match_count(self) > MOST_MATCHES:
            break
        row, rarest = self.clauses.arena.data + rows.data[i], 0
        for j in range(FIRST, FIRST + row[LENGTH]):
            if row[j] != literal:
                self.propagator.mark[row[j]] = 1
                if not rarest or self.clauses.lists[row[j]].size < self.clauses.lists[rarest].size:
                    rarest = row[j]
        match_row(self, rows.data[i], literal, self.clauses.live(rarest))
        for j in range(FIRST, FIRST + row[LENGTH]):
            self.propagator.mark[row[j]] = 0
    return 0


cdef int match_row(VariableAddition self, int row, int literal, const Vector* places) except -1 nogil:
    """The rest of the row is marked. A clause that is there twice matches once."""
    cdef int i, j, others, other = 0, first = match_count(self), size = self.clauses.arena.data[row + LENGTH]
    cdef const int* clause
    for i in range(places.size):
        clause, others = self.clauses.arena.data + places.data[i], 0
        if clause[LENGTH] != size:
            continue
        self.clauses.ticks += size
        for j in range(FIRST, FIRST + size):
            if not self.propagator.mark[clause[j]]:
                others, other = others + 1, clause[j]
        if others == 1 and other >> 1 != literal >> 1 and not self.count[other]:
            self.count[other] = 1
            (<Match*>append(self.matches, sizeof(Match)))[0] = Match(row, other, places.data[i])
    for i in range(first, match_count(self)):
        self.count[(<Match*>self.matches.data)[i].literal] = 0
    return 0


cdef inline int match_count(VariableAddition self) noexcept nogil:
    return self.matches.size // (sizeof(Match) // sizeof(int))


cdef int add_factor(VariableAddition self) except -1 nogil:
    """Takes the literal with most matches, if that raises the gain, and drops the rows in which it has none."""
    cdef Match* matches = <Match*>self.matches.data
    cdef int i, literal, best = 0, rows = 0, kept = 0, total = match_count(self)
    self.clauses.ticks += 2 * total
    for i in range(total):
        self.count[matches[i].literal] += 1
    for i in range(self.factors.size):
        self.count[self.factors.data[i]] = 0
    for i in range(total):
        literal = matches[i].literal
        if self.count[literal] > rows or self.count[literal] == rows and literal < best:
            best, rows = literal, self.count[literal]
        self.count[literal] = 0
    if rows < 2 or gain(self.factors.size + 1, rows) <= gain(self.factors.size, self.rows.size):
        return False
    push(self.factors, best)
    self.rows.size = rows = 0
    for i in range(total):
        if matches[i].literal == best:
            push(self.rows, matches[i].row)
    for i in range(total):
        if rows + 1 < self.rows.size and matches[i].row == self.rows.data[rows + 1]:
            rows += 1
        if matches[i].row == self.rows.data[rows]:
            matches[kept] = matches[i]
            kept += 1
    self.matches.size = kept * (sizeof(Match) // sizeof(int))
    return True


cdef int replace(VariableAddition self, int literal) except -1 nogil:
    cdef const Match* matches = <Match*>self.matches.data
    cdef const int* row
    cdef int i, j, new = 2 * self.propagator.new_variable()
    cdef int[2] pair
    if self.propagator.proof:
        begin_record(self.propagator, CONJUNCTION, 1 + self.factors.size)
        log_word(self.propagator, outer(new))
        for i in range(self.factors.size):
            log_word(self.propagator, outer(self.factors.data[i]))
    for i in range(self.rows.size):
        row, self.clause.size = self.clauses.arena.data + self.rows.data[i], 0
        for j in range(FIRST, FIRST + row[LENGTH]):
            push(self.clause, new if row[j] == literal else row[j])
        log_lemma(self.propagator, self.clause.data, self.clause.size)
        self.clauses.add(self.clause.data, self.clause.size)
        self.clauses.remove(self.rows.data[i])
    for i in range(self.factors.size):
        pair[0], pair[1] = new ^ 1, self.factors.data[i]
        self.clauses.add(pair, 2)
        self.count[pair[1]] = 1
    for i in range(match_count(self)):
        if self.count[matches[i].literal]:
            self.clauses.remove(matches[i].place)
    for i in range(self.factors.size):
        self.count[self.factors.data[i]] = 0
    push(self.again, literal)
    return push2(self.again, new, new ^ 1)
