"""The scheduler and the bandit, on engines that only count."""

import pytest

from wpm2.formula.clauses import Clauses
from wpm2.options import Options
from wpm2.problem import Problem
from wpm2.runtime.budget import Budget
from wpm2.runtime.scheduler import Attempts, Bandit, Scheduler, Subsolver
from wpm2.runtime.task import Task


@pytest.fixture
def task():
    """A model with k true variables costs k."""
    task = Task.of(
        Problem(999, Clauses(), Clauses([-v] for v in range(1, 1000)), [1] * 999), Budget(work=6e6), Options()
    )
    task.bounds.offer(b"\1" * 1000)
    return task


def steps(task, work, improves=False, count=10**9):
    for _ in range(count):
        task.budget.charge(work)
        if improves:
            task.bounds.offer((b"\1" * task.bounds.upper).ljust(1000, b"\0"))
        yield None


def test_work_follows_the_shares_whatever_the_length_of_a_step(task):
    shares = {
        Subsolver(task, steps(task, work)): share for work, share in ((1000, 6), (100_000, 3), (7000, 1), (10, 0))
    }
    task.run(Scheduler(shares, shares.get).run())
    assert [round(each.work / 600_000) for each in shares] == [6, 3, 1, 0] and all(each.ended for each in shares)


def test_a_subsolver_without_a_share_runs_once_the_others_have_ended(task):
    first, second = Subsolver(task, steps(task, 1000, count=100)), Subsolver(task, steps(task, 1000, count=50))
    task.run(
        Scheduler([first, second], lambda each: each is first).run(lambda _: first.ended or second.work == 0 or 1 / 0)
    )
    assert second.work // 1000 == 50


def test_a_bandit_favours_the_arm_that_gains_and_starves_none(task):
    arms = [Attempts(task, lambda good=good: steps(task, 10_000, good, 2)) for good in (False, True, False)]
    task.run(Bandit(dict.fromkeys(arms, 1)).run())
    assert arms[1].work > 3 * arms[0].work > task.budget.work / 3
