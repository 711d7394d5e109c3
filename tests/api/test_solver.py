import copy
import operator
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from pysat.formula import WCNF

import wpm2
from tests.oracle import ROOT, assignments, hard_max_cut, satisfies
from wpm2 import Status

N = 5
literals = st.integers(-N, N).filter(bool)
clauses = st.lists(literals, max_size=3)
weights = st.integers(-4, 9) | st.sampled_from([Fraction(1, 3), 2**70])
levels = st.sampled_from([0, 0, 0, 1, -2])
RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
linears = st.tuples(
    st.lists(st.tuples(st.integers(-3, 4), literals), max_size=4),
    st.sampled_from(list(RELATIONS)),
    st.integers(-1, 3),
)


def linear_test(terms, relation, bound):
    return lambda true: RELATIONS[relation](sum(c for c, literal in terms if literal in true), bound)


class AnyOrder(RuleBasedStateMachine):
    """Mirrors a Solver in plain predicates, and compares the two after each step."""

    @initialize(
        options=st.sampled_from(
            [{}, {}, {"oracle": "z3"}, {"cover_optimizer": "binary"}, {"engine": "bnb"}, {"variant": "sh"}]
        )
    )
    def start(self, options):
        self.solver, self.hard, self.soft, self.paused = wpm2.Solver(**options), {}, [], []
        assert [self.solver.variable(v) for v in range(N)] == list(range(1, N + 1))

    def models(self, assumptions=(), names=None):
        tests = [test for name, test in self.hard.items() if names is None or name in names]
        return [true for true in assignments(N) if true.issuperset(assumptions) and all(test(true) for test in tests)]

    def price(self, true):
        order = sorted({level for _, _, level in self.soft} | {0}, reverse=True)
        return [sum(w for test, w, own in self.soft if own == level and not test(true)) for level in order]

    def check(self, result, candidates):
        if not candidates:
            assert result.status is Status.UNSATISFIABLE
            return
        true = set(result.model)
        assert result.status is Status.OPTIMUM and true in candidates
        assert self.price(true) == min(map(self.price, candidates)) and result.cost == sum(self.price(true))
        assert result.violated == [index for index, (test, _, _) in enumerate(self.soft) if not test(true)]

    @rule(clause=st.lists(literals, min_size=2, max_size=3))
    def add_hard(self, clause):
        self.solver.add_hard(clause, name := f"rule {len(self.hard)}")
        self.hard[name] = lambda true: satisfies(true, [clause])

    @rule(linear=linears)
    def add_hard_linear(self, linear):
        self.solver.add_linear(*linear, name=(name := f"rule {len(self.hard)}"))
        self.hard[name] = linear_test(*linear)

    @rule(several=st.lists(st.tuples(clauses, weights), min_size=1, max_size=5), level=levels)
    def add_soft(self, several, level):
        for clause, weight in several:
            assert self.solver.add_soft(clause, weight, level=level) == len(self.soft)
            self.soft.append((lambda true, clause=clause: satisfies(true, [clause]), weight, level))

    @rule(group=st.lists(clauses, max_size=3), weight=weights, level=levels)
    def add_group(self, group, weight, level):
        self.solver.add_soft_group(group, weight, level=level)
        self.soft.append((lambda true: satisfies(true, group), weight, level))

    @rule(linear=linears, weight=weights)
    def add_soft_cardinality(self, linear, weight):
        terms, relation, bound = linear
        self.solver.add_cardinality([literal for _, literal in terms], relation, bound, weight=weight)
        self.soft.append((linear_test([(1, literal) for _, literal in terms], relation, bound), weight, 0))

    @precondition(lambda self: self.soft)
    @rule(index=st.integers(0, 99), weight=weights)
    def reweight(self, index, weight):
        index %= len(self.soft)
        self.solver.set_weight(index, weight)
        self.soft[index] = (self.soft[index][0], weight, self.soft[index][2])

    @rule(assumptions=clauses, hint=clauses)
    def solve_and_explain(self, assumptions, hint):
        self.check(self.solver.solve(assumptions, hint=hint), self.models(assumptions))
        conflict = self.solver.explain()
        assert bool(conflict) != bool(self.models(assumptions))
        for dropped in [None, *conflict] if conflict else ():
            rest = [name for name in conflict if name != dropped]
            assert bool(self.models([x for x in rest if isinstance(x, int)], rest)) == (dropped is not None)

    @rule(over=st.sets(st.integers(1, N)), limit=st.integers(0, 6), assumptions=clauses)
    def enumerate(self, over, limit, assumptions):
        left, results = (
            self.models(assumptions),
            list(self.solver.enumerate(limit, over, assumptions=assumptions)),
        )
        for result in results:
            self.check(result, left)
            left = [true for true in left if true & over != set(result.model) & over]
        assert len(results) == limit or not left

    @rule()
    def leave_an_enumeration_open(self):
        self.paused.append(self.solver.enumerate())
        next(self.paused[-1], None), next(self.paused[0], None)

    @rule(assumptions=clauses)
    def interrupt(self, assumptions):
        result = self.solver.solve(assumptions, on_model=lambda _: self.solver.interrupt())
        if models := self.models(assumptions):
            assert result.lower_bound <= sum(min(map(self.price, models))) and set(result.model) in models

    @invariant()
    def agrees_with_brute_force(self):
        self.check(self.solver.solve(), self.models())


TestAnyOrder = AnyOrder.TestCase
TestAnyOrder.settings = settings(stateful_step_count=15, max_examples=2 * settings().max_examples)
TestAnyOrder.pytestmark = [pytest.mark.hypothesis]


def test_cores_carry_over_and_later_variables_stay_clear_of_the_encodings():
    solver = wpm2.Solver(ROOT / "instances" / "set-cover.wcnf")
    first = solver.solve()
    solver.add_soft([extra := solver.variable()], 2)
    solver.add_hard([-extra])
    second = solver.solve()
    assert second.cost == first.cost + 2 and len(second.model) == len(first.model) + 1
    assert second.stats["reused_cores"] > 10 * second.stats.get("cores", 0)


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


def test_unnamed_clauses_explain_themselves_when_they_conflict_alone():
    solver = wpm2.Solver(wpm2.Formula([[1], [2, 3], [-1]]))
    solver.add_hard([2], name="irrelevant")
    assert solver.explain() == [(1,), (-1,)]


@pytest.mark.parametrize("options", [{}, {"oracle": "z3"}, {"engine": "bnb"}, {"jobs": 2}], ids=str)
def test_interrupt_and_ctrl_c_keep_the_best_result(options):
    solver, timers = wpm2.Solver(wpm2.Formula(*hard_max_cut()), **options), []

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell or OR-Tools may have changed it

    def soon(action):
        timers.append(timer := threading.Timer(0.2, action))
        return lambda _: timer.ident or timer.start()

    assert solver.solve(on_model=soon(solver.interrupt)).status is Status.FEASIBLE
    with pytest.raises(KeyboardInterrupt):
        solver.solve(on_model=soon(lambda: os.kill(os.getpid(), signal.SIGINT)))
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
