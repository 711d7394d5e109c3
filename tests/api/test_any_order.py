"""Every call of Solver, in any order, against enumeration."""

import copy
import pickle
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import wpm2
from tests.oracle import assignments, satisfies
from wpm2 import Status

N = 5
literals = st.integers(-N, N).filter(bool)
clauses = st.lists(literals, max_size=3)
conditions = st.just([]) | st.lists(literals, max_size=2)
weights = st.integers(-4, 9) | st.sampled_from([Fraction(1, 4), 2**70])
levels = st.sampled_from([0, 0, 0, 0, 1, -2])
names = st.sampled_from(["a", "b", "c", ("d", 1), "e"])
coefficients = st.integers(-3, 4) | st.sampled_from([Fraction(1, 2), 30])
linears = st.tuples(
    st.lists(st.tuples(coefficients, literals), max_size=4), st.sampled_from(["<=", ">=", "=="]), st.integers(-1, 3)
)
OPTIONS = [{}, {}, {"engine": "wpm2"}, {"oracle": "z3"}, {"cover_optimizer": "binary"}]
OPTIONS += [{"engine": "bnb"}, {"variant": "sh"}]


def shortfall_of(terms, relation, bound, only_if):
    def shortfall(true):
        excess = sum(coefficient for coefficient, literal in terms if literal in true) - bound
        missing = {"<=": max(excess, 0), ">=": max(-excess, 0), "==": abs(excess)}[relation]
        return missing if true.issuperset(only_if) else 0

    return shortfall


def broken_of(clauses):
    return lambda true: 0 if satisfies(true, clauses) else 1


class Soft:
    def __init__(self, units, weight, level, name, per_unit=False):
        self.units, self.weight, self.level, self.name, self.per_unit = units, weight, level, name, per_unit
        self.removed = False

    def violated(self, true):
        return not self.removed and self.units(true) > 0

    def cost(self, true):
        if not self.violated(true):
            return 0
        return self.weight * self.units(true) if self.per_unit else self.weight


