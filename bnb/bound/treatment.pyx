"""What becomes of an inconsistent subset: the learning schemes (UP-resilience, Sections 2.2.4 and 6.1).

Max-resolution is kept for the subtree if the scheme says so. Otherwise it is local to the node
(ahmaxsat, Section 4.4), or the subset is removed, which MiniMaxSat calls subtraction.
"""
from ..memory cimport HARD
from .orders cimport SIR, plan_steps
from .resolution cimport max_resolve
from .subset cimport MOST_VERTICES, clause_size

from ..options import ORDERS, SCHEMES


cdef class Treatment:
    def __init__(self, Subset subset not None, options):
        self.memory, self.subset, self.node = Allocator(), subset, subset.node
        self.results = self.memory.vectors(1)
        self.scheme, self.order = SCHEMES.index(options.scheme), ORDERS.index(options.order)
        self.local_resolution, self.longest_local = options.local_resolution, options.longest_compensation
        self.resolvent_limit, self.threshold = options.resolvent_limit, options.resilience_threshold
        if self.scheme == UPR:
            self.resilience = Resilience()

    cdef int learn_unit(self, int uip) except -1 nogil:
        """Turns the clauses between the conflict and its first UIP into a unit clause, for the subtree."""
        cdef int widest = widest_clause(self.subset, uip)
        cdef bint pattern = widest == 2 and uip <= 3
        if self.scheme < PAT or not (
            self.scheme == UPR or pattern or (self.scheme == PAT_PLUS and widest == 3 and uip <= 5)
        ):
            return False
        self.subset.gather(uip)
        if not self.subset.keepable() or (self.scheme == UPR and not resilient(self, uip)):
            return False
        if not pattern:
            self.counters.unit_clause_subsets += 1
        elif uip == 2:
            self.counters.p1 += 1
        elif uip == 3:
            self.counters.p2 += 1
        Treatment.transform(self, uip, self.order, True)
        return True

    cdef int treat(self) except -1 nogil:
        cdef int uip = self.subset.first_uip() if self.subset.resolvable else 0, size = self.subset.size
        cdef bint keep = False
        self.counters.subsets += 1
        if uip and Treatment.learn_unit(self, uip):
            return uip - 1
        self.subset.gather(size)
        if self.subset.resolvable and self.subset.keepable():
            if self.scheme >= PAT and not uip and widest_clause(self.subset, size) <= 2:
                self.counters.p3 += 1
                Treatment.transform(self, size, SIR, True)  # SIR resolves a chain from its ends
                return size - 1
            if self.scheme == IRS:
                plan_steps(self.subset, size, self.order, &self.plan)
                keep = self.plan.widest <= self.resolvent_limit
            elif self.scheme == UPR:
                keep = resilient(self, size)
        if keep or (self.subset.resolvable and self.local_resolution):
            Treatment.transform(self, size, self.order, keep)
        else:
            self.counters.removed += 1
            self.subset.consume(False)
            self.node.add(NULL, 0, self.subset.weight, False)
        return size - 1

    cdef int transform(self, int vertices, Order order, bint keep) except -1 nogil:
        """Replaces the gathered premises by the conclusions of max-resolution."""
        cdef int place = 0, size
        plan_steps(self.subset, vertices, order, &self.plan)
        # A local step only has to relax the formula, so it may leave out long clauses, which seldom propagate.
        max_resolve(self.subset, vertices, &self.plan, MOST_VERTICES if keep else self.longest_local, self.results)
        if self.subset.weight < HARD:
            self.subset.consume(keep)
        while place < self.results.size:
            size = self.results.data[place]
            self.node.add(self.results.data + place + 1, size, self.subset.weight, keep)
            place += 1 + size
            self.counters.compensations += place < self.results.size
        self.counters.resolutions += self.subset.premises.size - 1
        if keep:
            self.counters.kept += 1
        else:
            self.counters.local += 1
        self.counters.path_orders += self.plan.by_paths
        return 0


cdef inline int widest_clause(Subset subset, int vertices) noexcept nogil:
    cdef int vertex, widest = 0
    for vertex in range(vertices):
        widest = max(widest, clause_size(subset, vertex))
    return widest


cdef int resilient(Treatment treatment, int vertices) except -1 nogil:
    plan_steps(treatment.subset, vertices, treatment.order, &treatment.plan)
    max_resolve(treatment.subset, vertices, &treatment.plan, MOST_VERTICES, treatment.results)
    cdef int percentage = treatment.resilience.percentage(treatment.subset, vertices, treatment.results)
    treatment.counters.resilience_tests += 1
    treatment.counters.resilience_sum += percentage
    return percentage >= treatment.threshold
