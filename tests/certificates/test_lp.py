"""The LP's proofs are accepted, whatever they rest on, and no change to one proves too much."""

import random
from collections import Counter
from itertools import product

import pytest

import wpm2
from tests.certificates.samples import certified, linear, program, proved, signed
from tests.engines.lp.test_wrong_advice import lies  # noqa: F401
from wpm2.certificates.checker.translation import Translation
from wpm2.engines.lp import engine, ledger, relaxation, tree
from wpm2.errors import InputError
from wpm2.formula.data import FormulaData


def optimum(formula):
    models = (bytes([0, *values]) for values in product((0, 1), repeat=formula.variables))
    return min((formula.cost(model) for model in models if not formula.fault(model)), default=None)


def assert_certified(formula, **options):
    result, lines = certified(formula, **options)
    assert result.status in (wpm2.Status.OPTIMUM, wpm2.Status.UNSATISFIABLE)
    assert proved(formula, lines) == result.cost
    return result


def test_every_kind_of_row_is_proved(monkeypatch):
    kinds, stats = Counter(), Counter()
    for own in ledger.Ledger, ledger.FirstLedger, ledger.LaterLedger:

        def counted(self, row, reason, divisor, prove=own._prove):
            kinds[type(reason).__name__] += 1
            return prove(self, row, reason, divisor)

        monkeypatch.setattr(own, "_prove", counted)
    for seed in range(50):
        stats.update(lp_nodes=assert_certified(program(seed, 14), engine="lp").stats.get("lp_nodes", 0))
    assert set(kinds) == {"NoneType", "Given", "Guarded", "Rounded", "Restricted", "Clique", "Split", "Branched"}
    assert stats["lp_nodes"] > 50


def test_a_squeezed_tree_without_cuts(monkeypatch):
    monkeypatch.setattr(engine, "MOST_ROUNDS", 0)
    monkeypatch.setattr(relaxation, "STEP_WORK", 0)
    monkeypatch.setattr(tree, "MOST_OPEN", 3)
    assert sum(assert_certified(program(seed, 16), engine="lp").stats.get("lp_nodes", 0) for seed in range(10)) > 25


def test_wrong_advice_spoils_no_proof(lies):  # noqa: F811
    for seed in range(20):
        assert_certified(program(seed, 9), engine="lp")


def test_a_model_from_elsewhere_ends_the_search_at_any_step(monkeypatch):
    """The bound of the open nodes, or of a search before a restart, then has to be proved after all."""
    original, early = engine._finish, Counter()

    def interrupted(task, search):
        for _ in original(task, search):
            if task.bounds.lower == task.problem.cost(best) < task.bounds.upper:
                early["tree" if task.stats["lp_nodes"] else "root"] += task.bounds.offer(best)
            yield None

    monkeypatch.setattr(engine, "MOST_ROUNDS", 1)
    monkeypatch.setattr(engine.Heuristics, "attempt", lambda *_: (yield None) or 0)
    monkeypatch.setattr(engine.Search, "round", lambda search, ones_first=False: None)
    for seed in range(0, 100, 5):
        formula = program(seed, 10)
        best = bytes([0, *(literal > 0 for literal in wpm2.solve(formula).model)])
        with monkeypatch.context() as patch:
            patch.setattr(engine, "_finish", interrupted)
            assert_certified(formula, engine="lp")
    assert early["tree"] and early["root"]


@pytest.mark.parametrize("options", [{"work_limit": 102_000}, {"work_limit": 115_000}, {"gap": 0.2}])
def test_a_stopped_search_proves_its_lower_bound(options):
    result, lines = certified(formula := program(6, 40), engine="lp", **options)
    assert result.status is wpm2.Status.FEASIBLE
    assert proved(formula, lines) == result.lower_bound
    assert result.cost - result.lower_bound <= options.get("gap", 1) * result.cost


