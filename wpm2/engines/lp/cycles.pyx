"""Cycle cuts. A clause of two or three literals is an implication, unless its third literal, the escape, is true.

If a literal implies both v and not v along two paths, it is false or one of their escapes is true. The LP misses that
where it sets literals to one half. For a maximum cut these are the odd-cycle inequalities.
"""
from libc.stdint cimport int64_t

from .rows cimport Rows, Sum, zeros
from .table cimport Table
from .trail cimport Trail

cdef double MARGIN = 0.02  # by which the point must break a cut
cdef double STEP = 1e-4  # the length of an implication besides its escape's value; short cuts keep the LP sparse


cdef struct Visit:
    int search  # the others count only if this is the current one
    int before, escape  # on the shortest path so far, or -1
    bint is_queued
    double distance


def cycle_cuts(Trail trail, Table table, Rows cuts, int64_t ticks, int turn):
    """One from each undecided literal, for about that many ticks. Each turn starts at another."""
    cdef Paths paths = Paths(trail, table)
    cdef int64_t until = trail.rows.ticks + ticks
    seeds = table.undecided_literals(trail)
    first = int(len(seeds) * (0.618 * turn % 1))
    for literal in seeds[first:] + seeds[:first]:
        if trail.rows.ticks > until:
            break
        if paths.refute(literal, until):
            cuts.put(paths.cut, True)


cdef class Paths:
    cdef list memory
    cdef Trail trail
    cdef const double* point
    cdef Sum cut
    cdef Visit* visit  # of each literal
    cdef int* queue  # a ring with room for every literal
    cdef int room, head, tail, search
    cdef int meeting  # reached both ways on the shortest pair of paths
    cdef double shortest

    def __init__(self, Trail trail, Table table):
        self.memory, self.trail, self.point, self.cut = [table], trail, table.point, Sum(trail.rows)
        self.room = 2 * trail.rows.columns + 1
        self.visit = <Visit*>zeros(self.memory, self.room, sizeof(Visit))
        self.queue = <int*>zeros(self.memory, self.room, sizeof(int))

    cdef bint refute(self, int seed, int64_t until) noexcept:
        cdef int literal
        self.search += 1
        self.head = self.tail = 0
        self.meeting, self.shortest = -1, self.point[seed] - MARGIN
        self.reach(seed, -1, -1, 0)
        while self.head != self.tail and self.trail.rows.ticks <= until:
            literal = self.queue[self.head]
            self.head = (self.head + 1) % self.room
            self.visit[literal].is_queued = False
            if 2 * self.visit[literal].distance < self.shortest:
                self.follow(literal)
        if self.meeting < 0:
            return False
        self.cut.clear()
        self.cut.add(seed ^ 1, 1)
        self.cut.bound += 1
        for literal in (self.meeting, self.meeting ^ 1):
            while literal >= 0:
                if self.visit[literal].escape >= 0:
                    self.cut.add(self.visit[literal].escape, 1)
                literal = self.visit[literal].before
        return True

    cdef void follow(self, int literal) noexcept:
        cdef Trail trail = self.trail
        cdef Rows rows = trail.rows
        cdef const int* clause
        cdef int i, row, size, first, second
        cdef double distance = self.visit[literal].distance + STEP
        for i in range(trail.first[literal ^ 1], trail.first[(literal ^ 1) + 1]):
            row = trail.occurrences[i].row
            size, clause = rows.start[row + 1] - rows.start[row], &rows.literal[rows.start[row]]
            if not rows.is_clause(row) or not 2 <= size <= 3:
                continue
            first = clause[clause[0] == literal ^ 1]
            if size == 2:
                self.reach(first, literal, -1, distance)
            else:
                second = clause[2 - (clause[2] == literal ^ 1)]
                self.reach(first, literal, second, distance + self.point[second])
                self.reach(second, literal, first, distance + self.point[first])
        rows.ticks += 4 + 4 * (trail.first[(literal ^ 1) + 1] - trail.first[literal ^ 1])

    cdef void reach(self, int literal, int before, int escape, double distance) noexcept:
        cdef Visit* visit = &self.visit[literal]
        cdef Visit* negation = &self.visit[literal ^ 1]
        if distance >= self.shortest or visit.search == self.search and visit.distance <= distance:
            return
        if visit.search != self.search or not visit.is_queued:
            self.queue[self.tail] = literal
            self.tail = (self.tail + 1) % self.room
        visit[0] = Visit(self.search, before, escape, True, distance)
        if negation.search == self.search and distance + negation.distance < self.shortest:
            self.meeting, self.shortest = literal, distance + negation.distance
