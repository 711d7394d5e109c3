"""Models with integers against enumeration, in every engine and oracle, and through edits."""

import copy
import itertools
import operator
import pickle
import re
import warnings
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wpm2
from wpm2 import InputError, Solver, Status
from wpm2.options import VARIANTS, Options
from wpm2.portfolio.plan import search
from wpm2.presolve import Presolve
from wpm2.problem.normalize import Normalizer
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task

HUGE = 10**30
MARGINS = (0,) * 10 + (9, 9, 10**9, 10**9, 2**64)  # the last is beyond the kernel, and takes seconds as bits
RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
numbers = st.integers(-4, 4)
weights = st.one_of(numbers, numbers, st.sampled_from([Fraction(1, 2), Fraction(-7, 3), 1000, HUGE]))


class Mirror:
    """Makes the same random additions to a Solver and to plain Python functions of an assignment."""

    def __init__(self, draw, margins=MARGINS, **options):
        self.draw, self.margins, self.solver = draw, margins, Solver(**options)
        self.values, self.meaning = {}, {}  # of each integer and variable; of each literal
        self.hard, self.soft = [], {}  # (name, test); index -> [name, level, weight, amount]
        for _ in range(2):
            self.values[variable := self.solver.variable()] = range(2)
            self.meaning[variable] = operator.itemgetter(variable)
        for _ in range(draw(st.integers(1, 2))):
            self.add_integer()

    @property
    def integers(self):
        return [item for item in self.values if isinstance(item, wpm2.Integer)]

    def add_integer(self):
        """Some have a wide domain, of which hard constraints leave a few values."""
        low = self.draw(st.one_of(numbers, numbers, st.sampled_from([HUGE, -HUGE, 2**62, -(2**31)])))
        high = low + self.draw(st.sampled_from([2, 3, 4, 5, 1, 0]))
        margins = st.sampled_from(self.margins)
        integer = self.solver.integer(low - self.draw(margins), high + self.draw(margins))
        self.solver.add_linear([(1, integer)], ">=", low)
        self.solver.add_linear([(1, integer)], "<=", high)
        self.values[integer] = range(low, high + 1)

    def literal(self):
        kind = self.draw(st.sampled_from(["variable", "at_least", "equals"]))
        if kind == "variable":
            literal = self.draw(st.sampled_from([1, 2]))
        else:
            integer = self.draw(st.sampled_from(self.integers))
            value = self.values[integer].start + self.draw(st.integers(-1, 6))
            literal = getattr(self.solver, kind)(integer, value)
            compare = operator.ge if kind == "at_least" else operator.eq
            self.meaning[abs(literal)] = lambda point, true=literal > 0: compare(point[integer], value) == true
        return literal * self.draw(st.sampled_from([1, -1]))

    def literals(self, least, most):
        return [self.literal() for _ in range(self.draw(st.integers(least, most)))]

    def value(self, item, point):
        return point[item] if isinstance(item, wpm2.Integer) else self.meaning[abs(item)](point) == (item > 0)

    def add(self, levels=False):
        draw, solver, value = self.draw, self.solver, self.value
        kind = draw(st.sampled_from(["cost", "hard", "per unit", "soft", "clause", "soft clause"]))
        name, weight = draw(st.sampled_from([None, "a", "b", "c"])), draw(weights)
        label = {"name": name, "level": draw(st.integers(0, 2)) if levels else 0}
        if kind == "cost":
            integer = draw(st.sampled_from(self.integers))
            index, amount = solver.add_cost(integer, weight, **label), operator.itemgetter(integer)
        elif kind in ("clause", "soft clause"):
            clause = self.literals(1, 3)

            def amount(point):
                return not any(value(literal, point) for literal in clause)

            index = solver.add_hard(clause, name) if kind == "clause" else solver.add_soft(clause, weight, **label)
        else:
            items = draw(st.lists(st.sampled_from(self.integers), min_size=1, max_size=3)) + self.literals(0, 2)
            terms, conditions = [(draw(weights), item) for item in items], self.literals(0, 2)
            near = {item: draw(st.sampled_from(values)) for item, values in self.values.items()}
            bound = sum(c * value(item, near) for c, item in terms) + draw(st.integers(-1, 1))
            relation = draw(st.sampled_from(list(RELATIONS)))

            def amount(point):
                total = sum(c * value(item, point) for c, item in terms)
                if RELATIONS[relation](total, bound) or not all(value(literal, point) for literal in conditions):
                    return 0
                return abs(total - bound) if kind == "per unit" else 1

            weight = abs(weight) if kind == "per unit" else weight
            more = {"name": name} if kind == "hard" else label | {"weight": weight, "per_unit": kind == "per unit"}
            index = solver.add_linear(terms, relation, bound, only_if=conditions, **more)
        if index is None:
            self.hard.append((name, amount))
        else:
            self.soft[index] = [name, label["level"], weight, amount]

    def build(self, levels=False):
        for _ in range(self.draw(st.integers(1, 7))):
            self.add(levels)
        return self

    def edit(self):
        kind = self.draw(st.sampled_from(["add", "add", "remove", "weight", "integer", "copy"]))
        names = sorted({each[0] for each in [*self.hard, *self.soft.values()]} - {None})
        if kind == "remove" and names:
            self.solver.remove(name := self.draw(st.sampled_from(names)))
            self.hard = [each for each in self.hard if each[0] != name]
            self.soft = {index: each for index, each in self.soft.items() if each[0] != name}
        elif kind == "weight" and self.soft:
            index = self.draw(st.sampled_from(sorted(self.soft)))
            self.soft[index][2] = abs(self.draw(weights))
            self.solver.set_weight(index, self.soft[index][2])
        elif kind == "integer" and len(self.integers) < 3:
            self.add_integer()
        elif kind == "copy":
            self.solver = pickle.loads(pickle.dumps(self.solver))
        else:
            self.add()

    def models(self, assumptions=(), names=None):
        points = [dict(zip(self.values, each, strict=True)) for each in itertools.product(*self.values.values())]
        faults = [fault for name, fault in self.hard if names is None or name is None or name in names]
        points = [point for point in points if not any(fault(point) for fault in faults)]
        return [point for point in points if all(self.value(literal, point) for literal in assumptions)]

    def costs(self, point):
        """Of each level, the highest first."""
        paid = [(level, weight * amount(point)) for _, level, weight, amount in self.soft.values()]
        return [sum(cost for own, cost in paid if own == level) for level in (2, 1, 0)]

    def point(self, result):
        return {item: result.value(item) for item in self.values}

    def check(self, result, assumptions=()):
        if not (models := self.models(assumptions)):
            assert result.status is Status.UNSATISFIABLE
            return
        assert result.status is Status.OPTIMUM
        point, best = self.point(result), min(map(self.costs, models))
        assert point in models and self.costs(point) == best and result.cost == result.lower_bound == sum(best)
        assert result.violated == [index for index, each in self.soft.items() if each[3](point)]
        assert all(result.value(variable) == meaning(point) for variable, meaning in self.meaning.items())


