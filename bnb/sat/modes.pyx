"""A long call alternates between a focused mode, which restarts often, and a stable one, which seldom does.

The stable mode decides by target phases, and rephases now and then (Biere and Fleury, 2020).
"""
from libc.string cimport memset

from .propagator cimport in_long_run


cdef class Modes:
    def __init__(self, Policy policy not None):
        self.memory, self.propagator, self.policy = Allocator(), policy.propagator, policy
        self.target = <signed char*>self.memory.take(self.propagator.capacity + 1, 1)
        self.preferred = <signed char*>self.memory.take(self.propagator.capacity + 1, 1)

    cdef int grow(self, int before) except -1:
        self.target = <signed char*>self.memory.enlarge(self.target, before + 1, self.propagator.capacity + 1, 1)
        self.preferred = <signed char*>self.memory.enlarge(self.preferred, before + 1, self.propagator.capacity + 1, 1)
        return 0

    cdef void begin_call(self, long long ticks) noexcept nogil:
        self.policy.stable, self.call_began = False, ticks
        self.switches = self.rephasings = self.next_rephasing = 0

    cdef void note_conflict(self) noexcept nogil:
        cdef int i, literal, consistent
        if not self.policy.stable or not self.propagator.levels.size:
            return
        self.stable_conflicts += 1
        consistent = self.propagator.levels.data[self.propagator.levels.size - 1]
        if consistent > self.target_size and self.propagator.options.target_phases:
            self.target_size = consistent
            self.propagator.visits += consistent // 2
            for i in range(consistent):
                literal = self.propagator.trail[i]
                self.target[literal >> 1] = -1 if literal & 1 else 1

    cdef bint switching(self, long long conflicts, long long ticks) noexcept nogil:
        if self.switches:
            return ticks >= self.next_switch
        return conflicts >= self.propagator.options.mode_interval and in_long_run(self.propagator)

    cdef void switch_mode(self, long long ticks) noexcept nogil:
        """The n-th turn of either mode gets n times n the work of the first."""
        cdef long long turn
        if not self.switches:
            self.first_length = ticks - self.call_began
            forget_target(self)
        self.switches += 1
        turn = self.switches // 2 + 1
        self.policy.stable = not self.policy.stable
        self.next_switch = ticks + self.first_length * turn * turn

    cdef bint rephasing(self, long long conflicts) noexcept nogil:
        return self.policy.stable and conflicts >= self.next_rephasing

    cdef void rephase(self, long long conflicts) noexcept nogil:
        """In turn to the preferred phases, and to the target's."""
        cdef int variable
        cdef signed char* negative = self.propagator.activity.negative
        for variable in range(1, self.propagator.variables + 1):
            if self.rephasings % 2 == 0:
                negative[variable] = self.preferred[variable] <= 0
            elif self.target[variable]:
                negative[variable] = self.target[variable] < 0
        forget_target(self)
        self.propagator.visits += self.propagator.variables // 2
        self.rephasings += 1
        self.next_rephasing = conflicts + self.rephasings * self.propagator.options.rephase_interval


cdef void forget_target(Modes self) noexcept nogil:
    memset(self.target, 0, self.propagator.variables + 1)
    self.target_size = 0
