"""Max-resolution with compensation clauses (UP-resilience, Definition 2)."""
from ..memory cimport HARD, reserve
from .simulation cimport UNIT
from ..portable cimport leading_zeros
from .subset cimport MOST_VERTICES, Mask, bit, popcount


cdef int max_resolve(Subset subset, int vertices, const Plan* plan, int longest, Vector* out) except -1 nogil:
    # A clause is a mask of negated vertices, and a mask of plain ones, which has one vertex at most.
    cdef Mask[MOST_VERTICES] body
    cdef Mask hard = 0, head
    cdef int i, pivot, into, source
    for i in range(vertices):
        body[i], source = subset.predecessors[i], subset.source[i]
        if source >= 0:
            hard |= bit(i) if subset.node.clauses[source].weight == HARD else 0
        elif source == UNIT and subset.node.unit[subset.literal[i]] == HARD:
            hard |= bit(i)
    out.size = 0
    for i in range(plan.steps):
        pivot, into = plan.pivot[i], plan.into[i]
        head = bit(into) & ~bit(0)
        # Each compensation clause extends a premise. A hard premise stays, and subsumes its own.
        if not hard & bit(pivot):
            compensate(subset, body[pivot], bit(pivot), body[into] & ~bit(pivot), head, longest, out)
        if not hard & bit(into):
            compensate(subset, body[into], head, body[pivot], 0, longest, out)
        if not hard & bit(pivot):
            hard &= ~bit(into)
        body[into] = body[into] & ~bit(pivot) | body[pivot]
    return write(subset, body[0], 0, out)


cdef inline int compensate(
    Subset subset, Mask negated, Mask plain, Mask other_negated, Mask other_plain, int longest, Vector* out
) except -1 nogil:
    """For each literal z of the other premise: this premise, the literals before z, and not z."""
    cdef Mask z, rest = other_negated & ~negated
    cdef int size = popcount(negated | plain) + 1
    while rest and size <= longest:
        z = bit(63 - leading_zeros(rest))
        write(subset, negated, plain | z, out)
        negated, rest, size = negated | z, rest & ~z, size + 1
    if other_plain and size <= longest:
        write(subset, negated | other_plain, plain, out)
    return 0


cdef inline int write(Subset subset, Mask negated, Mask plain, Vector* out) except -1 nogil:
    cdef Mask rest = negated | plain
    cdef int vertex
    reserve(out, out.size + MOST_VERTICES + 1)
    cdef int* p = out.data + out.size
    p[0] = popcount(rest)
    out.size += 1 + p[0]
    while rest:
        vertex = 63 - leading_zeros(rest)
        rest &= ~bit(vertex)
        p += 1
        p[0] = subset.literal[vertex] ^ <int>(negated >> vertex & 1)
    return 0