@pytest.mark.parametrize("oracle", ["auto", "z3-lia"])
@given(data=st.data())
def test_a_kept_solver_follows_edits(oracle, data):
    mirror = Mirror(data.draw, margins=(0, 0, 0, 9, 1000), oracle=oracle).build()
    for _ in range(4):
        assumptions = mirror.literals(0, 1)
        mirror.check(mirror.solver.solve(assumptions), assumptions)
        mirror.edit()


@pytest.mark.parametrize("oracle", ["cdcl", "z3-lia"])
@given(data=st.data(), variant=st.sampled_from(list(VARIANTS)), as_published=st.booleans())
def test_the_variants(oracle, data, variant, as_published):
    """A variant that leaves a cover unoptimized takes a step for each subset sum, and so for each value of a cost."""
    narrow = {} if variant in ("shba", "shua") else {"margins": (0, 0, 9)}
    mirror = Mirror(data.draw, oracle=oracle, variant=variant, as_published=as_published, **narrow).build()
    mirror.check(mirror.solver.solve())


@given(st.data())
def test_levels(data):
    mirror = Mirror(data.draw).build(levels=True)
    mirror.check(mirror.solver.solve())


@given(st.data(), st.integers(1, 2))
def test_enumeration(data, distance):
    mirror = Mirror(data.draw).build()
    over = data.draw(st.none() | st.lists(st.sampled_from(list(mirror.values)), unique=True))
    left, results = mirror.models(), list(mirror.solver.enumerate(6, over, distance=distance))
    for result in results:
        point = mirror.point(result)
        assert point in left and mirror.costs(point) == min(map(mirror.costs, left))
        varied = mirror.values if over is None else over
        left = [other for other in left if sum(other[item] != point[item] for item in varied) >= distance]
    assert len(results) == 6 or not left


