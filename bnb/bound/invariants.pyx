"""What holds after each lower bound. The tests switch these checks on."""
from .node cimport Residual, Pair, Triple
from .simulation cimport false_before
from .subtree cimport Clause


cdef int check_bound(Simulation simulation) except -1 with gil:
    check_weights(simulation.node)
    check_occurrences(simulation.node)
    return check_trail(simulation)


cdef int check_weights(Residual node) except -1:
    cdef int i
    for i in range(2, 2 * node.variables + 2):
        assert node.unit[i] >= 0, "no more is taken from a unit clause than it has"
        assert node.listed[i] or not node.unit[i], "every unit clause is listed"
    for i in range(node.count):
        assert node.clauses[i].weight >= 0, "no more is taken from a clause than it has"
    for i in range(node.subtree.count):
        assert (<Clause*>node.subtree.table.data)[i].weight >= 0, "a kept step uses only the subtree's clauses"
    return 0


cdef int check_occurrences(Residual node) except -1:
    """The lists hold each literal of each clause that has weight left, and nothing else."""
    cdef int i, literal, clause
    cdef long long missing = 0
    for i in range(node.count):
        if node.clauses[i].weight:
            missing += node.clauses[i].size
    for literal in range(2, 2 * node.variables + 2):
        for i in range(node.pairs[literal].size // 2):
            clause = (<Pair*>node.pairs[literal].data)[i].clause
            assert node.clauses[clause].weight, "a spent binary clause does not propagate"
            missing -= 1
        for i in range(node.triples[literal].size // 3):
            clause = (<Triple*>node.triples[literal].data)[i].clause
            assert node.clauses[max(clause, ~clause)].weight, "a spent long clause does not propagate"
            missing -= 1
    assert missing == 0, "every clause is in the lists of its literals"
    return 0


cdef int check_trail(Simulation simulation) except -1:
    cdef int i, j, literal, other, source
    cdef Residual node = simulation.node
    for i in range(simulation.size):
        literal = simulation.trail[i]
        assert simulation.value[literal] > 0 and simulation.position[literal >> 1] == i, "the trail is what is true"
        source = simulation.source[literal >> 1]
        if source < 0:
            continue
        for j in range(node.clauses[source].size):
            other = node.literals.data[node.clauses[source].start + j]
            assert other == literal or false_before(simulation, other, i), "no two literals support each other"
    return 0
