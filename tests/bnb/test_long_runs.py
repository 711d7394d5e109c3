"""What the SAT kernel does only once a run has gone on for a while, by counted work."""

import random
from itertools import combinations

import pytest

import wpm2
from bnb.sat.incremental import Incremental
from bnb.sat.theory import TheorySolver
from tests.certificates.samples import certified, proved
from wpm2.formula.data import FormulaData
from wpm2.oracles import cdcl

from .test_sat import ENOUGH, add, simplify, solve

NEVER = 10**9 - 1


def random_clauses(seed, variables, count, model=None):
    """With a model, each clause has one or two true literals, so that the signs do not give the model away."""
    rng, clauses = random.Random(seed), []
    while len(clauses) < count:
        clause = [rng.choice((1, -1)) * v for v in rng.sample(range(1, variables + 1), 3)]
        if not model or 0 < sum(model[abs(literal)] == (literal > 0) for literal in clause) < 3:
            clauses.append(clause)
    return clauses


def pigeons(count, holes, first=1):
    """The places of each pigeon, and the clauses that keep two from one hole."""
    places = [list(range(first + i * holes, first + (i + 1) * holes)) for i in range(count)]
    return places, [[-a, -b] for hole in zip(*places, strict=True) for a, b in combinations(hole, 2)]


def after_one_conflict(clauses, proof=False, **options):
    kernel = Incremental(**options)
    if proof:
        kernel.start_proof()
    assert solve(add(kernel, [[1, 2], [1, -2]])) and kernel.conflicts == 1
    return add(kernel, clauses)


def watch_kernels(monkeypatch, **options):
    """Those that the oracle makes from now on, for which every run is long."""
    kernels = []

    def new_kernel():
        kernels.append(TheorySolver(long_run=1, **options))
        return kernels[-1]

    monkeypatch.setattr(cdcl, "SIMPLIFY_AFTER", 0)
    monkeypatch.setattr(cdcl, "TheorySolver", new_kernel)
    return kernels


def test_a_short_run_is_left_as_it_is():
    clauses = random_clauses(1, 300, 1350)
    usual, without = add(Incremental(), clauses), add(Incremental(long_run=NEVER), clauses)
    assert usual.run(ENOUGH, 15_000) == without.run(ENOUGH, 15_000) == 0
    assert usual.ticks == without.ticks and usual.stats() == without.stats()
    assert usual.stats()["propagations"] > usual.stats()["decisions"] > usual.stats()["conflicts"] >= 15_000


def test_the_modes_share_the_work_and_the_stable_one_restarts_less():
    clauses = random_clauses(1, 300, 1350)
    options = {"long_run": 1, "restart_interval": 5, "restart_margin": 0}
    both, focused = (add(Incremental(mode_interval=n, **options), clauses) for n in (200, NEVER))
    assert both.run(ENOUGH, 8000) == focused.run(ENOUGH, 8000) == 0
    assert 2500 < both.stats()["stable_conflicts"] < 5500 and focused.stats()["stable_conflicts"] == 0
    assert both.stats()["restarts"] < 0.7 * focused.stats()["restarts"]


def test_target_phases_find_more_models():
    def models(target_phases):
        kernels = [Incremental(long_run=1, mode_interval=100, target_phases=target_phases) for _ in range(8)]
        return sum(add(kernel, random_clauses(i, 500, 1950)).run(ENOUGH, 4000) for i, kernel in enumerate(kernels))

    assert models(True) > models(False)


def test_a_long_run_is_certified(monkeypatch):
    kernels = watch_kernels(monkeypatch, mode_interval=5, reduction_interval=20, tier1_size=4)
    formula = FormulaData(random_clauses(2, 100, 380), [(1, [v]) for v in range(1, 41)])
    result, lines = certified(formula, engine="wpm2")
    assert proved(formula, lines) == result.cost > 0
    assert kernels[0].stats()["stable_conflicts"] > 100 and not kernels[0].stats()["added_variables"]


@pytest.mark.parametrize("mode_interval, answer", [(100, 1), (NEVER, 0)])
def test_rephasing_returns_to_the_preferred_phases(mode_interval, answer):
    n = 1000
    model = bytes(random.Random(1).choices((0, 1), k=n + 1))
    kernel = add(Incremental(long_run=1, mode_interval=mode_interval), random_clauses(1, n, 4300, model))
    kernel.prefer_model(model)
    kernel.assume([-v if model[v] else v for v in range(1, 100)])
    kernel.run(ENOUGH, 90)  # this spoils the saved phases
    kernel.assume([])
    assert kernel.run(ENOUGH, 200) == answer


@pytest.mark.parametrize(
    "fewer, more",
    [({"reduction_growth": 0}, {}), ({"tier1_glue": 1000, "tier1_size": 8}, {"tier1_glue": 1000, "tier1_size": NEVER})],
)
def test_a_long_run_keeps_more_clauses_but_no_long_ones_for_ever(fewer, more):
    def kept(options):
        kernel = Incremental(long_run=1, reduction_interval=20, vivification_effort=0, **options)
        assert add(kernel, random_clauses(1, 300, 1350)).run(ENOUGH, 4000) == 0
        return kernel.conflicts - kernel.stats()["deleted_clauses"]

    assert 2 * kept(fewer) < kept(more)


