"""The primal heuristics as one subsolver. They work on a presolved problem, and a bandit shares out their work."""

from contextlib import closing
from math import inf

from ..options import Options
from ..presolve import Presolve
from ..presolve.step import Step
from ..problem import Problem, Steps
from ..runtime.budget import Budget
from ..runtime.scheduler import TIME_SLICE, Bandit, Scheduler, Subsolver
from ..runtime.task import Task
from .features import Features
from .registry import REGISTRY

# Presolve takes about a unit of work for each literal. It waits for this many, and for fewer below
PRESOLVE_AFTER, LARGE = 3, 3_000_000  # this size, where it ends before a user would miss a model.
MOST_PRESOLVED = 10_000_000  # literals; taking more out of the kernel is too long a step
SHRUNK = 0.9  # of the variables; with more left, starting anew does not pay
HINT_WORK = 300_000  # before presolve, which would lose the hint
REPAIR_WORK = 30_000  # and one more for each literal, for local search alone, which changes a hint least
SLICE_PER_LITERAL = 0.05  # handing a model over reads the whole problem, and should be a small part of a slice


def heuristics(task: Task, features: Features, seed: int) -> Steps[None]:
    """A large problem is first searched as it is, so that a good model comes early."""
    problem, budget = task.problem, task.budget
    options = Options(seed=seed, no_mip=task.options.no_mip)
    due = PRESOLVE_AFTER * problem.size * min(1, problem.size / LARGE) + (HINT_WORK if task.hint else 0)
    with closing(Subsolver(task, _search(task, problem, Step(), features, options))) as plain:
        yield from plain.run(inf if not _may_shrink(problem, budget) else due if due > TIME_SLICE else 0)
        if plain.ended:
            return
        presolve = Presolve()
        presolved = yield from presolve.apply(problem, budget)
        if plain.work and presolved.variables > SHRUNK * (problem.variables - problem.unused):
            yield from plain.run(inf)
            return
    yield from _search(task, presolved, presolve, features, options)


def _may_shrink(problem: Problem, budget: Budget) -> bool:
    """Only variables that are in hard clauses alone can go."""
    if problem.size > MOST_PRESOLVED or problem.terms > len(problem.hard.literals):
        return False
    return len(set(map(abs, budget.checked(problem.soft.literals)))) < SHRUNK * problem.variables


def _search(whole: Task, problem: Problem, mapping: Step, features: Features, options: Options) -> Steps[None]:
    """With bounds of its own: a cutoff would hide the models from which better ones are reached."""
    task = whole.subtask(problem, options=options)
    if whole.hint and problem is whole.problem:
        task.hint = whole.hint
    exchange = _Exchange(whole, task, mapping)
    entries = {name: entry for name, entry in REGISTRY.items() if not entry.proves and entry.applies(features)}
    bandit = Bandit({Subsolver(task, entry.run(task), name): entry.prior for name, entry in entries.items()})
    descending = repairs = "local" in entries  # while each of its slices gains, it is far quicker than the others

    def share(subsolver: Subsolver) -> float:
        if descending or (repairs and task.hint and not task.bounds.model and bandit.work < REPAIR_WORK + problem.size):
            return subsolver.name == "local"
        return bandit.share(subsolver) if task.bounds.model or not entries[subsolver.name].needs_model else 0

    def after_slice(subsolver: Subsolver) -> None:
        nonlocal descending
        name, (work, gain) = subsolver.name.replace("-", "_"), bandit.seen[subsolver]
        whole.stats[f"{name}_work"] += subsolver.work - work
        whole.stats[f"{name}_models"] += subsolver.gain > gain
        descending = descending and subsolver.improved_at > work
        bandit.update(subsolver)
        exchange.give()
        exchange.take()

    exchange.take()
    try:
        yield from Scheduler(bandit.priors, share, TIME_SLICE + SLICE_PER_LITERAL * problem.size).run(after_slice)
    finally:
        exchange.give()


class _Exchange:
    """Passes the better model between a task and the task of its presolved problem."""

    def __init__(self, whole: Task, part: Task, mapping: Step) -> None:
        self.whole, self.part, self.mapping = whole.bounds, part.bounds, mapping

    def take(self) -> None:
        if self.whole.model and self.whole.upper < self.part.upper:
            self.part.offer(self.mapping.restrict(self.whole.model))

    def give(self) -> None:
        if self.part.model and self.part.upper < self.whole.upper:
            self.whole.offer(self.mapping.extend(self.part.model))