@given(st.data())
def test_the_pareto_front(data):
    mirror = Mirror(data.draw).build(levels=True)
    costs = {tuple(mirror.costs(point)) for point in mirror.models()}
    front = [own for own in costs if not any(own != other and all(map(operator.le, other, own)) for other in costs)]
    assert [tuple(mirror.costs(mirror.point(result))) for result in mirror.solver.pareto()] == sorted(front)


@given(st.data())
def test_an_explanation_is_a_minimal_conflict(data):
    mirror = Mirror(data.draw).build()
    assumptions = mirror.literals(1, 3)
    conflict = mirror.solver.explain(assumptions)

    def has_model(items):
        return bool(mirror.models([item for item in items if type(item) is int], items))

    assert bool(conflict) != bool(mirror.models(assumptions))
    if conflict and has_model([]):
        assert not has_model(conflict)
        assert all(has_model([item for item in conflict if item != dropped]) for dropped in conflict)


@given(st.data())
def test_presolve_keeps_integers(data):
    formula = Mirror(data.draw).build().solver._formula.flattened()
    problem, presolve = Budget().finish(Normalizer(formula).problem()), Presolve()
    presolved = Budget().finish(presolve.apply(problem, Budget()))
    tasks = [Task.of(each, Budget(), Options(engine="wpm2")) for each in (problem, presolved)]
    for task in tasks:
        task.run(search(task))
    before, after = (task.bounds for task in tasks)
    assert bool(before.model) == bool(after.model)
    if after.model:
        assert problem.admits(model := presolve.extend(after.model)) and problem.cost(model) == before.upper
        assert list(map(type, presolved.linear)) == list(map(type, problem.linear))


@given(st.data())
def test_a_limit_gives_true_bounds(data):
    mirror = Mirror(data.draw).build(levels=data.draw(st.booleans()))
    result = mirror.solver.solve(work_limit=data.draw(st.integers(1, 1000)))
    if models := mirror.models():
        assert result.lower_bound <= sum(min(map(mirror.costs, models)))
        assert result.cost is None or mirror.point(result) in models


@given(data=st.data(), ending=st.sampled_from(["opb", "wbo", "wcnf"]))
def test_a_written_file_has_the_same_optimal_models(tmp_path_factory, data, ending):
    mirror, path = Mirror(data.draw).build(), tmp_path_factory.mktemp("written") / f"model.{ending}"
    for index, each in mirror.soft.items():  # a file has only decimal weights
        each[2] *= 3
        mirror.solver.set_weight(index, each[2])
    try:
        with warnings.catch_warnings(action="ignore"):  # of the offset
            mirror.solver.write(path)
    except InputError as error:
        weights_and_lows = [*(each[2] for each in mirror.soft.values()), *(integer.low for integer in mirror.integers)]
        negative_in_wbo = ending == "wbo" and min(weights_and_lows) < 0
        assert "no decimal form" in str(error) or (negative_in_wbo and "negative coefficients" in str(error))
        return
    result, models = wpm2.solve(wpm2.read(path)), mirror.models()
    assert result.status is (Status.OPTIMUM if models else Status.UNSATISFIABLE)
    if models:
        point = {variable: result.value(variable) for variable in (1, 2)}
        for integer, line in zip(mirror.integers, re.findall(r"integer \d+ is (.*)", path.read_text()), strict=True):
            low, *bits = line.split(" + ")
            point[integer] = int(low) + sum(int(c) * result.value(int(v)) for c, v in (b.split(" x") for b in bits))
        assert point in models and mirror.costs(point) == min(map(mirror.costs, models))


