"""`--engine auto`: the members of the policy's team take turns."""

from dataclasses import replace

from ..engines import branch_and_bound
from ..engines.lp import lp_if_it_pays
from ..engines.wpm2 import wpm2
from ..problem import Steps
from ..problem.structure import suits_tree_search
from ..runtime.scheduler import Subsolver
from ..runtime.task import Task
from . import policy
from .policy import Member

KERNELS = ("bnb", "bnb_cdcl", "local")  # they hold weights in 64 bits


def portfolio(task: Task, whole: bool = True) -> Steps[None]:
    """The whole team, on one core."""
    task.exports = True
    leader = Subsolver(task, wpm2(task))
    try:
        yield from leader.run(policy.ALONE)
        team = [member for member in team_for(task) if whole or member.engine != "parts"]
        yield from Turns(task, team, policy.head_start(task), leader).take()
    finally:
        leader.close()


def seat_of_portfolio(task: Task, seat: int, seats: int) -> Steps[None]:
    """The first members get a seat each, and the last seat takes the others in turns. WPM2 fills any that is free."""
    task.exports, team = True, team_for(task)
    if members := team[seat:] if seat == seats - 1 else team[seat : seat + 1]:
        yield from Turns(task, list(map(policy.with_several_cores, members))).take()
    strategy = policy.STRATEGIES[seat % len(policy.STRATEGIES)]
    yield from wpm2(task, strategy=strategy._replace(seed=seat + 1))


def team_for(task: Task) -> list[Member]:
    kernels = branch_and_bound.in_range(task.problem)
    team = policy.TEAMS[policy.kind_of(task)]
    return [member for member in team if member.joins(task) and (kernels or member.engine not in KERNELS)]


class Turns:
    """The member that has had the least work for its share goes next."""

    def __init__(self, task: Task, team: list[Member], head_start: int = 0, leader: Subsolver | None = None) -> None:
        self.task, self.team, self.leader = task, team, leader
        self.all_start = task.budget.own + head_start
        self.runners = {"wpm2": leader} if leader else {}
        self.debts: dict[str, float] = {}  # a member's work so far, each turn divided by the share that it had

    def take(self) -> Steps[None]:
        try:
            while ready := self._ready():
                least = min((self.debts[m.engine] for m in ready if m.engine in self.debts), default=0.0)
                for member in ready:
                    if member.engine not in self.debts:
                        self._admit(member, least)
                yield from self._turn(min(ready, key=self._debt_after_turn))
        finally:
            for runner in self.runners.values():
                runner.close()

    def _ready(self) -> list[Member]:
        left = [m for m in self.team if m.engine not in self.runners or not self.runners[m.engine].ended]
        if self.task.budget.own >= self.all_start:
            return left
        # The neighbourhoods are what repairs a hint.
        return [m for m in left if not m.waits or (self.task.hint and m.engine == "neighbourhood")] or left

    def _admit(self, member: Member, debt: float) -> None:
        self.debts[member.engine] = debt
        if member.engine not in self.runners:
            self.runners[member.engine] = Subsolver(self.task, _engine(member.engine, self.task))

    def _share(self, member: Member) -> float:
        return policy.share(member, self.runners[member.engine], self.leader)

    def _debt_after_turn(self, member: Member) -> float:
        """So a member with a small share also starts late."""
        return self.debts[member.engine] + policy.TURN / self._share(member)

    def _turn(self, member: Member) -> Steps[None]:
        runner, before = self.runners[member.engine], self.runners[member.engine].work
        yield from runner.run(policy.TURN)
        self.debts[member.engine] += (runner.work - before) / self._share(member)
        self.task.stats[f"{member.engine}_work"] += runner.work - before


def _engine(name: str, task: Task) -> Steps[None]:
    """A generator, so that nothing is imported or built before the first turn."""
    if name == "wpm2":
        yield from wpm2(task)
    elif name == "from_above":
        yield from wpm2(task, strategy=policy.STRATEGIES[0])
    elif name == "lp":
        yield from lp_if_it_pays(task)
    elif name == "mip":
        from ..engines.mip import mip

        yield from mip(task)
    elif name == "neighbourhood":
        from ..engines.neighbourhood import neighbourhood_search

        yield from neighbourhood_search(task)
    elif name == "parts":
        yield from _apart(task)
    elif name == "local":
        yield from branch_and_bound.local_search(task)
    else:
        if not suits_tree_search(task.problem):  # local search is a member of its own
            task = replace(task, options=replace(task.options, bnb={"local_search": False, **(task.options.bnb or {})}))
        yield from branch_and_bound.tree_search(task) if name == "bnb" else branch_and_bound.learning_search(task)


def _apart(task: Task) -> Steps[None]:
    from .parts import solve_apart, split

    if parts := (yield from split(task)):
        task.stats["parts"] = len(parts)
        yield from solve_apart(task, parts, lambda part: portfolio(part, whole=False))
