from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from wpm2.engines.lp.guards import without_guards
from wpm2.problem import Linear
from wpm2.runtime.budget import Budget

TERMS, VARIABLES = 5, 8
literal = st.integers(-TERMS, TERMS).filter(bool)
literals = st.lists(literal, min_size=1, max_size=TERMS, unique_by=abs)


@st.composite
def constraints(draw):
    """Cardinality constraints, and guarded bounds on one sum."""
    limits = [
        Linear(some, [weight] * len(some), draw(st.integers(0, weight * len(some) + 1)))
        for some, weight in draw(st.lists(st.tuples(literals, st.integers(1, 2)), max_size=3))
    ]
    terms = draw(st.sampled_from([limit.literals for limit in limits]) | literals if limits else literals)
    weights = [draw(st.integers(1, 3)) for _ in terms]
    guards = draw(st.lists(st.integers(-VARIABLES, VARIABLES).filter(bool), max_size=4))
    return limits + [Linear(terms, weights, draw(st.integers(0, sum(weights) + 2)), guard) for guard in guards]


def models(rows):
    assignments = (bytes([0, *values]) for values in product((0, 1), repeat=VARIABLES))
    return [assignment for assignment in assignments if all(row.holds(assignment) for row in rows)]


@given(constraints())
def test_the_rows_have_the_same_models(given_rows):
    rows = [row for row, _ in without_guards(given_rows, Budget())]
    assert not any(row.guard for row in rows)
    assert models(rows) == models(given_rows)


def test_a_guard_pays_only_for_what_can_go_wrong():
    one_shift_a_day = [Linear([-1, -2, -3], [1, 1, 1], 2), Linear([-4, -5, -6], [1, 1, 1], 2)]
    off = [-1, -2, -3, -4, -5, -6]
    given_rows = [*one_shift_a_day, Linear(off, [1] * 6, 6, 7), Linear(off, [1] * 6, 5, 8)]
    rows = [row for row, _ in without_guards(given_rows, Budget())]
    assert rows[2:] == [
        Linear([*off, -7], [1] * 6 + [2], 6),
        Linear([*off, -7, -8], [1] * 8, 6),
        Linear([*off, -8], [1] * 7, 5),
    ]
