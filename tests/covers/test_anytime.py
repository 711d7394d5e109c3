"""Better models steer the search, whether the loop finds them or another engine offers them between two steps."""

import random
from itertools import count

import pytest

from tests.certificates.samples import proved, signed, small
from tests.covers.test_strategies import task_of
from tests.oracle import random_formula
from wpm2.api.certified import Translator
from wpm2.covers.cover import Covers
from wpm2.covers.objective import Objective
from wpm2.covers.optimizers.refinement import Cost, Refinement
from wpm2.covers.strategy import Strategy
from wpm2.engines.wpm2 import wpm2
from wpm2.formula.data import FormulaData
from wpm2.options import Options
from wpm2.oracles.cdcl import CdclOracle
from wpm2.runtime.bounds import Bounds
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task

RIVALS = FormulaData([[-a, -b] for a in range(1, 13) for b in range(1, a)], [(100 + 7 * v, [v]) for v in range(1, 13)])


def noting(monkeypatch, owner, name, events):
    """Notes each call of a method, with its last argument or else its result."""
    method = getattr(owner, name)

    def noted(self, *arguments):
        result = method(self, *arguments)
        events.append((name, arguments[-1] if arguments else result))
        return result

    monkeypatch.setattr(owner, name, noted)


def best_model(formula):
    task = task_of(formula)
    task.run(wpm2(task))
    return task.bounds.model, task.bounds.upper


def one_cover():
    """A task, and the optimization from above of a cover that has all its soft clauses."""
    task = Task.of(task_of(RIVALS).problem, Budget(), Options(cover_optimizer="upper-bound"))
    objective = Objective(CdclOracle())
    task.budget.finish(objective.oracle.load(task.problem, task.budget))
    task.budget.finish(objective.read(task.problem))
    optimizer = Refinement(task, Covers(objective), "upper-bound")
    cover = optimizer.covers.merge(list(objective.weights))
    optimizer.covers.raise_bound(cover, 1)
    return task, optimizer.refine(cover, Cost(objective.oracle, objective, cover), 1)


def test_each_model_of_a_cover_is_offered_and_gives_the_next_test_its_phases(monkeypatch):
    (task, steps), optimum, events = one_cover(), best_model(RIVALS)[1], []
    for owner, name in [(CdclOracle, "model"), (Bounds, "offer"), (CdclOracle, "prefer_model")]:
        noting(monkeypatch, owner, name, events)
    assert task.budget.finish(steps) == optimum
    models = [model for name, model in events if name == "model"]
    assert len(models) > 2
    assert events == [(name, model) for model in models for name in ("model", "offer", "prefer_model")]


@pytest.mark.parametrize("arrives", [False, True])
def test_a_model_from_elsewhere_limits_the_next_test_of_a_cover(arrives, monkeypatch):
    (best, optimum), tested = best_model(RIVALS), []
    noting(monkeypatch, CdclOracle, "_at_most", tested)
    task, steps = one_cover()
    for _ in steps:
        if arrives and tested:
            task.bounds.offer(best)
    assert tested[-1] == ("_at_most", optimum - 1) and (len(tested) == 2) == arrives


def test_a_model_from_elsewhere_tightens_the_descent(monkeypatch):
    formula = FormulaData(*random_formula(random.Random(3), 30, 60, 150, (3, 3, 2), "small"))
    best, optimum = best_model(formula)
    alone, helped, tested = task_of(formula), task_of(formula), []
    alone.run(wpm2(alone, Strategy(stall=1)))
    noting(monkeypatch, CdclOracle, "_at_most", tested)
    for _ in wpm2(helped, Strategy(stall=1)):
        if tested:
            helped.bounds.offer(best)
    assert alone.bounds.upper == helped.bounds.upper == optimum
    assert len(tested) == 2 and helped.stats["descents"] <= 1 < alone.stats["descents"]


@pytest.mark.parametrize("seed", range(25))
def test_a_proof_is_complete_whenever_the_best_model_arrives(seed, tmp_path):
    formula, path = FormulaData(*small(random.Random(seed), 6)), tmp_path / "draft"
    translator = Translator(formula)
    translator.question = formula
    problem = Budget().finish(translator.problem())
    first = Task.of(problem, Budget(), Options())
    first.run(wpm2(first))
    for moment in count() if first.bounds.model else ():
        path.write_text("\n".join([*signed(formula, []), ""]))
        task, step = Task.of(problem, Budget(), Options(certificate=path)), -1
        for step, _ in enumerate(steps := wpm2(task)):
            if step == moment:
                task.bounds.offer(first.bounds.model)
            if task.bounds.closed:
                steps.close()
        (copy,) = set(tmp_path.iterdir()) - {path}
        lines = [*copy.read_text().splitlines(), "end"]
        copy.unlink()
        assert proved(formula, lines) == translator.offset + translator.unit * first.bounds.upper
        if step < moment:
            break


@pytest.mark.parametrize("seed", range(10))
def test_a_lower_bound_from_elsewhere_hardens_no_term(seed):
    """It does not say which terms the best model pays for."""
    formula = FormulaData(*random_formula(random.Random(seed), 12, 10, 50, weights="diverse"))
    task, (_, optimum) = task_of(formula), best_model(formula)
    task.bounds.raise_lower(optimum, "another engine")
    task.run(wpm2(task))
    assert task.bounds.upper == optimum