@pytest.mark.parametrize("options, gone", [({"long_run": 1}, 1), ({"long_run": 1, "elimination_bound": 0}, 0), ({}, 0)])
def test_a_long_run_eliminates_a_variable_that_adds_clauses(options, gone):
    kernel = after_one_conflict([[3, 4], [3, 5], [3, 6], [-3, 7], [-3, 8], [-3, 9]], **options)
    simplify(kernel, 9, frozen={1, 2, *range(4, 10)})
    assert kernel.stats()["eliminated_variables"] == gone
    assert not solve(kernel, [-4, -9]) and solve(kernel, [-4]) and kernel.model()[3]


@pytest.mark.parametrize("proof", [False, True])
def test_substituting_equivalent_literals_saves_work(proof):
    def ticks(equivalences):
        rng = random.Random(1)
        names = {v: range(3 + 8 * (v - 1), 3 + 8 * v) for v in range(1, 151)}
        cycles = [[-same[i - 1], name] for same in names.values() for i, name in enumerate(same)]
        renamed = [[rng.choice(names[abs(x)]) * x // abs(x) for x in clause] for clause in random_clauses(1, 150, 700)]
        kernel = after_one_conflict(cycles + renamed, proof, long_run=1, equivalences=equivalences)
        simplify(kernel, 1202, frozen=range(1203))
        assert not solve(kernel) and kernel.stats()["substituted_variables"] == 7 * 150 * equivalences
        return kernel.ticks

    assert ticks(equivalences=True) < 0.8 * ticks(equivalences=False)


def test_learnt_clauses_of_others_hold_unless_a_variable_is_gone():
    kernel = add(Incremental(), [[1, 2, 3], [-3, 4, 5]])
    simplify(kernel, 5, frozen={1, 2, 4, 5})
    kernel.add_learnt([[1, 2], [3], [4, 6], [4, 0]])
    assert not solve(kernel, [-1, -2]) and solve(kernel, [-3, -4])


@pytest.mark.parametrize("proof", [False, True])
def test_added_variables_save_work(proof):
    places, apart = pigeons(9, 8, first=3)
    ticks = []
    for spare in (100, 0):
        kernel = after_one_conflict(places + apart, proof, long_run=15, addition_gain=1, mode_interval=NEVER)
        list(kernel.simplify(b"\1" * 75, ENOUGH, ENOUGH, spare))
        assert kernel.variables - 74 == kernel.stats()["added_variables"] and (kernel.variables > 74) == bool(spare)
        assert not solve(kernel)
        ticks.append(kernel.ticks)
    assert 2 * ticks[0] < ticks[1]


@pytest.mark.parametrize("seed", range(20))
def test_added_variables_keep_just_the_models(seed):
    rng, names = random.Random(seed), range(3, 11)
    clauses = []
    for _ in range(2):
        literals = [rng.choice((1, -1)) * v for v in rng.sample(names, 8)]
        rests = rng.sample(list(combinations(literals[3:], 2)), 6)
        clauses += [[factor, *rest] for factor in literals[:3] for rest in rests][rng.randrange(2) :]
    kernel = after_one_conflict(clauses, long_run=1, addition_gain=1)
    list(kernel.simplify(b"\1" * 11, ENOUGH, ENOUGH, 100))
    assert kernel.variables > 10
    for bits in range(256):
        values = [v if bits >> i & 1 else -v for i, v in enumerate(names)]
        assert solve(kernel, values) == all(set(clause) & set(values) for clause in clauses)


def test_adding_variables_takes_short_steps_on_a_wide_product():
    n = 30_000
    kernel = after_one_conflict([[hub, v] for hub in (3, 4, 5) for v in range(6, n)], long_run=1)
    marks = [kernel.ticks for _ in kernel.simplify(b"\1" * n, 10**6, 10**8, 1000)]
    assert kernel.variables >= n and max(b - a for a, b in zip(marks, marks[1:], strict=False)) < 10**7


def test_a_kept_solver_gives_added_variables_no_other_meaning(monkeypatch):
    kernels = watch_kernels(monkeypatch)
    solver = wpm2.Solver(engine="wpm2")
    for group in (1, 2, 3):
        places, apart = pigeons(11, 3, first=33 * group - 32)
        for clause in apart:
            solver.add_hard(clause)
        for clause in places:
            solver.add_soft(clause, 1)
        assert solver.solve().cost == 8 * group
    assert sum(kernel.stats()["added_variables"] for kernel in kernels) >= 3


def test_a_long_run_simplifies_more_often(monkeypatch):
    def simplifications(growth):
        calls, simplify = [], cdcl.CdclOracle.simplify
        with monkeypatch.context() as patch:
            watch_kernels(patch)
            patch.setattr(cdcl, "SIMPLIFY_AGAIN_IN_LONG_RUN", growth)
            patch.setattr(cdcl.CdclOracle, "simplify", lambda *arguments: calls.append(1) or simplify(*arguments))
            wpm2.solve(FormulaData(random_clauses(1, 300, 1350), [(1, [1])]), engine="wpm2", work_limit=500_000)
        return len(calls)

    assert simplifications(cdcl.SIMPLIFY_AGAIN_IN_LONG_RUN) > simplifications(cdcl.SIMPLIFY_AGAIN)
