"""Clique cuts: at most one is true of some literals, each of which makes the others false by propagation.

A clause of three literals, such as a soft binary clause, is an edge too, with its third literal as an escape. If k
members are true, so are the escapes of all edges among them, and those are at least k - 1.

And if each member of a clique implies a clause, their sum is at most that of the union of those clauses.
"""
from cpython cimport array
from libc.stdint cimport int64_t

from .rows cimport Rows, Sum, zeros
from .table cimport Table
from .trail cimport Trail

from .reasons import Clique

cdef array.array INTS = array.array("i")
cdef int SHORT = 30  # literals of a clause that is merged with others
cdef double MARGIN = 0.02  # that the point must gain from an escape's edge, and lose to a cut


def clique_cuts(Trail trail, Table table, Rows cuts, int64_t ticks):
    """Grows a clique greedily from each undecided literal, for about that many ticks."""
    cdef Cliques cliques = Cliques(trail, table, trail.rows.ticks + ticks)
    cdef int literal
    seeds = [(abs(table.point[literal] - 0.5), literal) for literal in table.undecided_literals(trail)]
    for _, literal in sorted(seeds):
        if trail.rows.ticks > cliques.until:
            break
        if cliques.grow(literal, {}):
            cuts.put(cliques.cut, True, Clique(cliques.members))
        cliques.merge_clauses(literal, cuts)
        escapes = cliques.escapes_from(literal)
        for other in escapes:
            if other > literal and trail.rows.ticks < cliques.until and cliques.grow(literal, escapes, other):
                cuts.put(cliques.cut, True, Clique(cliques.members))


