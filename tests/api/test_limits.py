"""Limits, interrupts and errors leave a true answer and a usable solver."""

import subprocess
import sys
import warnings
from fractions import Fraction

import pytest
from pysat.formula import WCNF

import wpm2
from tests.oracle import ROOT, hard_max_cut
from wpm2 import Status


def ward(nurses, days, missing, **options):
    """Each day needs two nurses, and their contracts fall short of that."""
    solver = wpm2.Solver(**options)
    for day in range(days):
        solver.add_cardinality([solver.variable((n, day)) for n in range(nurses)], ">=", 2, name=("day", day))
    for n in range(nurses):
        most = (2 * days - missing + n) // nurses
        solver.add_cardinality([solver.variable((n, day)) for day in range(days)], "<=", most, name=("nurse", n))
    return solver


def test_a_conflict_of_counts_is_explained_in_little_work():
    solver = ward(9, 40, missing=3, work_limit=300_000)
    solver.add_hard([solver.variable("tea")], name="irrelevant")
    conflict = solver.explain()
    assert sorted(kind for kind, _ in conflict) == ["day"] * 39 + ["nurse"] * 9


def test_explain_at_a_limit_gives_a_true_conflict_or_says_that_it_has_none():
    outcomes = set()
    for work in (int(10 * 1.3**power) for power in range(36)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                kinds = [kind for kind, _ in ward(6, 12, missing=3, work_limit=work).explain()]
            except TimeoutError:
                outcomes.add("none")
                continue
        assert kinds.count("nurse") == 6 and kinds.count("day") >= 11
        assert caught or kinds.count("day") == 11
        outcomes.add("warned" if caught else "minimal")
    assert outcomes == {"none", "warned", "minimal"}


def test_explain_with_no_time_falls_back_on_the_last_solve():
    solver = ward(3, 2, missing=1)
    assert solver.solve().status is Status.UNSATISFIABLE
    with pytest.warns(RuntimeWarning, match="may not be minimal"):
        assert len(solver.explain(time_limit=0)) == 5
    solver.remove(("day", 0))
    with pytest.raises(TimeoutError):
        solver.explain(time_limit=0)


@pytest.mark.parametrize("taken", [0, 2])
def test_an_interrupt_between_results_ends_the_enumeration(taken):
    solver = wpm2.Solver(wpm2.Formula(soft=[(1, [v]) for v in range(1, 6)]))
    results = solver.enumerate()
    assert [next(results).status for _ in range(taken)] == [Status.OPTIMUM] * taken
    solver.interrupt()
    assert [result.status for result in results] == [Status.UNKNOWN]
    assert len(list(solver.enumerate())) == 32


@pytest.mark.parametrize("error", [MemoryError, OSError, StopIteration, KeyboardInterrupt])
@pytest.mark.parametrize("keyword", ["on_model", "trace"])
def test_an_error_in_a_callback_reaches_the_caller(keyword, error):
    def fail(_):
        raise error("mine")

    solver = wpm2.Solver(path := ROOT / "instances" / "set-cover.wcnf")
    with pytest.raises(error, match="mine"):
        solver.solve(**{keyword: fail})
    assert solver.result.status is Status.FEASIBLE
    assert solver.solve().cost == wpm2.solve(path).cost


def long_sum(solver):
    solver.add_linear([(v, v) for v in range(1, 50_001)], ">=", 7)


def many_fractions(solver):
    for v in range(1, 20_001):
        solver.add_soft([v], Fraction(1, 1 + v % 7))


def many_levels(solver):
    for v in range(1, 20_001):
        solver.add_soft([v], v, level=v % 3)


@pytest.mark.parametrize("build", [long_sum, many_fractions, many_levels])
def test_setting_up_keeps_to_the_limit(build):
    build(solver := wpm2.Solver())
    result = solver.solve(work_limit=2000)
    assert result.status is Status.UNKNOWN and 2000 <= result.stats["work"] < 12_000 and "proof" not in result.stats


def test_copying_a_pysat_formula_keeps_to_the_limit():
    wcnf = WCNF()
    wcnf.hard = [[1, 2]] * 20_000 + [["never reached"]]
    assert wpm2.solve(wcnf, work_limit=2000).status is Status.UNKNOWN


def test_a_stopped_run_says_which_levels_are_settled():
    solver = wpm2.Solver(wpm2.Formula(*hard_max_cut()), engine="wpm2")
    solver.add_soft([200], 2, level=1)
    solver.add_soft([-200], 3, level=1)
    result = solver.solve(work_limit=50_000)
    assert result.level_bounds[1] == result.level_costs[1] == 2
    assert 0 < result.level_bounds[0] < result.level_costs[0]


SPARSE = """
import wpm2
solver = wpm2.Solver(wpm2.Formula(soft=[(1, [70_000_000])]))
assert solver.solve().value(70_000_000)
solver.add_cardinality([1, 99_000_000], "==", 2, weight=2, per_unit=True)
solver.add_hard([-1], name="no")
assert [result.cost for result in solver.enumerate(3)] == [2, 2, 2]
assert solver.explain([1]) == ["no", 1]
solver.write(PATH)
assert wpm2.solve(PATH).cost == 2
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_high_variable_numbers_cost_no_memory(tmp_path):
    import resource  # not on Windows

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))

    code = SPARSE.replace("PATH", repr(str(tmp_path / "sparse.wbo")))
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, preexec_fn=cap)
    assert int(run.stdout) < 100_000  # kB
