"""The last step of the lower bound, and not from the papers: a short DPLL search in what is left.

A clause that weighs as much as the gap to the upper bound must hold. If these clauses have no
model, the node is done, at a fraction of what its children would cost.
"""
from .node cimport Pair, Triple
from .simulation cimport NO_CONFLICT, OPEN, imply


cdef int refuted(Simulation simulation, Weight gap, int* budget, long long until) except -1 nogil:
    """Takes the lighter clauses out of the node's formula, and spends one of the budget on each branching.

    It gives up once the simulation's visits reach `until`.
    """
    cdef int i, literal, light = 0, heavy = 0
    cdef Weight weight
    if gap > 1:
        for i in range(simulation.node.count):
            weight = simulation.node.clauses[i].weight
            light += 0 < weight < gap
            heavy += weight >= gap
        if heavy < 2 * light:
            return False
        for i in range(simulation.node.count):
            if 0 < simulation.node.clauses[i].weight < gap:
                simulation.node.take(i, simulation.node.clauses[i].weight, False)
        for i in range(simulation.node.units.size):
            literal = simulation.node.units.data[i]
            if simulation.node.unit[literal] < gap:
                simulation.node.take_unit(literal, simulation.node.unit[literal], False)
        simulation.reset()
    return simulation.run() != NO_CONFLICT or both_fail(simulation, budget, until)


cdef bint both_fail(Simulation simulation, int* budget, long long until) noexcept nogil:
    cdef int i, literal, best = 0, start = simulation.size
    cdef long long a, b, highest = 0
    cdef bint failed
    budget[0] -= 1
    if budget[0] < 0 or simulation.visits >= until:
        return False
    for i in range(simulation.node.free.size):
        literal = 2 * simulation.node.free.data[i]
        if not simulation.value[literal]:
            a, b = score(simulation, literal), score(simulation, literal + 1)
            if a * b + a + b > highest:
                best, highest = literal + (b > a), a * b + a + b
    if not best:
        return False
    for i in range(2):
        imply(simulation, best ^ i, OPEN)
        failed = simulation.propagate() != NO_CONFLICT or both_fail(simulation, budget, until)
        simulation.truncate(start)
        if not failed:
            return False
    return True


cdef inline long long score(Simulation simulation, int literal) noexcept nogil:
    """4 for each open binary clause, and 1 for each longer one."""
    cdef const signed char* value = simulation.value
    cdef Pair* pairs = <Pair*>simulation.node.pairs[literal].data
    cdef Triple* triples = <Triple*>simulation.node.triples[literal].data
    cdef int i, first, second, total = 0
    simulation.visits += 2 + simulation.node.pairs[literal].size // 2 + simulation.node.triples[literal].size // 3
    for i in range(simulation.node.pairs[literal].size // 2):
        total += 4 * (value[pairs[i].other] == 0)
    for i in range(simulation.node.triples[literal].size // 3):
        first, second = value[triples[i].first], value[triples[i].second]
        total += (first <= 0) * (second <= 0) * (1 - 3 * (first + second))
    return total
