"""The SAT kernel: against CaDiCaL, and by counted work."""

import random
from array import array
from dataclasses import fields
from pathlib import Path

import pytest

from bnb.sat.incremental import Incremental
from bnb.sat.options import SatOptions

ENOUGH = 10**12


def add(kernel, clauses):
    kernel.add(array("i", [literal for clause in clauses for literal in (*clause, 0)]), 0, ENOUGH)
    return kernel


def solve(kernel, assumptions=()):
    kernel.assume(list(assumptions))
    return kernel.run(ENOUGH, ENOUGH) == 1


def simplify(kernel, variables, frozen=(), step=ENOUGH, most=ENOUGH):
    """The ticks of its longest step."""
    marks = [kernel.ticks]
    marks += [kernel.ticks for _ in kernel.simplify(bytes(v in frozen for v in range(variables + 1)), step, most)]
    return max(after - before for before, after in zip(marks, [*marks[1:], kernel.ticks], strict=True))


def test_random_calls_with_random_options_agree_with_cadical():
    pytest.importorskip("dratify")
    from tools.fuzz_sat import fuzz

    counts = fuzz(range(250))
    for name in ("models", "cores", "restarts", "deleted_clauses", "vivified_clauses", "restored_variables"):
        assert counts[name] > 50, name
    assert counts["stable_conflicts"] > 50 and counts["added_variables"] > 5
    assert counts["substituted_variables"] > 50 and counts["exported"] > 50


@pytest.mark.parametrize(
    "off, counter",
    [
        ({"restart_interval": 10**8, "restart_limit": 10**8}, "restarts"),
        ({"reduction_interval": 10**6}, "deleted_clauses"),
        ({"vivification_effort": 0}, "vivified_clauses"),
    ],
)
def test_a_long_search_restarts_reduces_and_vivifies_unless_told_not_to(off, counter):
    rng, n = random.Random(1), 300
    clauses = [[rng.choice((1, -1)) * v for v in rng.sample(range(1, n + 1), 3)] for _ in range(1350)]
    usual, without = add(Incremental(), clauses), add(Incremental(**off), clauses)
    assert usual.run(ENOUGH, 12_000) == without.run(ENOUGH, 12_000) == 0
    assert usual.stats()[counter] >= 5 and without.stats()[counter] == 0


def test_a_wrong_option_is_refused_with_its_range():
    with pytest.raises(ValueError, match="decay must be one of 50 to 100, not 101"):
        Incremental(decay=101)


def test_the_manual_has_each_option():
    manual = (Path(__file__).parents[2] / "docs/bnb.md").read_text()
    for option in fields(SatOptions):
        choices = option.metadata["choices"]
        allowed = f"{choices[0]} to {choices[-1]}" if choices else "True or False"
        assert f"| `{option.name}` | {option.default} | {allowed} | {option.metadata['help']} |" in manual


@pytest.mark.parametrize("how", ["clause", "assumption", "probe"])
def test_restoring_costs_what_comes_back(how):
    n = 30_000
    gates = [clause for v in range(1, n, 3) for clause in ([v, -v - 1, -v - 2], [-v, v + 1], [-v, v + 2])]
    kernel = add(Incremental(), gates)
    simplify(kernel, n)
    assert kernel.stats()["eliminated_variables"] == n
    start = kernel.ticks
    if how == "probe":
        assert kernel.prober([1, -2]).cores([1, -2], 2) == [[1, -2]]
    elif how == "clause":
        assert not solve(add(kernel, [[1], [-2]]))
    else:
        assert not solve(kernel, [1, -2])
    assert kernel.ticks - start < 500 and 2 <= kernel.stats()["restored_variables"] <= 3


def test_a_long_chain_is_eliminated_and_restored():
    n = 200_000
    kernel = add(Incremental(), [[-v, v + 1] for v in range(1, n)])
    assert simplify(kernel, n, step=10**6, most=10**8) < 2 * 10**7
    assert kernel.stats()["eliminated_variables"] > n // 2
    assert not solve(kernel, [1, -n]) and solve(kernel, [n // 2]) and all(kernel.model()[n // 2 :])


def test_falsifying_a_long_clause_takes_linear_work():
    n = 50_000
    kernel = add(Incremental(), [range(1, n + 1)])
    assert not solve(kernel, range(-1, -n - 1, -1)) and len(kernel.failed_assumptions()) == n
    assert kernel.ticks < 50 * n


def test_simplifying_leaves_a_long_clause_alone():
    n = 20_000
    kernel = add(Incremental(), [range(1, n + 1), *([-v, v + n] for v in range(1, n + 1))])
    simplify(kernel, 2 * n, frozen=range(n + 1, 2 * n + 1))
    assert kernel.ticks < 500 * n and not solve(kernel, range(-n - 1, -2 * n - 1, -1))


def test_free_variables_are_still_decided_behind_very_many_assigned_ones():
    n = 300_000
    pairs = [(v, v + 1) for v in range(1, n, 1000)]
    kernel = add(Incremental(), [*pairs, [n + 1]])
    others = [-v for v in range(1, n + 1) if v % 1000 not in (1, 2)]
    for assumptions in (others, [], others):
        assert solve(kernel, assumptions)
        model = kernel.model()
        assert all(model[a] or model[b] for a, b in pairs)


def test_probes_down_one_chain_are_cut_short():
    n = 400_000
    kernel, literals = add(Incremental(), ([-v, v + 1] for v in range(1, n))), list(range(1, n + 1))
    assert not list(kernel.prober(literals).groups(literals, [1] * n))
    assert 10**6 < kernel.stats()["propagations"] < 7 * 10**6


@pytest.mark.parametrize("kind", ["groups", "cores"])
def test_probes_that_all_meet_one_hub_are_cut_short(kind):
    n, hub, clash = 50_000, 100_001, 100_002
    clauses = [[-v, hub] for v in range(1, n + 1)] + [[-hub, n + v] for v in range(1, n + 1)]
    kernel = add(Incremental(), clauses + [[n + v] for v in range(1, n + 1)] + [[-hub, clash], [-hub, -clash]])
    literals, start = list(range(1, n + 1)), kernel.ticks
    prober = kernel.prober(literals)
    list(prober.groups(literals, [1] * n)) if kind == "groups" else prober.cores(literals, 8)
    assert 10**7 < kernel.ticks - start < 2 * 10**8  # a whole pass would take over 10**9
