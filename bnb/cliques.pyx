"""Greedy cliques in a graph of literals that exclude each other: at-most-one groups."""
from libc.stdlib cimport bsearch, qsort

from .memory cimport Weight, push

cdef enum:
    CAREFUL = 60_000_000  # ticks, after which members are chosen blindly
    MOST_TICKS = 300_000_000  # after which no clique is grown
    SEARCH_TICKS = 20  # of a binary search among a vertex's neighbours


cdef int ascending(const void* a, const void* b) noexcept nogil:
    return (<const int*>a)[0] - (<const int*>b)[0]


cdef inline bint contains(const Vector* sorted_items, int item) noexcept nogil:
    return bsearch(&item, sorted_items.data, sorted_items.size, sizeof(int), ascending) != NULL


cdef class Graph:
    def __init__(self, int vertices, edges=()):
        self.memory, self.vertices = Allocator(), vertices
        self.neighbours = self.memory.vectors(vertices)
        self.candidates, self.clique = self.memory.vectors(1), self.memory.vectors(1)
        self.mark = <signed char*>self.memory.take(vertices, 1)
        self.degree = <int*>self.memory.take(vertices, sizeof(int))
        for a, b in edges:
            self.connect(a, b)

    cdef int connect(self, int a, int b) except -1 nogil:
        if a != b:
            push(&self.neighbours[a], b)
            push(&self.neighbours[b], a)
        return 0

    cdef list by_degree(self):
        """Drops repeated edges, and lists the vertices that have a neighbour, lowest degree first."""
        cdef int vertex, i, size
        cdef Vector* around
        keys = []
        for vertex in range(self.vertices):
            around, size = &self.neighbours[vertex], 0
            for i in range(around.size):
                if not self.mark[around.data[i]]:
                    self.mark[around.data[i]] = 1
                    around.data[size] = around.data[i]
                    size += 1
            around.size = size
            for i in range(size):
                self.mark[around.data[i]] = 0
            if size > SEARCH_TICKS:  # it may be a hub
                qsort(around.data, size, sizeof(int), ascending)
            if size:
                keys.append(<long long>size << 32 | vertex)
        return [key & 0xFFFFFFFF for key in sorted(keys)]

    cdef bint is_hub(self, const Vector* around) noexcept nogil:
        """Whether it is cheaper to look each candidate up in these neighbours than to read them. Counts that cost."""
        cdef long long searches = SEARCH_TICKS * <long long>self.candidates.size
        self.ticks += min(searches, around.size)
        return searches < around.size

    cdef void narrow(self, int vertex) noexcept nogil:
        """Keeps the candidates that are neighbours of a vertex."""
        cdef Vector* around = &self.neighbours[vertex]
        cdef bint hub = self.is_hub(around)
        cdef int i, size = 0, marked = 0 if hub else around.size
        for i in range(marked):
            self.mark[around.data[i]] = 1
        for i in range(self.candidates.size):
            if contains(around, self.candidates.data[i]) if hub else self.mark[self.candidates.data[i]] != 0:
                self.candidates.data[size] = self.candidates.data[i]
                size += 1
        for i in range(marked):
            self.mark[around.data[i]] = 0
        self.candidates.size = size

    cdef int grow(self) except -1 nogil:
        """Extends the clique, each time by the candidate that keeps the most others, and of those the least degree."""
        cdef Vector* candidates = self.candidates
        cdef Vector* around
        cdef int i, j, best, most, kept
        while candidates.size:
            best, most = candidates.data[0], -1
            for i in range(candidates.size):
                self.mark[candidates.data[i]] = 1
            for i in range(candidates.size if self.ticks < CAREFUL else 0):
                around, kept = &self.neighbours[candidates.data[i]], 0
                if self.is_hub(around):
                    for j in range(candidates.size):
                        kept += contains(around, candidates.data[j])
                else:
                    for j in range(around.size):
                        kept += self.mark[around.data[j]]
                if kept > most or (kept == most and self.degree[candidates.data[i]] < self.degree[best]):
                    best, most = candidates.data[i], kept
                if kept == candidates.size - 1:
                    break
            for i in range(candidates.size):
                self.mark[candidates.data[i]] = 0
            push(self.clique, best)
            self.narrow(best)
        return 0

    def peel(self, weights):
        """Cliques in order. Each takes its members' least remaining weight from all of them.

        It starts from a vertex of least degree in what is left of the graph, which leaves the fewest without a clique.
        """
        cdef Weight* left = <Weight*>self.memory.take(self.vertices, sizeof(Weight))
        cdef Weight least
        cdef int vertex, member, i
        cdef long long room = 20 * self.vertices + 100_000  # for members, over all cliques
        self.of_degree = self.memory.vectors(self.vertices)
        for vertex in range(self.vertices):
            left[vertex] = weights[vertex]
        for vertex in reversed(self.by_degree()):
            self.set_degree(vertex, self.neighbours[vertex].size)
        while room > 0 and self.ticks < MOST_TICKS:
            vertex = self.of_least_degree(left)
            if vertex < 0:
                return
            self.ticks += self.neighbours[vertex].size
            self.clique.size = self.candidates.size = 0
            push(self.clique, vertex)
            for i in range(self.neighbours[vertex].size):
                if left[self.neighbours[vertex].data[i]]:
                    push(self.candidates, self.neighbours[vertex].data[i])
            if not self.candidates.size:  # its neighbours had no weight from the start
                self.degree[vertex] = 0
                continue
            self.grow()
            least = left[vertex]
            for i in range(self.clique.size):
                least = min(least, left[self.clique.data[i]])
            for i in range(self.clique.size):
                member = self.clique.data[i]
                left[member] -= least
                if not left[member]:
                    self.remove(member, left)
            room -= self.clique.size
            yield [self.clique.data[i] for i in range(self.clique.size)]

    cdef int set_degree(self, int vertex, int degree) except -1 nogil:
        self.degree[vertex] = degree
        if degree:
            push(&self.of_degree[degree], vertex)
            self.least_degree = min(self.least_degree, degree)
        return 0

    cdef int remove(self, int vertex, const Weight* left) except -1 nogil:
        cdef int i, other
        self.ticks += self.neighbours[vertex].size
        for i in range(self.neighbours[vertex].size):
            other = self.neighbours[vertex].data[i]
            if left[other]:
                self.set_degree(other, self.degree[other] - 1)
        return 0

    cdef int of_least_degree(self, const Weight* left) noexcept nogil:
        """A vertex with weight and a neighbour left, or -1."""
        cdef Vector* bucket
        cdef int vertex
        while self.least_degree < self.vertices:
            bucket = &self.of_degree[self.least_degree]
            while bucket.size:
                vertex = bucket.data[bucket.size - 1]
                if left[vertex] and self.degree[vertex] == self.least_degree:
                    return vertex
                bucket.size -= 1
            self.least_degree += 1
        return -1

    def cover(self):
        """Cliques that together contain every edge."""
        cdef Vector* member_of = self.memory.vectors(self.vertices)
        cdef Vector* members = self.memory.vectors(1)  # the cliques, each ended by -1
        cdef int* covered = <int*>self.memory.take(self.vertices, sizeof(int))  # 1 + the vertex at hand
        cdef int vertex, other, i, j, known
        cliques = []
        for vertex in self.by_degree():
            known = 0
            for i in range(self.neighbours[vertex].size):
                while known < member_of[vertex].size:
                    j = member_of[vertex].data[known]
                    while members.data[j] >= 0:
                        covered[members.data[j]] = vertex + 1
                        j += 1
                    known += 1
                other = self.neighbours[vertex].data[i]
                if covered[other] == vertex + 1:
                    continue
                self.clique.size = self.candidates.size = 0
                push(self.clique, vertex)
                push(self.clique, other)
                for j in range(self.neighbours[vertex].size if self.ticks < MOST_TICKS else 0):
                    push(self.candidates, self.neighbours[vertex].data[j])
                if self.candidates.size:
                    self.narrow(other)
                    self.grow()
                for j in range(self.clique.size):
                    push(&member_of[self.clique.data[j]], members.size)
                for j in range(self.clique.size):
                    push(members, self.clique.data[j])
                push(members, -1)
                cliques.append([self.clique.data[j] for j in range(self.clique.size)])
        return cliques
