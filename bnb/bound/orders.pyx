"""The order of the max-resolution steps (ahmaxsat, Section 4.2; UP-resilience, Sections 4.4 and 5)."""
from .subset cimport bit, lowest, popcount


cdef struct State:
    Mask body[MOST_VERTICES]  # per remaining clause: the vertices whose negations it has
    Mask users[MOST_VERTICES]  # per vertex: the remaining clauses that have its negation
    Mask pending


cdef void plan_steps(Subset subset, int vertices, Order order, Plan* plan) noexcept nogil:
    """Plans to resolve on the first `vertices` vertices, other than the OPEN ones."""
    cdef State state
    cdef Mask rest
    cdef int vertex
    state.pending = (bit(vertices - 1) - 1) << 1 & ~subset.open
    for vertex in range(subset.size):
        state.users[vertex] = 0
    for vertex in range(vertices):
        rest = state.body[vertex] = subset.predecessors[vertex]
        while rest:
            state.users[lowest(rest)] |= bit(vertex)
            rest &= rest - 1
    plan.steps = plan.widest = 0
    plan.by_paths = order >= PRO and disjoint_paths(&state) and (order == MPRO or popcount(state.body[0]) <= 2)
    if plan.by_paths:
        along_paths(&state, order == PRCO, plan)
    while state.pending:
        step(&state, lowest(state.pending) if order == RPO else smallest_resolvent(&state), plan)


cdef inline void step(State* state, int pivot, Plan* plan) noexcept nogil:
    cdef int into = lowest(state.users[pivot])
    cdef Mask rest = state.body[pivot]
    state.body[into] = state.body[into] & ~bit(pivot) | rest
    while rest:
        state.users[lowest(rest)] = state.users[lowest(rest)] & ~bit(pivot) | bit(into)
        rest &= rest - 1
    state.pending &= ~bit(pivot)
    plan.pivot[plan.steps], plan.into[plan.steps] = pivot, into
    plan.steps += 1
    plan.widest = max(plan.widest, popcount(state.body[into]) + (into > 0))


cdef inline int smallest_resolvent(State* state) noexcept nogil:
    """SIR. A vertex qualifies only while its negation is in exactly one clause."""
    cdef Mask rest = state.pending, users
    cdef int vertex, size, best = 0, least = 2 * MOST_VERTICES
    while rest:
        vertex, rest = lowest(rest), rest & (rest - 1)
        users = state.users[vertex]
        if not users & (users - 1):
            size = popcount(state.body[lowest(users)] | state.body[vertex]) + (users > 1)
            if size < least:
                best, least = vertex, size
    return best


cdef inline bint disjoint_paths(State* state) noexcept nogil:
    cdef Mask rest = state.pending
    while rest:
        if popcount(state.body[lowest(rest)]) > 1 or popcount(state.users[lowest(rest)]) > 1:
            return False
        rest &= rest - 1
    return True


cdef inline void along_paths(State* state, bint circular, Plan* plan) noexcept nogil:
    """PRO and MPRO take each path towards the conflict. PRCO comes back along the second one."""
    cdef Mask ends = state.body[0] & state.pending, rest
    cdef int[MOST_VERTICES] path
    cdef int i, length
    cdef bint backwards = False
    while ends:
        rest, ends, length = bit(lowest(ends)), ends & (ends - 1), 0
        while rest:
            path[length] = lowest(rest)
            rest = state.body[path[length]] & state.pending
            length += 1
        for i in range(length):
            step(state, path[i if backwards else length - 1 - i], plan)
        backwards = circular
