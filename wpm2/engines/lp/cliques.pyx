"""Clique cuts: at most one is true of some literals, each of which makes the others false by propagation."""
from cpython cimport array
from libc.stdint cimport int64_t

from .rows cimport Rows, Sum, zeros
from .table cimport Table
from .trail cimport Trail

cdef array.array INTS = array.array("i")


def clique_cuts(Trail trail, Table table, Rows cuts, int64_t ticks):
    """Grows a clique greedily from each undecided literal, for about that many ticks."""
    cdef Cliques cliques = Cliques(trail, table, trail.rows.ticks + ticks)
    cdef int column, literal
    seeds = [
        (abs(table.point[literal] - 0.5), literal)
        for column in table.fractional(trail) for literal in (2 * column, 2 * column + 1)
    ]
    for _, literal in sorted(seeds):
        if trail.rows.ticks > cliques.until:
            break
        if not cliques.is_used[literal] and cliques.grow(literal):
            cuts.put(cliques.cut, True)


cdef class Cliques:
    cdef list memory
    cdef Trail trail
    cdef Table table
    cdef Sum cut
    cdef int64_t until
    cdef dict known  # the results of `excluded_by`
    cdef char* is_used  # in a cut
    cdef char* mark

    def __init__(self, Trail trail, Table table, int64_t until):
        self.memory, self.trail, self.table, self.until, self.known = [], trail, table, until, {}
        self.cut = Sum(trail.rows.columns)
        self.is_used = <char*>zeros(self.memory, 2 * trail.rows.columns, 1)
        self.mark = <char*>zeros(self.memory, 2 * trail.rows.columns, 1)

    cdef array.array excluded_by(self, int literal):
        """After a conflict these are only some of them."""
        cdef Trail trail = self.trail
        cdef int i, root = trail.size
        cdef array.array excluded = self.known.get(literal)
        if excluded is None:
            trail.assume(literal)
            excluded = self.known[literal] = array.clone(INTS, trail.size - root - 1, False)
            for i in range(root + 1, trail.size):
                excluded.data.as_ints[i - root - 1] = trail.literals[i] ^ 1
            trail.undo(root)
        return excluded

    cdef bint grow(self, int seed) except -1:
        cdef const double* point = self.table.point
        cdef array.array excluded, candidates = array.copy(self.excluded_by(seed))
        cdef int* candidate = candidates.data.as_ints
        cdef int i, best, kept, count = len(candidates)
        cdef double reachable, value = point[seed]
        members = [seed]
        while count and (self.trail.rows.ticks < self.until or value <= 1):
            best, reachable = candidate[0], value
            for i in range(count):
                reachable += point[candidate[i]]
                if point[candidate[i]] > point[best]:
                    best = candidate[i]
            if reachable < 1.02:
                return False
            members.append(best)
            value += point[best]
            excluded, kept = self.excluded_by(best), 0
            for i in range(len(excluded)):
                self.mark[excluded.data.as_ints[i]] = True
            for i in range(count):
                if self.mark[candidate[i]]:
                    candidate[kept] = candidate[i]
                    kept += 1
            for i in range(len(excluded)):
                self.mark[excluded.data.as_ints[i]] = False
            self.trail.rows.ticks += 50 + 2 * count + len(excluded)
            count = kept
        if value < 1.02:
            return False
        self.cut.clear()
        self.cut.bound = -1
        for best in members:
            self.cut.add(best, -1)
            self.is_used[best] = True
        return True
