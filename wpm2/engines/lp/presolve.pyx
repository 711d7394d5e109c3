"""Simplifications that keep every solution, so that what the search fixes later holds for all of them."""
from libc.stdint cimport int64_t

from .rows cimport Rows, Sum, zeros
from .trail cimport Trail

from .reasons import Restricted


def restrict(Trail trail, wanted, bint explained):
    """The rows over the free columns, and the new numbers of the `wanted` ones. Other cuts are dropped.

    Those columns are renumbered, and count from their lower bounds.
    """
    cdef Rows rows = trail.rows
    cdef list memory = [], kept = [], spans = []
    cdef int* renumbered = <int*>zeros(memory, rows.columns, sizeof(int))
    cdef char* is_wanted = <char*>zeros(memory, rows.count, 1)
    cdef int column, row, i, literal
    for column in range(rows.columns):
        renumbered[column] = len(spans)
        if trail.room(column):
            spans.append(trail.room(column))
    for row in wanted:
        is_wanted[row] = True
    cdef Rows rest = Rows(spans, explained)
    cdef Sum terms = Sum(rest)
    for row in range(rows.count):
        if rows.is_cut[row] and not is_wanted[row]:
            continue
        terms.clear()
        terms.bound = rows.bound[row]
        for i in range(rows.start[row], rows.start[row + 1]):
            literal = rows.literal[i]
            terms.bound -= rows.weight[i] * trail.least[literal]
            if trail.room(literal >> 1):
                terms.add(2 * renumbered[literal >> 1] + (literal & 1), rows.weight[i])
        if rest.put(terms, rows.is_cut[row], Restricted(row) if explained else None) and is_wanted[row]:
            kept.append(rest.count - 1)
    rest.ticks += 3 * rows.start[rows.count]
    return rest, kept


def probe(Trail trail, int64_t ticks, list lemmas):
    """Fixes what both values of a 0-1 column force, for about that many ticks. False if both of some column fail.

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
        if trail.value[2 * column] or rows.span[column] > 1:
            continue
        root, forced = trail.size, [2 * column + 1]
        if trail.assume(2 * column):
            for i in range(root, trail.size):
                if rows.span[trail.rises[i].literal >> 1] == 1:
                    forced_by[trail.rises[i].literal] = column + 1
            trail.undo(root)
            if trail.assume(2 * column + 1):
                forced = [
                    trail.rises[i].literal for i in range(root, trail.size)
                    if forced_by[trail.rises[i].literal] == column + 1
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
