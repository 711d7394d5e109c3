"""`--engine auto`: the members of the policy's team take turns."""

from dataclasses import replace

from ..covers.memory import Memory
from ..engines import branch_and_bound
from ..engines.wpm2 import wpm2
from ..problem import Steps
from ..problem.structure import suits_tree_search
from ..runtime.task import Task
from ..runtime.turns import Runner
from . import policy
from .policy import Member


def portfolio(
    task: Task, seat: int = 0, seats: int = 1, memory: Memory | None = None, whole: bool = True
) -> Steps[None]:
    """The first members get a process each, and the last process takes the others in turns."""
    runners: dict[str, Runner] = {}
    try:
        if seats == 1:  # most problems are over before a team could be set up
            runners["wpm2"] = Runner(task, wpm2(task, memory))
            yield from runners["wpm2"].turn(policy.ALONE)
        kernels = branch_and_bound.in_range(task.problem)
        team = [m for m in policy.TEAM if m.joins(task) and (whole or m.name != "parts")]
        team = [m for m in team if kernels or m.name not in ("bnb", "bnb_cdcl", "local")]
        yield from take_turns(task, team[seat:] if seat == seats - 1 else team[seat : seat + 1], runners)
    finally:
        for runner in runners.values():
            runner.close()


def take_turns(task: Task, team: list[Member], runners: dict[str, Runner]) -> Steps[None]:
    started, debts = task.budget.work, dict[str, float]()
    waits = {m.name: m.wait(task) for m in team}
    while team := [m for m in team if m.name not in runners or not runners[m.name].ended]:
        ready = [m for m in team if waits[m.name] <= task.budget.work - started] or team[:1]
        member = min(ready, key=lambda m: debts.get(m.name, -1))
        name = member.name
        if name not in runners:
            runners[name] = Runner(task, start(name, task))
        debts.setdefault(name, min((debts[m.name] for m in ready if m.name in debts), default=0.0))
        runner, before = runners[name], runners[name].work
        yield from runner.turn(policy.TURN)
        debts[name] += (runner.work - before) / member.share(runner)
        task.stats[f"{name}_work"] += runner.work - before


def start(name: str, task: Task) -> Steps[None]:
    if name == "wpm2":
        return wpm2(task)
    if name == "mip":
        from ..engines.mip import mip

        return mip(task)
    if name == "neighbourhood":
        from ..engines.neighbourhood import neighbourhood_search

        return neighbourhood_search(task)
    if name == "parts":
        return _apart(task)
    if not suits_tree_search(task.problem):  # local search is a member of its own
        task = replace(task, options=replace(task.options, bnb={"local_search": False, **(task.options.bnb or {})}))
    if name == "local":
        return branch_and_bound.local_search(task)
    return branch_and_bound.tree_search(task) if name == "bnb" else branch_and_bound.learning_search(task)


def _apart(task: Task) -> Steps[None]:
    from .parts import solve_apart, split

    if parts := (yield from split(task)):
        task.stats["parts"] = len(parts)
        yield from solve_apart(task, parts, lambda part: portfolio(part, whole=False))
