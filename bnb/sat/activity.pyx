"""Branching by VSIDS or by learning rate (LRB), with saved phases."""
from libc.math cimport pow

cdef enum:
    MOST_POPS = 100_000  # in one pick; after so many, one pass over the heap is far quicker than to go on


cdef class Activity:
    def __init__(self, int capacity, double decay):
        cdef Allocator memory = Allocator()
        cdef Py_ssize_t n = <Py_ssize_t>capacity + 1
        self.memory, self.capacity, self.decay, self.increment, self.step = memory, capacity, decay, 1, 0.4
        self.score = self.vsids = <double*>memory.take(n, sizeof(double))
        self.rate = <double*>memory.take(n, sizeof(double))
        self.heap, self.place = <int*>memory.take(n, sizeof(int)), <int*>memory.take(n, sizeof(int))
        self.negative = <signed char*>memory.take(n, 1)
        self.since = <long long*>memory.take(n, sizeof(long long))
        self.took_part = <int*>memory.take(n, sizeof(int))

    cdef int grow(self, int capacity) except -1:
        cdef Allocator memory = self.memory
        cdef Py_ssize_t old = <Py_ssize_t>self.capacity + 1, n = <Py_ssize_t>capacity + 1
        self.vsids = <double*>memory.enlarge(self.vsids, old, n, sizeof(double))
        self.rate = <double*>memory.enlarge(self.rate, old, n, sizeof(double))
        self.score = self.rate if self.lrb else self.vsids
        self.heap = <int*>memory.enlarge(self.heap, old, n, sizeof(int))
        self.place = <int*>memory.enlarge(self.place, old, n, sizeof(int))
        self.negative = <signed char*>memory.enlarge(self.negative, old, n, 1)
        self.since = <long long*>memory.enlarge(self.since, old, n, sizeof(long long))
        self.took_part = <int*>memory.enlarge(self.took_part, old, n, sizeof(int))
        self.capacity = capacity
        return 0

    cdef void retire(self, const int* eliminated, const signed char* value, int variables) noexcept nogil:
        cdef int variable
        self.size, self.known = 0, variables
        for variable in range(1, self.known + 1):
            if eliminated[variable] or value[2 * variable]:
                self.place[variable] = -1
            else:
                insert(self, variable)

    cdef void remove(self, int variable) noexcept nogil:
        cdef int i = self.place[variable], moved = self.heap[self.size]
        if i > 0:
            self.size -= 1
            if moved != variable:
                self.heap[i] = moved
                rise(self, i)
                sink(self, self.place[moved])
        self.place[variable] = -1

    cdef void reactivate(self, int variable) noexcept nogil:
        insert(self, variable)

    cdef void use_lrb(self, bint lrb) noexcept nogil:
        cdef int i
        self.lrb, self.score = lrb, self.rate if lrb else self.vsids
        for i in range(self.size // 2, 0, -1):
            sink(self, i)

    cdef void bump(self, int variable, double share) noexcept nogil:
        cdef int i
        if self.lrb:
            self.took_part[variable] += share >= 1
            return
        self.vsids[variable] += share * self.increment
        if self.vsids[variable] > 1e100:
            for i in range(1, self.capacity + 1):
                self.vsids[i] *= 1e-100
            self.increment *= 1e-100
        if self.place[variable] > 0:
            rise(self, self.place[variable])

    cdef void begin_conflict(self, const int* trail, int size) noexcept nogil:
        cdef int variable
        if self.lrb:
            self.step = max(0.06, self.step - 1e-6)
            while self.stamped < size:
                variable = trail[self.stamped] >> 1
                self.since[variable], self.took_part[variable] = self.conflicts, 0
                self.stamped += 1
        else:
            self.increment /= self.decay
        self.conflicts += 1

    cdef void unassign(self, const int* trail, int start, int end, bint save_phases) noexcept nogil:
        cdef int i, variable
        for i in range(start, end):
            variable = trail[i] >> 1
            if save_phases:
                self.negative[variable] = trail[i] & 1
                if self.lrb and i < self.stamped:
                    reward(self, variable)
                self.since[variable] = self.conflicts
            if not self.place[variable] and (save_phases or variable <= self.known):
                insert(self, variable)
        self.stamped = min(self.stamped, start)

    cdef int pick(self, const signed char* value, int variables) noexcept nogil:
        cdef int variable, pops = 0
        while self.known < variables:
            self.known += 1
            if not self.place[self.known]:
                insert(self, self.known)
        while self.size:
            variable = self.heap[1]
            if value[2 * variable] and pops == MOST_POPS:
                drop_assigned(self, value)
            elif value[2 * variable]:
                pops += 1
                self.heap[1] = self.heap[self.size]
                self.size -= 1
                sink(self, 1)
                self.place[variable] = 0
            elif self.lrb and self.since[variable] < self.conflicts:  # it lost touch while free
                self.rate[variable] *= pow(0.95, <double>(self.conflicts - self.since[variable]))
                self.since[variable] = self.conflicts
                sink(self, 1)
            else:
                return 2 * variable + self.negative[variable]
        return 0


cdef void drop_assigned(Activity activity, const signed char* value) noexcept nogil:
    cdef int i, variable, size = activity.size
    activity.size = 0
    for i in range(1, size + 1):
        variable = activity.heap[i]
        activity.place[variable] = 0
        if not value[2 * variable]:
            insert(activity, variable)


cdef inline void reward(Activity activity, int variable) noexcept nogil:
    cdef double rate = activity.took_part[variable] / <double>(activity.conflicts - activity.since[variable])
    activity.rate[variable] += activity.step * (rate - activity.rate[variable])
    if activity.place[variable] > 0:
        rise(activity, activity.place[variable])
        sink(activity, activity.place[variable])


cdef inline void insert(Activity activity, int variable) noexcept nogil:
    activity.size += 1
    activity.heap[activity.size] = variable
    rise(activity, activity.size)


cdef inline void rise(Activity activity, int i) noexcept nogil:
    cdef int* heap = activity.heap
    cdef int variable = heap[i]
    while i > 1 and activity.score[heap[i >> 1]] < activity.score[variable]:
        heap[i] = heap[i >> 1]
        activity.place[heap[i]] = i
        i >>= 1
    heap[i], activity.place[variable] = variable, i


cdef inline void sink(Activity activity, int i) noexcept nogil:
    cdef int* heap = activity.heap
    cdef int variable = heap[i], child = 2 * i
    while child <= activity.size:
        child += child < activity.size and activity.score[heap[child + 1]] > activity.score[heap[child]]
        if activity.score[heap[child]] <= activity.score[variable]:
            break
        heap[i] = heap[child]
        activity.place[heap[i]] = i
        i, child = child, 2 * child
    heap[i], activity.place[variable] = variable, i
