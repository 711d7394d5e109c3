"""Every function and global constraint, asserted, denied and reified, against CPMpy's evaluation of each assignment."""

import random
from itertools import count, product

import cpmpy as cp
import pytest
from cpmpy.expressions.utils import argval
from cpmpy.transformations.get_variables import get_variables
from hypothesis import given, settings
from hypothesis import strategies as st

from wpm2 import Solver
from wpm2.cpmpy import CPM_wpm2

few_examples = settings(max_examples=settings().max_examples // 8)


class Maker:
    """Random arguments over three integers and a Boolean."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        lows = [rng.choice((-2, -1, 0, 0, 0, 1)) for _ in range(3)]
        self.integers, self.flag = [cp.intvar(low, low + rng.choice((0, 1, 2, 3, 3, 4))) for low in lows], cp.boolvar()

    def term(self):
        x, y, _ = self.rng.sample(self.integers, 3)
        return self.rng.choice([x, x, x, x + 1, x - y, 2 * x, 1 - x, x + self.flag, cp.cpm_array([2, 0, y])[x]])

    def terms(self, size=3):
        return self.rng.sample(self.integers, size) if self.rng.random() < 0.5 else [self.term() for _ in range(size)]

    def mixed(self, size=3):
        return [self.rng.choice([self.term(), self.rng.randint(0, 3), self.rng.randint(1, 2)]) for _ in range(size)]

    def numbers(self, size=2):
        return self.rng.sample(range(-1, 4), size)

    def rows(self, *more):
        return [[self.rng.choice([-1, 0, 0, 1, 1, 2, *more]) for _ in range(3)] for _ in range(self.rng.randint(1, 9))]

    def truths(self):
        return [self.rng.choice([self.flag, ~self.flag, self.term() > 0, self.term() != 1, True]) for _ in range(3)]

    def moves(self, sources, targets):
        return [(s, v, self.rng.choice(targets)) for s in sources for v in self.numbers(3)]

    def tasks(self):
        starts, lengths = self.terms(), self.mixed()
        ends = [start + length for start, length in zip(starts, lengths, strict=True)]
        return starts, lengths, self.rng.choice([None, ends, [*ends[:2], self.term()]])


FUNCTIONS = {
    "sum": lambda m: cp.sum(m.terms()),
    "min": lambda m: cp.min([m.term(), *m.mixed(2)]),
    "max": lambda m: cp.max([m.term(), *m.mixed(2)]),
    "abs": lambda m: cp.Abs(m.term()),
    "product": lambda m: m.term() * m.term(),
    # CPMpy misjudges a factor that compares an undefined element, against its own solvers. So this one has none.
    "product with a Boolean": lambda m: m.flag * m.term() + (m.integers[0] > m.integers[1]) * ~m.flag,
    "power": lambda m: cp.Power(m.term(), m.rng.randint(0, 4)),
    "division": lambda m: cp.Division(m.term() * 3 + 1, m.rng.choice([m.term() + m.flag, 2, -3])),
    "modulo": lambda m: cp.Modulo(m.term() * 3 + 1, m.rng.choice([m.term() + m.flag, 2, -3])),
    "element": lambda m: cp.Element(m.rng.choice([m.mixed(), m.numbers(4), m.truths()]), m.term()),
    "matrix": lambda m: cp.NDElement([m.mixed(), m.numbers(3)], m.terms(2)),
    "count": lambda m: cp.Count(m.terms(), m.mixed()[0]),
    "among": lambda m: cp.Among(m.terms(), m.numbers()),
    "nvalue": lambda m: cp.NValue(m.terms()),
    "nvalue except": lambda m: cp.NValueExcept(m.terms(), 1),
}
CONSTRAINTS = {
    "all different": lambda m: cp.AllDifferent(m.rng.choice([m.terms(), m.mixed()])),
    "all different except": lambda m: cp.AllDifferentExceptN(m.terms(), m.numbers()),
    "all equal": lambda m: cp.AllEqual(m.terms()),
    "all equal except": lambda m: cp.AllEqualExceptN(m.terms(), m.numbers(1)),
    "circuit": lambda m: cp.Circuit(m.rng.choice([m.terms(2), m.terms(), [*m.integers, m.rng.randint(0, 2)]])),
    "inverse": lambda m: cp.Inverse(m.terms(2), m.terms(2)),
    "in domain": lambda m: cp.InDomain(m.term(), m.numbers(m.rng.randint(0, 3))),
    "table": lambda m: cp.Table(m.terms(), m.rows()),
    "short table": lambda m: cp.ShortTable(m.terms(), m.rows("*", "*")),
    "negative table": lambda m: cp.NegativeTable(m.terms(), m.rows()),
    "regular": lambda m: cp.Regular(m.terms(), m.moves("abc", "abc"), "a", ["a", "c"]),
    "mdd": lambda m: cp.MDD(m.terms(), m.moves("r", "ab") + m.moves("ab", "c") + m.moves("c", "t")),
    "precedence": lambda m: cp.Precedence(m.terms(), m.numbers(3)),
    "xor": lambda m: cp.Xor([m.flag, *m.truths()]),
    "if": lambda m: cp.IfThenElse(m.term() > 0, *m.truths()[:2]),
    "cardinalities": lambda m: cp.GlobalCardinalityCount(m.terms(), m.numbers(), m.mixed(2)),
    "lexicographic": lambda m: cp.LexLess(m.terms(2), m.terms(2)),
    "no overlap": lambda m: cp.NoOverlap(*m.tasks()),
    "no overlap, optional": lambda m: cp.NoOverlapOptional(*m.tasks(), m.truths()),
    "cumulative": lambda m: cp.Cumulative(*m.tasks(), m.mixed(), m.rng.choice([3, 4, m.term() + 2])),
    "cumulative, optional": lambda m: cp.CumulativeOptional(*m.tasks(), m.mixed(), 3, m.truths()),
    "reservoir": lambda m: cp.ReservoirOptional(m.terms(), [2, -3, 1], -2, 2, m.truths()),
}


def solutions(constraint, variables):
    found = set()
    for point in product(*(range(v.lb, v.ub + 1) for v in variables)):
        for variable, value in zip(variables, point, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        if argval(constraint):
            found.add(point)
    return found


def check(expression, maker):
    """With few values, the narrow domains take the path of wide ones."""
    for constraint in (expression, ~expression, expression == maker.flag):
        variables, found = get_variables(constraint), []
        with pytest.MonkeyPatch.context() as patch:
            if maker.rng.random() < 0.5:
                for module in ("flattener", "functions", "values"):
                    patch.setattr(f"wpm2.flattening.{module}.FEW_VALUES", 2)
                patch.setattr("wpm2.flattening.values.VALUES_PER_ITEM", 0)
            solver = CPM_wpm2(cp.Model(constraint))
            solver.encoding = maker.rng.choice(["auto"] * 9 + ["binary", "order", "direct"])
            solver.solveAll(display=lambda: found.append(tuple(v.value() for v in variables)))  # noqa: B023
        assert sorted(found) == sorted(solutions(constraint, variables)), constraint


@pytest.mark.parametrize("name", FUNCTIONS)
@few_examples
@given(seed=st.integers(0, 10**9))
def test_function(name, seed):
    maker = Maker(f"{name}{seed}")
    value, other = FUNCTIONS[name](maker), maker.mixed()[0]
    check(maker.rng.choice([value == other, value <= other, value > other]), maker)


@pytest.mark.parametrize("name", CONSTRAINTS)
@few_examples
@given(seed=st.integers(0, 10**9))
def test_constraint(name, seed):
    maker = Maker(f"{name}{seed}")
    check(CONSTRAINTS[name](maker), maker)


def large_model(name, most):
    x = cp.intvar(-most, most, shape=3)
    return cp.Model(
        {
            "all different": cp.AllDifferent(x),
            "functions": cp.max(x) + cp.min(x) + abs(x[0]) + cp.NValue(x) == cp.Element(x, x[1]),
            "lists": cp.Table(x, [[1, 2, most], [-most, 5, 0]]) | ~cp.InDomain(x[0], [3, most]),
            "circuit": cp.Circuit(x),
            "tasks": cp.Cumulative(x, [9, 8, 7], None, [1, 1, 1], 2) & cp.NoOverlap(x, [1, 2, 3]),
            "product": x[0] * x[1] + x[0] // x[2] == x[1] % 1000,
        }[name]
    )


@pytest.mark.parametrize("name", ["all different", "functions", "lists", "circuit", "tasks", "product"])
def test_a_wider_domain_needs_no_more_constraints_than_it_has_digits(name, monkeypatch):
    sizes = []
    for method in ("add_hard", "add_linear"):
        monkeypatch.setattr(Solver, method, lambda *_, **__: sizes.append(sizes.pop() + 1))
    for most in (10**4, 10**8):
        sizes.append(0)
        assert CPM_wpm2(large_model(name, most)).native_model
    assert 0 < sizes[1] <= (3 if name == "product" else 1) * sizes[0]


def wide_models():
    x, places, (width, height) = cp.intvar(0, 100_000), cp.intvar(0, 10**6, shape=3), cp.intvar(1, 1000, shape=2)
    yield cp.Model((x == 5) | (x == 70_000), maximize=x), 70_000
    yield cp.Model(cp.AllDifferent(places), minimize=cp.sum(places)), 3
    yield cp.Model(width * height >= 5000, minimize=width + height), 142
    least = next(n for n in count(7, 1000) if any(n // divisor == 99 for divisor in range(1, 1001)))
    yield cp.Model(x % 1000 == 7, x // width == 99, minimize=x), least


@pytest.mark.parametrize(("model", "optimum"), list(wide_models()))
def test_wide_integers_take_little_work(model, optimum):
    assert model.solve(solver="wpm2", work_limit=1_000_000)
    assert (model.objective_value(), model.status().exitstatus.name) == (optimum, "OPTIMAL")


@pytest.mark.parametrize("name", ["all different", "circuit", "tasks"])
def test_a_limit_ends_the_flattening_of_one_large_constraint(name):
    x = cp.intvar(0, 10**6, shape=2000)
    constraint = {"all different": cp.AllDifferent, "circuit": cp.Circuit, "tasks": lambda x: cp.NoOverlap(x, x)}[name]
    solver = CPM_wpm2(cp.Model(constraint(x)))
    assert not solver.solve(work_limit=100_000) and solver.status().exitstatus.name == "UNKNOWN"


@given(st.integers(0, 10**9))
def test_flattening_goes_on_after_a_limit(seed):
    maker = Maker(seed)
    constraint = maker.rng.choice(list(CONSTRAINTS.values()))(maker) | (FUNCTIONS["division"](maker) == maker.term())
    solver = CPM_wpm2(cp.Model(constraint))
    for _ in range(5):
        solver.solve(work_limit=maker.rng.randint(1, 1500))
    assert solver.solveAll() == len(solutions(constraint, get_variables(constraint)))