def test_the_default_takes_the_lp_along_for_little_more_work():
    rng, formula = random.Random(1), FormulaData()
    for v in range(1, 41):
        formula.add_soft([v], rng.randint(1, 100))
    for _ in range(2):
        weights = [rng.randint(1, 100) for _ in range(40)]
        formula.add_constraint(linear(weights, range(1, 41), "<=", sum(weights) // 2))
    stats = assert_certified(formula).stats
    assert stats["proof"] == "lp" and stats["work"] < 2 * wpm2.solve(formula, engine="lp").stats["work"]


# Two of the three fit, and the cheapest to leave out costs 2.
KNAPSACK = FormulaData([], [(2, [1]), (3, [2]), (4, [3])])
KNAPSACK.add_constraint(linear([3, 4, 5], [1, 2, 3], "<=", 10))
KNAPSACK.add_constraint(linear([2, 2, 2], [1, 2, 3], ">=", 3))
COVER = "define 4 1 1 -1 1 -2 1 -3; 4 0"


def test_a_certificate_by_hand():
    steps = f"{COVER}; cost 5 2; combine 5 0 1 -5 2 4; bound 2; end"
    assert proved(KNAPSACK, signed(KNAPSACK, steps.split("; "))) == 2


@pytest.mark.parametrize(
    ("steps", "line", "cause"),
    [
        (f"{COVER}; cost 5 3; combine 5 0 1 -5 0 4; bound 3", 6, "does not follow"),
        (f"{COVER}; cost 5 4; combine 5 0 1 -5 {2**64} 4 {2**128} 4; bound 4", 6, "does not follow"),
        ("cost 4 4; combine 4 0 1 -4 -1 #1; bound 4", 4, "must not be negative"),
        ("define 4 2 1 -1 1 -2 1 -3; cost 5 4; combine 5 0 1 -5 3 4; bound 4", 5, "does not follow"),
        ("cost 4 4; combine 4 0 1 5; bound 4; define 5 1", 4, "does not follow"),
        ("cost 4 4; combine 4 0 1 #2; bound 4", 4, "names no row"),
        ("cost 4 4; combine 4 0 1 2; bound 4", 4, "names no row"),
        ("cost 4 4; combine 4 0 1; bound 4", 4, "pairs"),
        ("cost 4 4; bound 4", 4, "does not follow"),
        ("cost 4 2; below 2; contradiction; bound 3", 6, "a cost excluded"),
        ("below 2", 3, "no variable is defined"),
        ("define 4 1 1 -4", 3, "earlier ones"),
        ("define 3 1 1 1", 3, "next new variable"),
        ("define 4 1 1e9 1", 3, "not a whole number"),
        ("propagate 3", 3, "names no row"),
        (f"define 4 {2**62} {2**62} 1 {2**62} 2; propagate 4", 4, "too heavy"),
        ("define 4 3 1 1 1 2 1 3; propagate 4; contradiction", 5, "does not follow"),
    ],
)
def test_the_step_that_fails_is_named(steps, line, cause):
    formula = FormulaData([], zip(KNAPSACK.weights, KNAPSACK.soft, strict=True))
    formula.add_constraint(linear([3, 4, 5, 1], [1, 2, 3, 1], "<=", 8))
    with pytest.raises(InputError, match=cause) as caught:
        proved(formula, signed(formula, [*steps.split("; "), "end"]))
    assert caught.value.line == line


def mutated(rng, steps):
    """Signs, rounding, overflow, and rows that are cited without their proofs."""
    steps, at = steps.copy(), rng.randrange(len(steps))
    words = steps[at].split()
    place = rng.randrange(len(words))
    if (kind := rng.randrange(6)) == 0:
        return steps[:at] + steps[at + 1 :]
    if kind == 1 and words[0] == "define":
        return [line for line in steps if line.split()[:3] != ["combine", words[1], "0"]]
    if words[0] == "define" and kind == 2:
        place = 2
    if words[place].lstrip("-").isdigit():
        n = int(words[place])
        changes = (-n, n + 1, n - 1, n // 2, 2 * n, n + 2**31, n + 2**32, n + 2**63, n + 2**64, n << 64, n << 127)
        words[place] = str(rng.choice(changes[:3] if rng.random() < 0.5 else changes))
    steps[at] = " ".join(words)
    return steps


def loosened(rng, formula):
    """One with a better optimum, for which the proof is nearly right."""
    other, at = formula.copy(), rng.randrange(len(formula.weights))
    if other.constraints and rng.random() < 0.7:
        row = other.constraints[at := at % len(other.constraints)]
        other.constraints[at] = row._replace(bound=row.bound + rng.choice((1, 2, row.bound // 9)))
    else:
        other.weights[at] -= other.weights[at] // 3
    return other


def mutations(seed, count):
    """Each claims one unit more than is true, with the costs in its steps changed to fit."""
    rng, outcomes = random.Random(seed), Counter()
    result, lines = certified(first := program(seed, 8), engine="lp")
    steps, last = [line for line in lines[2:-1] if not line.startswith("bound")], lines[-2].split()[1]
    for formula in first, loosened(rng, first):
        if (best := optimum(formula)) is None:
            continue
        for bound in best // Translation(formula).unit, best // Translation(formula).unit + 1:
            fitted = [line.removesuffix(f" {last}") + f" {bound}" if is_cost(line, last) else line for line in steps]
            for number in range(count):
                changed = fitted
                for _ in range(number % 3):
                    changed = mutated(rng, changed) if changed else changed
                try:
                    outcome = proved(formula, signed(formula, [*changed, f"bound {bound}", "end"]))
                except InputError:
                    outcomes["refused"] += 1
                else:
                    assert outcome is not None and outcome <= best, seed
                    outcomes["accepted"] += 1
    return outcomes


def is_cost(line, cost):
    return line.startswith(("cost", "below")) and line.endswith(f" {cost}")


def test_no_mutation_proves_a_false_bound():
    outcomes = sum((mutations(seed, 9) for seed in range(20)), Counter())
    assert outcomes["accepted"] > 50 and outcomes["refused"] > outcomes["accepted"]
