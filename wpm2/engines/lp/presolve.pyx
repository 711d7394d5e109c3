"""Simplifications that keep every solution, so that what the search fixes later holds for all of them."""
from libc.stdint cimport int64_t

from .rows cimport Rows, Sum, zeros
from .trail cimport Trail

from .reasons import Restricted


def restrict(Trail trail, wanted, bint explained):
    """The rows over the free columns, renumbered, and the new numbers of the `wanted` ones. Other cuts are dropped."""
    cdef Rows rows = trail.rows
    cdef list memory = [], kept = []
    cdef int* renumbered = <int*>zeros(memory, rows.columns, sizeof(int))
    cdef char* is_wanted = <char*>zeros(memory, rows.count, 1)
    cdef int column, row, i, literal, free = 0
    for column in range(rows.columns):
        renumbered[column] = free
        free += not trail.value[2 * column]
    for row in wanted:
        is_wanted[row] = True
    cdef Rows rest = Rows(free, explained)
    cdef Sum terms = Sum(free)
    for row in range(rows.count):
        if rows.is_cut[row] and not is_wanted[row]:
            continue
        terms.clear()
        terms.bound = rows.bound[row]
        for i in range(rows.start[row], rows.start[row + 1]):
            literal = rows.literal[i]
            if not trail.value[literal]:
                terms.add(2 * renumbered[literal >> 1] + (literal & 1), rows.weight[i])
            elif trail.value[literal] > 0:
                terms.bound -= rows.weight[i]
        if rest.put(terms, rows.is_cut[row], Restricted(row) if explained else None) and is_wanted[row]:
            kept.append(rest.count - 1)
    rest.ticks += 3 * rows.start[rows.count]
    return rest, kept


def probe(Trail trail, int64_t ticks, list lemmas):
    """Fixes what both values of a column force, for about that many ticks. False if both of some column fail.

    Unless `lemmas` is None, it gets the clauses by which propagation confirms all this.
    """
    cdef Rows rows = trail.rows
    cdef list memory = [], forced
    cdef int* forced_by = <int*>zeros(memory, 2 * rows.columns, sizeof(int))  # 1 + the column that was true
    cdef int column, i, root
    cdef int64_t until = rows.ticks + ticks
    for column in range(rows.columns):
        if rows.ticks > until:
            break
        if trail.value[2 * column]:
            continue
        root, forced = trail.size, [2 * column + 1]
        if trail.assume(2 * column):
            for i in range(root, trail.size):
                forced_by[trail.literals[i]] = column + 1
            trail.undo(root)
            if trail.assume(2 * column + 1):
                forced = [
                    trail.literals[i] for i in range(root, trail.size) if forced_by[trail.literals[i]] == column + 1
                ]
                if lemmas is not None:
                    lemmas += [(2 * column + 1, literal) for literal in forced]
            else:
                forced = [2 * column]
        trail.undo(root)
        rows.ticks += 60
        if lemmas is not None:
            lemmas += [(literal,) for literal in forced]
        if forced and not trail.assume_all(forced):
            return False
    return True