class AnyOrder(RuleBasedStateMachine):
    """Mirrors a Solver in plain functions, and compares the two after each step."""

    def __init__(self):
        super().__init__()
        self.patches = pytest.MonkeyPatch()

    def teardown(self):
        self.patches.undo()

    @initialize(options=st.sampled_from(OPTIONS), as_if_large=st.booleans())
    def start(self, options, as_if_large):
        if (
            as_if_large
        ):  # names share selectors, removed soft constraints are dropped, conflicts get a problem of their own
            self.patches.setattr("wpm2.problem.incremental.SHARED_SELECTORS", 2)
            self.patches.setattr("wpm2.problem.incremental.MOST_RETIRED", 1)
            self.patches.setattr("wpm2.api.modelling.FEWEST_DROPPED", -99)
            self.patches.setattr("wpm2.api.explanation.MUCH_SMALLER", 2)
        self.solver, self.hard, self.soft, self.paused = wpm2.Solver(**options), [], [], []
        assert [self.solver.variable(f"v{v}") for v in range(1, N + 1)] == list(range(1, N + 1))

    def models(self, assumptions=(), names=None):
        tests = [broken for name, broken in self.hard if names is None or name in names]
        return [true for true in assignments(N) if true.issuperset(assumptions) and not any(t(true) for t in tests)]

    def price(self, true):
        order = sorted({soft.level for soft in self.soft} or {0}, reverse=True)
        return {level: sum(soft.cost(true) for soft in self.soft if soft.level == level) for level in order}

    def best(self, candidates):
        return min(map(self.price, candidates), key=lambda costs: list(costs.values()))

    def check_model(self, result, candidates):
        true = set(result.model)
        assert true in candidates and [result.value(f"v{v}") for v in range(1, N + 1)] == [
            v in true for v in range(1, N + 1)
        ]
        assert result.level_costs == self.price(true) and result.cost == sum(result.level_costs.values())
        assert result.violated == [index for index, soft in enumerate(self.soft) if soft.violated(true)]
        named = [self.soft[index].name for index in result.violated]
        assert result.violated_names == [name for name in dict.fromkeys(named) if name is not None]
        best = self.best(candidates)
        assert all(result.level_bounds[level] <= best[level] for level in best)
        assert result.lower_bound == sum(result.level_bounds.values())

    def check(self, result, candidates):
        if not candidates:
            assert result.status is Status.UNSATISFIABLE
            return
        self.check_model(result, candidates)
        assert result.status is Status.OPTIMUM and result.level_costs == result.level_bounds == self.best(candidates)

    @rule(clause=st.lists(literals, min_size=1, max_size=3), name=names)
    def add_hard(self, clause, name):
        self.solver.add_hard(clause, name)
        self.hard.append((name, broken_of([clause])))

    @rule(linear=linears, name=names, only_if=conditions)
    def add_hard_linear(self, linear, name, only_if):
        self.solver.add_linear(*linear, name=name, only_if=only_if)
        self.hard.append((name, shortfall_of(*linear, only_if)))

    @rule(several=st.lists(st.tuples(clauses, weights, st.none() | names), min_size=1, max_size=5), level=levels)
    def add_soft(self, several, level):
        for clause, weight, name in several:
            assert self.solver.add_soft(clause, weight, level=level, name=name) == len(self.soft)
            self.soft.append(Soft(broken_of([clause]), weight, level, name))

    @rule(group=st.lists(clauses, max_size=3), weight=weights, level=levels, name=names)
    def add_group(self, group, weight, level, name):
        self.solver.add_soft_group(group, weight, level=level, name=name)
        self.soft.append(Soft(broken_of(group), weight, level, name))

    @rule(linear=linears, weight=weights, level=levels, name=names, per_unit=st.booleans(), only_if=conditions)
    def add_soft_linear(self, linear, weight, level, name, per_unit, only_if):
        weight = abs(weight) if per_unit else weight
        self.solver.add_linear(*linear, weight=weight, level=level, name=name, per_unit=per_unit, only_if=only_if)
        self.soft.append(Soft(shortfall_of(*linear, only_if), weight, level, name, per_unit))

    @rule(linear=linears, weight=st.integers(0, 5), per_unit=st.booleans(), only_if=conditions)
    def add_soft_cardinality(self, linear, weight, per_unit, only_if):
        terms, relation, bound = linear
        members = [literal for _, literal in terms]
        self.solver.add_cardinality(members, relation, bound, weight=weight, per_unit=per_unit, only_if=only_if)
        units = shortfall_of([(1, literal) for literal in members], relation, bound, only_if)
        self.soft.append(Soft(units, weight, 0, None, per_unit))

    @precondition(lambda self: self.soft)
    @rule(index=st.integers(0, 99), weight=weights)
    def reweight(self, index, weight):
        soft = self.soft[index := index % len(self.soft)]
        if soft.removed or (soft.per_unit and weight < 0):
            with pytest.raises(wpm2.InputError):
                self.solver.set_weight(index, weight)
        else:
            self.solver.set_weight(index, weight)
            soft.weight = weight

    @precondition(lambda self: self.hard or any(soft.name and not soft.removed for soft in self.soft))
    @rule(choice=st.integers(0, 99))
    def remove(self, choice):
        known = [name for name, _ in self.hard] + [soft.name for soft in self.soft if soft.name and not soft.removed]
        self.solver.remove(name := known[choice % len(known)])
        self.hard = [pair for pair in self.hard if pair[0] != name]
        for soft in self.soft:
            soft.removed |= soft.name == name

    @rule(assumptions=clauses, hint=clauses, minimal=st.sampled_from([True, True, False]))
    def solve_and_explain(self, assumptions, hint, minimal):
        self.check(self.solver.solve(assumptions, hint=hint), self.models(assumptions))
        conflict = self.solver.explain(minimal=minimal)
        assert bool(conflict) != bool(self.models(assumptions))
        for dropped in [None, *(conflict if minimal else ())] if conflict else ():
            rest = [name for name in conflict if name != dropped]
            assert bool(self.models([x for x in rest if isinstance(x, int)], rest)) == (dropped is not None)

    @rule(options=st.sampled_from(OPTIONS[3:]))
    def solve_with_other_options(self, options):
        plain = {"engine": "auto", "oracle": "auto", "cover_optimizer": "auto", "variant": None}
        self.check(self.solver.solve(**plain | options), self.models())

    @rule(over=st.none() | st.sets(st.integers(1, N)), limit=st.integers(0, 6), assumptions=clauses)
    def enumerate(self, over, limit, assumptions):
        left, results = self.models(assumptions), list(self.solver.enumerate(limit, over, assumptions=assumptions))
        shown = set(range(1, N + 1)) if over is None else over
        for result in results:
            self.check(result, left)
            left = [true for true in left if true & shown != set(result.model) & shown]
        assert len(results) == limit or not left

    @rule()
    def leave_an_enumeration_open(self):
        self.paused.append(self.solver.enumerate())
        next(self.paused[-1], None), next(self.paused[0], None)

    @rule(assumptions=clauses, how=st.sampled_from(["interrupt", "gap", "raise"]), work=st.integers(0, 400))
    def stop_early(self, assumptions, how, work):
        def on_model(result):
            self.check_model(result, models)
            if how == "raise":
                raise StopIteration
            if how == "interrupt":
                self.solver.interrupt()

        models = self.models(assumptions)
        cut = self.solver.solve(assumptions, work_limit=work)
        assert cut.status is not Status.UNSATISFIABLE or not models
        if models and how == "raise":
            with pytest.raises(StopIteration):
                self.solver.solve(assumptions, on_model=on_model)
        else:
            self.solver.solve(assumptions, on_model=on_model, gap=0.5)
        if models:
            self.check_model(result := self.solver.result, models)
            assert how != "gap" or result.cost - result.lower_bound <= Fraction(abs(result.cost), 2)

    @rule(clone=st.sampled_from([copy.copy, copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))]))
    def go_on_with_a_copy(self, clone):
        original, self.solver = self.solver, clone(self.solver)
        assert self.solver.result == original.result
        original.add_hard([], name="a")
        original.add_soft([], name="a")
        original.remove("a")

    @rule(ending=st.sampled_from([".wcnf", ".wcnf.gz", ".opb", ".wbo"]))
    def write_and_read(self, ending):
        if ending == ".wbo" and any(soft.weight < 0 for soft in self.soft):
            return
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            self.solver.write(path := Path(folder, f"plan{ending}"))
            result = wpm2.solve(path)
        if not (models := self.models()):
            assert result.status is Status.UNSATISFIABLE
            return
        true = {v if result.value(v) else -v for v in range(1, N + 1)}
        assert true in models and self.price(true) == self.best(models)
        if not notes and not any(soft.level for soft in self.soft):
            assert result.cost == self.price(true)[0]

    @invariant()
    def agrees_with_brute_force(self):
        self.check(self.solver.solve(), self.models())


TestAnyOrder = AnyOrder.TestCase
TestAnyOrder.settings = settings(stateful_step_count=20, max_examples=2 * settings().max_examples)
TestAnyOrder.pytestmark = [pytest.mark.hypothesis]