def test_values_by_name():
    solver = Solver()
    start, flag = solver.integer(-5, 500, name="start"), solver.variable("flag")
    solver.add_linear([(1, start), (30, flag)], ">=", 60)
    solver.add_soft([-flag], 100)
    solver.add_cost(start, 3)
    result = solver.solve()
    assert (result.cost, result.value("start"), result.value(start), result.value("flag")) == (180, 60, 60, False)
    assert type(result.value(start)) is int and solver.integer(-5, 500, "start") is start


def test_a_copy_knows_the_integers_so_far_and_no_later_ones():
    solver = Solver()
    x = solver.integer(3, 9)
    twin = copy.deepcopy(solver)
    later, _ = solver.integer(0, 5), twin.integer(0, 5)
    twin.add_cost(x, -1)
    assert twin.solve().value(x) == 9 and solver.solve().cost == 0
    for use in twin.add_cost, twin.result.value:
        with pytest.raises(InputError, match="another solver"):
            use(later)


BAD_CALLS = {
    "above the upper": lambda solver, x, other: solver.integer(3, 2, "new"),
    "must be an integer, not 0.5": lambda solver, x, other: solver.integer(0.5, 2),
    "must be an integer, not inf": lambda solver, x, other: solver.integer(0, float("inf")),
    "must be an integer, not None": lambda solver, x, other: solver.equals(x, None),
    "hashable": lambda solver, x, other: solver.integer(0, 5, []),
    "already the name of Integer": lambda solver, x, other: solver.integer(0, 5, "x"),
    "'x' is already": lambda solver, x, other: solver.variable("x"),
    "another solver": lambda solver, x, other: solver.add_linear([(1, x), (1, other)], "<=", 3, weight=1),
    "belongs to another": lambda solver, x, other: solver.at_least(other, 3),
    "to another solver": lambda solver, x, other: solver.solve(hint={other: 3}),
    "expected an Integer": lambda solver, x, other: solver.add_cost(1, 3),
    "must be a number": lambda solver, x, other: solver.add_cost(x, "3"),
    "a level": lambda solver, x, other: solver.add_cost(x, level=0.5),
    "a literal must be": lambda solver, x, other: solver.add_hard([x]),
}


@pytest.mark.parametrize("message", BAD_CALLS)
def test_a_bad_call_changes_nothing(message):
    solver = Solver()
    x, other = solver.integer(0, 9, "x"), Solver().integer(0, 9, "x")
    before = pickle.dumps(solver)
    with pytest.raises(InputError, match=message):
        BAD_CALLS[message](solver, x, other)
    assert pickle.dumps(solver) == before


@pytest.mark.parametrize("form", ["mapping", "pairs", "literals"])
def test_a_hint_is_the_first_model(form):
    solver, costs = Solver(), []
    x, y = solver.integer(-50, 50), solver.integer(0, 10**9)
    solver.add_linear([(1, x), (1, y)], ">=", 20, only_if=[solver.at_least(x, 0)])
    solver.add_cost(y)
    values = {x: 7, y: 12345}
    literals = [solver.equals(*pair) for pair in values.items()]
    hint = {"mapping": values, "pairs": list(values.items()), "literals": literals}[form]
    solver.solve(hint=hint, on_model=lambda result: costs.append(result.cost))
    assert (costs[0], costs[-1]) == (12345, 0)
