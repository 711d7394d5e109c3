import copy
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
from pysat.formula import WCNF

import wpm2
from tests.oracle import ROOT, hard_max_cut
from wpm2 import Status


def test_cores_carry_over_and_later_variables_stay_clear_of_the_encodings():
    solver = wpm2.Solver(ROOT / "instances" / "set-cover.wcnf", engine="wpm2")
    first = solver.solve()
    solver.add_soft([extra := solver.variable()], 2)
    solver.add_hard([-extra])
    second = solver.solve()
    assert second.cost == first.cost + 2 and len(second.model) == len(first.model) + 1
    assert second.stats["reused_cores"] > 5 * second.stats.get("cores", 0)


def test_a_hint_may_name_a_variable_that_is_used_only_later():
    solver = wpm2.Solver(wpm2.Formula([[-1, -2]], [(1, [1, 3]), (1, [2]), (1, [-3])]))
    assert solver.solve(hint=[4]).cost == 1
    solver.add_hard([-4])
    solver.set_weight(0, 5)
    assert solver.solve().cost == 1


def test_weights_are_exact():
    given = [0.1, Decimal("0.2"), Fraction(1, 3), numpy.int8(100), numpy.int8(100), numpy.float32(0.1), 0, -2]
    result = wpm2.solve(wpm2.Formula([[numpy.int64(-1)]], [(weight, numpy.array([1])) for weight in given]))
    assert result.cost == 198 + Fraction(2, 5) + Fraction(1, 3) and result.violated == list(range(8))


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.add_hard([1, 0]),
        lambda s: s.add_hard([1.0]),
        lambda s: s.add_hard([True]),
        lambda s: s.add_hard(5),
        lambda s: s.add_hard([2**31]),
        lambda s: s.add_hard([-1], name=[]),
        lambda s: s.add_soft([2], float("nan")),
        lambda s: s.add_soft([2], Decimal("Infinity")),
        lambda s: s.add_soft([2], "3"),
        lambda s: s.add_soft([2], 1, level=0.5),
        lambda s: s.add_soft_group([[2], [0]]),
        lambda s: s.add_linear([(1, 2)], "<", 1),
        lambda s: s.add_linear([2], ">=", 1),
        lambda s: s.add_linear([(1, 2)], ">=", 1, per_unit=True),
        lambda s: s.add_linear([(1, 2)], ">=", 1, weight=-1, per_unit=True),
        lambda s: s.add_cardinality([-1], ">=", 1, only_if=2),
        lambda s: s.add_soft([-1], 5, name=[]),
        lambda s: s.remove("nothing"),
        lambda s: s.write("plan.txt"),
        lambda s: s.solve().value("nobody"),
        lambda s: s.solve(gap=-1),
        lambda s: s.explain(time_limit="soon"),
        lambda s: s.set_weight(-1, 1),
        lambda s: s.solve([0]),
        lambda s: s.solve(time_limit=-1),
        lambda s: s.enumerate(-1),
        lambda s: wpm2.solve([[1]]),
        lambda s: wpm2.Solver(engine="fast"),
        lambda s: wpm2.Solver(timeout=1),
    ],
)
def test_bad_input_is_refused_at_once_and_changes_nothing(call):
    solver = wpm2.Solver(wpm2.Formula(soft=[(1, [1])]))
    with pytest.raises(wpm2.InputError):
        call(solver)
    assert (solver.solve().model, solver.result.cost) == ([1], 0)


def test_the_callers_data_is_never_changed():
    wcnf = WCNF()
    wcnf.extend([[1, 2], [-1], [-2, -1], [-2]], weights=[None, 1, 2, 3])
    before, formula = copy.deepcopy(vars(wcnf)), wpm2.Formula([[1]])
    assert wpm2.solve(wcnf).cost == 1 and vars(wcnf) == before
    wpm2.Solver(formula).add_hard([-1])
    assert wpm2.solve(formula).status is Status.OPTIMUM


def test_an_explanation_ends_where_its_rule_is_larger_than_it_looks():
    solver = wpm2.Solver()
    solver.add_linear([], ">=", 3, name="never")
    assert solver.solve().status is Status.UNSATISFIABLE
    assert solver.explain() == ["never"]


def test_unnamed_clauses_explain_themselves_when_they_conflict_alone():
    solver = wpm2.Solver(wpm2.Formula([[1], [2, 3], [-1]]))
    solver.add_hard([2], name="irrelevant")
    assert solver.explain() == [(1,), (-1,)]


@pytest.mark.parametrize("options", [{}, {"oracle": "z3"}, {"engine": "bnb"}, {"jobs": 2}], ids=str)
def test_interrupt_and_ctrl_c_keep_the_best_result(options):
    solver, timers = wpm2.Solver(wpm2.Formula(*hard_max_cut()), **options), []

    def soon(action):
        timers.append(timer := threading.Timer(0.2, action))
        return lambda _: timer.ident or timer.start()

    assert solver.solve(on_model=soon(solver.interrupt)).status is Status.FEASIBLE
    with pytest.raises(KeyboardInterrupt):
        solver.solve(on_model=soon(lambda: signal.raise_signal(signal.SIGINT)))
    assert solver.result.status is Status.FEASIBLE
    assert solver.solve(range(1, 151)).status is Status.OPTIMUM


def test_a_hint_is_the_first_model():
    solver, seen = wpm2.Solver(ROOT / "instances" / "auction.wcnf"), []
    best = wpm2.solve(ROOT / "instances" / "auction.wcnf")
    solver.solve(hint=best.model, on_model=seen.append)
    assert [result.cost for result in seen] == [best.cost]


def test_solvers_in_parallel_threads():
    jobs = [
        (ROOT / "instances" / "set-cover.wcnf", options) for options in [{}, {"oracle": "z3"}, {"engine": "bnb"}] * 2
    ]
    with ThreadPoolExecutor(6) as pool:
        costs = set(pool.map(lambda job: wpm2.Solver(job[0], **job[1]).solve().cost, jobs))
    assert costs == {wpm2.solve(jobs[0][0]).cost}


@pytest.mark.filterwarnings("error")
def test_an_integer_name_warns_only_where_it_collides_with_a_literal():
    solver = wpm2.Solver()
    assert [solver.variable(name) for name in (1, 3, "c")] == [1, 2, 3]
    solver.add_hard([1], name=1)
    solver.add_hard([-2], name=3)
    solver.add_hard([3], name=2)
    result = solver.solve()
    assert [result.value(literal) for literal in (1, 2, -3, "c")] == [True, False, False, True]
    for three in (3, numpy.int64(3)):
        with pytest.warns(RuntimeWarning, match="also the name of variable 2"):
            assert result.value(three)
    assert solver.explain([-1]) == [1, -1]
    with pytest.warns(RuntimeWarning, match="2 may be the assumption or the constraints"):
        assert solver.explain([2]) == [3, 2]