cdef class Cliques:
    cdef list memory
    cdef Trail trail
    cdef Table table
    cdef Sum cut
    cdef int64_t until
    cdef dict exclusions, escapes  # by literal, as they are needed
    cdef char* mark
    cdef char* united  # of each literal whose column the cut has: whether it is in the union of clauses
    cdef int* candidate  # the first `count` have an edge to every member
    cdef int count
    cdef double* gain  # of each candidate literal: its value, less those of its escapes
    cdef dict owed  # its escapes, each with the member at the edge's other end
    cdef dict members  # in order, each with its edges to later ones that have an escape, as clauses

    def __init__(self, Trail trail, Table table, int64_t until):
        cdef int literals = 2 * trail.rows.columns
        self.memory, self.trail, self.table, self.until = [], trail, table, until
        self.cut, self.exclusions, self.escapes = Sum(trail.rows), {}, {}
        self.mark = <char*>zeros(self.memory, literals, 1)
        self.united = <char*>zeros(self.memory, literals, 1)
        self.candidate = <int*>zeros(self.memory, literals, sizeof(int))
        self.gain = <double*>zeros(self.memory, literals, sizeof(double))

    cdef array.array excluded_by(self, int literal):
        """After a conflict these are only some of them."""
        cdef Trail trail = self.trail
        cdef int i, count = 0, root = trail.size
        cdef array.array excluded = self.exclusions.get(literal)
        if excluded is None:
            trail.assume(literal)
            excluded = self.exclusions[literal] = array.clone(INTS, trail.size - root - 1, False)
            for i in range(root + 1, trail.size):
                excluded.data.as_ints[count] = trail.rises[i].literal ^ 1
                count += trail.rows.span[trail.rises[i].literal >> 1] == 1
            array.resize_smart(excluded, count)
            trail.undo(root)
        return excluded

    cdef dict escapes_from(self, int literal):
        """For free literals that it excludes unless a third is true, which is nearly false at the point, that one."""
        cdef Trail trail = self.trail
        cdef const double* point = self.table.point
        cdef const int* clause
        cdef int i, row, first, second
        if literal in self.escapes:
            return self.escapes[literal]
        cdef dict escapes = {}
        self.escapes[literal] = escapes
        for i in range(trail.first[literal ^ 1], trail.first[(literal ^ 1) + 1]):
            row = trail.occurrences[i].row
            if trail.rows.start[row + 1] - trail.rows.start[row] == 3 and trail.rows.is_clause(row):
                clause = &trail.rows.literal[trail.rows.start[row]]
                first, second = clause[clause[0] == literal ^ 1], clause[2 - (clause[2] == literal ^ 1)]
                if point[first] < point[second]:
                    first, second = second, first
                if point[second] + MARGIN < min(point[literal], point[first ^ 1]) and not trail.value[first]:
                    escapes[first ^ 1] = second
        trail.rows.ticks += 8 * (trail.first[(literal ^ 1) + 1] - trail.first[literal ^ 1])
        return escapes

    cdef bint grow(self, int seed, dict escapes, int second=-1) except -1:
        """Leaves the cut in `cut`, if the point breaks it. It uses escapes only if the seed's are given."""
        cdef array.array excluded = self.excluded_by(seed)
        cdef int i, best = second
        cdef double reachable, value = self.table.point[seed]
        self.count, self.owed, self.members = 0, {}, {seed: []}
        for i in range(len(excluded)):
            self.enlist(excluded.data.as_ints[i])
        for i in escapes:
            if not self.mark[i]:
                self.enlist(i)
                self.owe(i, escapes[i], seed)
        for i in range(self.count):
            self.mark[self.candidate[i]] = False
        self.cut.clear()
        self.cut.bound = -1
        self.cut.add(seed, -1)
        while self.count and (self.trail.rows.ticks < self.until or value <= 1):
            if best < 0:
                best, reachable = self.candidate[0], value
                for i in range(self.count):
                    reachable += self.gain[self.candidate[i]]
                    if self.gain[self.candidate[i]] > self.gain[best]:
                        best = self.candidate[i]
                if reachable < 1 + MARGIN:
                    return False
            value += self.gain[best]
            self.cut.add(best, -1)
            self.members[best] = []
            for escape, member in self.owed.get(best, ()):
                self.cut.add(escape, 1)
                self.members[member].append((member ^ 1, best ^ 1, escape))
            self.narrow(best, self.escapes_from(best) if escapes else escapes)
            best = -1
        return value >= 1 + MARGIN

    cdef void enlist(self, int literal) noexcept:
        self.candidate[self.count], self.gain[literal], self.mark[literal] = literal, self.table.point[literal], True
        self.count += 1

    cdef int owe(self, int literal, int escape, int member) except -1:
        self.gain[literal] -= self.table.point[escape]
        self.owed.setdefault(literal, []).append((escape, member))
        self.trail.rows.ticks += 40
        return 0

    cdef int narrow(self, int member, dict escapes) except -1:
        """Keeps the candidates that have an edge to a new member."""
        cdef array.array excluded = self.excluded_by(member)
        cdef int i, literal, kept = 0
        for i in range(len(excluded)):
            self.mark[excluded.data.as_ints[i]] = True
        for i in range(self.count):
            literal = self.candidate[i]
            if not self.mark[literal]:
                if self.gain[literal] < MARGIN or literal not in escapes:
                    continue
                self.owe(literal, escapes[literal], member)
                if self.gain[literal] < MARGIN:
                    continue
            self.candidate[kept] = literal
            kept += 1
        for i in range(len(excluded)):
            self.mark[excluded.data.as_ints[i]] = False
        self.trail.rows.ticks += 80 + 4 * self.count + len(excluded)
        self.count = kept
        return 0

    cdef int merge_clauses(self, int seed, Rows cuts) except -1:
        """Starts from each clause that the seed implies and that has little room at the point."""
        cdef Trail trail = self.trail
        cdef const double* point = self.table.point
        cdef array.array excluded
        cdef int i, k, row, member
        cdef double excess, price
        cdef list neighbours = None
        for i in range(trail.first[seed ^ 1], trail.first[(seed ^ 1) + 1]):
            row = trail.occurrences[i].row
            if trail.rows.ticks > self.until or not self.is_short_clause(row):
                continue
            excess = -self.table.surplus(trail.rows, row)
            if excess < -0.5:
                continue
            if neighbours is None:
                excluded = self.excluded_by(seed)
                neighbours = sorted([(-point[k], k) for k in excluded if point[k] > MARGIN])
            self.cut.clear()
            self.unite(seed, row)
            members, implied = [], {seed: [row]}
            for _, member in neighbours:
                if self.cut.is_touched[member >> 1]:
                    continue
                row = self.cheapest_clause(member, &price)
                if row >= 0 and all([member in self.excluded_by(k) for k in members]):
                    self.unite(member, row)
                    members.append(member)
                    implied[member] = [row]
                    excess += point[member] - price
            if excess > MARGIN:
                cuts.put(self.cut, True, Clique(implied))
        return 0

    cdef inline bint is_short_clause(self, int row) noexcept:
        cdef Rows rows = self.trail.rows
        return rows.is_clause(row) and rows.start[row + 1] - rows.start[row] <= SHORT

    cdef int cheapest_clause(self, int member, double* least) noexcept:
        """The clause of a member that adds least to the union, and how much; -1 if all outweigh the member.

        A clause with a column that the cut has in another role is passed over.
        """
        cdef Trail trail = self.trail
        cdef Rows rows = trail.rows
        cdef int i, k, row, literal, best = -1
        cdef double price
        least[0] = self.table.point[member] - MARGIN
        for i in range(trail.first[member ^ 1], trail.first[(member ^ 1) + 1]):
            row, price = trail.occurrences[i].row, 0
            if self.is_short_clause(row):
                for k in range(rows.start[row], rows.start[row + 1]):
                    literal = rows.literal[k]
                    if literal != member ^ 1 and not self.in_union(literal):
                        price += 1 if self.cut.is_touched[literal >> 1] else self.table.point[literal]
                rows.ticks += 2 * (rows.start[row + 1] - rows.start[row])
                if price < least[0]:
                    best, least[0] = row, price
        rows.ticks += 30 + trail.first[(member ^ 1) + 1] - trail.first[member ^ 1]
        return best

    cdef inline bint in_union(self, int literal) noexcept:
        return self.united[literal] and self.cut.is_touched[literal >> 1]

    cdef void unite(self, int member, int row) noexcept:
        cdef Rows rows = self.trail.rows
        cdef int i, literal
        self.cut.add(member, -1)
        self.united[member] = self.united[member ^ 1] = False
        for i in range(rows.start[row], rows.start[row + 1]):
            literal = rows.literal[i]
            if literal != member ^ 1 and not self.in_union(literal):
                self.cut.add(literal, 1)
                self.united[literal], self.united[literal ^ 1] = True, False
