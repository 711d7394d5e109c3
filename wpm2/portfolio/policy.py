"""Who runs when in `--engine auto`. All amounts are work, of which a million take about a second."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from ..problem.structure import allows_mip, allows_tree_search, binary_only, suits_tree_search
from ..runtime.task import Task
from ..runtime.turns import Runner

TURN = 50_000
ALONE = 10_000
HEAD_START = 500_000


class Member(NamedTuple):
    name: str
    joins: Callable[[Task], bool]
    share: Callable[[Runner], float]
    wait: Callable[[Task], float]


def expected(runner: Runner) -> float:
    return runner.progress.expected if runner.progress else inf


def dense(task: Task) -> bool:
    return suits_tree_search(task.problem)


def wpm2_share(r: Runner) -> float:
    return 1.0 if not dense(r.task) or r.work < 200_000 else 0.3


def tree_share(r: Runner) -> float:
    if dense(r.task):
        return 12.0 if r.work < 1e6 or expected(r) < 1e9 else 1.0
    if expected(r) < 2e7 + 4 * r.work:
        return 6.0
    if r.task.problem.variables <= 200 or binary_only(r.task.problem):
        return 1.5 if r.work < 5e6 else 0.3
    return 0.5 if r.work < 3e5 or expected(r) < 3e8 else 0.02


def improver_share(r: Runner) -> float:
    return 0.15 if r.work <= 50_000 + 1.5 * r.improved_at else 0.03


def later(task: Task) -> float:
    return HEAD_START + task.problem.size


TEAM = (
    Member("wpm2", lambda t: True, wpm2_share, lambda t: 0),
    Member("bnb", lambda t: allows_tree_search(t.problem), tree_share, lambda t: 0 if dense(t) else later(t)),
    Member("mip", lambda t: t.options.trust_mip and allows_mip(t.problem), lambda r: 2.0, lambda t: 100_000),
    Member("bnb_cdcl", lambda t: True, lambda r: 0.6 if r.task.problem.size < 20_000 else 0.2, later),
    Member("local", lambda t: True, improver_share, later),
    Member("neighbourhood", lambda t: not dense(t), improver_share, later),
    Member("parts", lambda t: True, lambda r: 4.0, later),
)
