"""Lifted knapsack covers, in the order of Gu, Nemhauser and Savelsbergh. Each lifting is solved exactly.

A row is a knapsack: its items are its false literals, and its capacity is its slack.
"""
from libc.stdint cimport int64_t

from .rows cimport Rows, Sum, zeros
from .table cimport Table
from .trail cimport Trail

from .reasons import Lifted

cdef int MOST_PROFIT = 500  # of the cut's right side; a lifting takes time in proportion
cdef int64_t NEVER = <int64_t>1 << 60


def knapsack_covers(Trail trail, Table table, Rows cuts, int64_t ticks):
    cdef Rows rows = trail.rows
    cdef Lifting lifting = Lifting(cuts)
    cdef int64_t until = rows.ticks + ticks
    cdef int row
    for row in table.held_rows():
        if rows.ticks > until:
            break
        if rows.is_cut[row] or not rows.is_binary[row] or rows.total(row) == rows.start[row + 1] - rows.start[row]:
            continue
        if table.depth(rows, row) > -0.3 and lifting.separate(trail, table, row):
            cuts.put(lifting.cut, True, Lifted(row))
        rows.ticks += lifting.ticks
        lifting.ticks = 0


cdef class Lifting:
    # The cut so far: within `capacity`, the items that it names have a profit of at most `most`.
    cdef list memory
    cdef Sum cut
    cdef int64_t* lightest  # for each profit up to MOST_PROFIT, the least weight of named items with at least that
    cdef int64_t capacity, ticks
    cdef int most, total
    cdef double profit_at_point

    def __init__(self, Rows cuts):
        self.memory, self.cut = [], Sum(cuts)
        self.lightest = <int64_t*>zeros(self.memory, MOST_PROFIT + 1, sizeof(int64_t))

    cdef bint separate(self, Trail trail, Table table, int row) except -1:
        cdef Rows rows = trail.rows
        cdef list packed = [], partly = [], left_out = []
        cdef int i, item
        cdef int64_t weight, load = 0
        cdef double value
        self.capacity = -rows.bound[row]
        for i in range(rows.start[row], rows.start[row + 1]):
            item, weight = rows.literal[i] ^ 1, rows.weight[i]
            if trail.value[item] < 0:
                self.capacity += weight
            elif not trail.value[item]:
                value = table.point[item]
                if value > 1 - 1e-6:
                    packed.append((item, weight))
                    continue
                self.capacity += weight
                if value > 1e-6:
                    partly.append((-value, item, weight))
                else:
                    left_out.append((item, weight))
        self.ticks += 40 * (rows.start[row + 1] - rows.start[row])
        if self.capacity < 0 or not partly:
            return False
        self.cut.clear()
        self.most = self.total = 0
        self.profit_at_point = 0
        cover = []
        for _, item, weight in sorted(partly):
            if load <= self.capacity:
                cover.append((item, weight))
                load += weight
        if load <= self.capacity or len(cover) >= MOST_PROFIT:
            return False
        for item, weight in cover[::-1]:  # to a minimal cover
            if load - weight > self.capacity:
                cover.remove((item, weight))
                load -= weight
        for item, weight in cover:
            self.name(item, weight, 1, table.point[item])
        self.most = len(cover) - 1
        waiting = []
        for _, item, weight in sorted(partly):
            if self.cut.is_touched[item >> 1]:
                continue
            if weight > self.capacity:
                waiting.append((item, weight))
            else:
                self.lift_up(item, weight, table.point[item])
        for item, weight in packed:
            if not self.lift_down(item, weight):
                return False
        for item, weight in waiting + left_out:
            self.lift_up(item, weight, table.point[item])
        self.cut.bound -= self.most
        return self.profit_at_point > self.most + 1e-3

    cdef void name(self, int item, int64_t weight, int profit, double value) noexcept:
        cdef int level, total = min(MOST_PROFIT, self.total + profit)
        if not profit:
            return
        for level in range(self.total + 1, total + 1):
            self.lightest[level] = NEVER
        for level in range(total, 0, -1):
            self.lightest[level] = min(self.lightest[level], weight + self.lightest[max(0, level - profit)])
        self.total = total
        self.ticks += total
        self.cut.add(item, -profit)
        self.profit_at_point += profit * value

    cdef int best_within(self, int64_t capacity) noexcept:
        cdef int level = 0
        while level < self.total and self.lightest[level + 1] <= capacity:
            level += 1
        self.ticks += level
        return level

    cdef void lift_up(self, int item, int64_t weight, double value) noexcept:
        """Allows an item that was left out so far."""
        self.name(item, weight, self.most - self.best_within(self.capacity - weight), value)

    cdef bint lift_down(self, int item, int64_t weight) noexcept:
        """Frees an item that was packed so far. False if the profits grow too large."""
        self.capacity += weight
        cdef int profit = max(0, self.best_within(self.capacity) - self.most)
        self.most += profit
        self.name(item, weight, profit, 1)
        return self.most < MOST_PROFIT
