"""What must hold between the steps of a search. Only `make test-kernel` builds with CHECKED set."""
from ..memory cimport Allocator, Vector
from .activity cimport Activity
from .extension cimport Entry, ExtensionStack, entry_count, satisfied
from .propagator cimport GLUE, HEADER, NONE, SIZE, Propagator, antecedents, words


cdef extern from *:
    """
    #ifndef BNB_CHECKED
    #define BNB_CHECKED 0
    #endif
    """
    const bint CHECKED "BNB_CHECKED"


cdef inline int check_trail(Propagator propagator) except -1:
    """The trail has just the assigned variables, by level, and each after the false literals of its reason."""
    cdef Allocator memory = Allocator()
    cdef signed char* false = <signed char*>memory.take(2 * propagator.variables + 2, 1)
    cdef const int* others
    cdef int i, j, literal, reason, size = 0, level = 0
    for i in range(propagator.size):
        literal = propagator.trail[i]
        reason = propagator.reason[literal >> 1]
        while level < propagator.levels.size and propagator.levels.data[level] <= i:
            level += 1
        assert not false[literal] and not false[literal ^ 1], "a variable is on the trail twice"
        assert propagator.level_of[literal >> 1] == level, "a variable has the wrong level"
        if level and reason == NONE:
            assert propagator.levels.data[level - 1] == i, "an implied literal has no reason"
        elif level:
            assert reason < 0 or propagator.arena.data[reason + HEADER] == literal, "a reason is another's"
            others = antecedents(propagator, literal >> 1, &size)
            for j in range(size):
                assert false[others[j]], "a reason has a literal that was not false"
        false[literal ^ 1] = True
    for literal in range(2, 2 * propagator.variables + 2):
        assert propagator.value[literal] == false[literal ^ 1] - false[literal], "a value differs from the trail"
        assert not propagator.mark[literal], "a mark was left behind"
    return 0


cdef inline int check_watches(Propagator propagator) except -1:
    """After propagation without a conflict. A learnt clause may be unit, since a backjump keeps the assumptions."""
    cdef Allocator memory = Allocator()
    cdef signed char* watched = <signed char*>memory.take(propagator.arena.size, 1)  # by the place of a literal
    cdef const int* clause
    cdef int i, literal, place, left
    for literal in range(2, 2 * propagator.variables + 2):
        for i in range(propagator.binaries[literal].size if propagator.value[literal] < 0 else 0):
            assert propagator.value[propagator.binaries[literal].data[i]] >= 0, "a binary clause is false"
        for i in range(1, propagator.watches[literal].size, 2):
            place = propagator.watches[literal].data[i] + HEADER
            place += propagator.arena.data[place] != literal
            assert propagator.arena.data[place] == literal and not watched[place], "a watch is stray"
            watched[place] = True
    place = HEADER + 2
    while place < propagator.arena.size:
        clause, left = propagator.arena.data + place, 0
        for i in range(HEADER, HEADER + clause[SIZE]):
            left += propagator.value[clause[i]] + 1  # 2 if it is true, and 1 if it is free
        if clause[GLUE] >= 0:
            assert watched[place + HEADER] and watched[place + HEADER + 1], "a clause lacks a watch"
            assert left >= (1 if clause[GLUE] else 2), "propagation missed a clause"
        place += words(propagator, clause[SIZE])
    return 0


cdef inline int check_heap(Propagator propagator, ExtensionStack extension) except -1:
    cdef Activity activity = propagator.activity
    cdef int i, variable, literal
    for i in range(1, activity.size + 1):
        variable = activity.heap[i]
        assert activity.place[variable] == i, "the heap and its places differ"
        assert i == 1 or activity.score[activity.heap[i >> 1]] >= activity.score[variable], "the heap is out of order"
    for variable in range(1, activity.known + 1):
        if extension.entry_of[variable]:
            assert activity.place[variable] < 0, "an eliminated variable may be picked"
            for literal in range(2 * variable, 2 * variable + 2):
                assert not propagator.value[literal], "an eliminated variable has a value"
                assert not propagator.binaries[literal].size + propagator.watches[literal].size, "a watch is left"
        elif not propagator.value[2 * variable]:
            assert activity.place[variable] > 0, "a free variable is not in the heap"
    return 0


cdef inline int check_model(ExtensionStack extension, const Vector* assumptions, const unsigned char* model) except -1:
    """check_watches() has seen to the clauses that the propagator has."""
    cdef const Entry* entry
    cdef const int* clause
    cdef int i
    for i in range(assumptions.size):
        assert satisfied(assumptions.data + i, 1, model), "a model breaks an assumption"
    for i in range(entry_count(extension)):
        entry = <Entry*>extension.entries.data + i
        clause = extension.clauses.data + entry.start
        while clause < extension.clauses.data + entry.end:
            assert satisfied(clause + 1, clause[0], model), "a model breaks a clause of an eliminated variable"
            clause += 1 + clause[0]
    return 0


cdef inline int check_core(const Vector* assumptions, const Vector* core) except -1:
    cdef int i
    cdef set unused = set()
    for i in range(assumptions.size):
        unused.add(assumptions.data[i])
    for i in range(core.size):
        assert core.data[i] in unused, "a core has a literal twice, or one that is not assumed"
        unused.remove(core.data[i])
    return 0
