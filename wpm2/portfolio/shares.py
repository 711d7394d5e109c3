"""The rule that shares out the work in `--engine auto`. Amounts are work, of which a million take about a second."""

from math import inf

from ..runtime.scheduler import History, Subsolver
from ..runtime.task import Task

HEURISTICS = "heuristics"  # the name of the one subsolver that runs them all

WARM_UP = 1_000_000  # all but the lead have half their shares by then; most easy problems are over much sooner
OTHER = 0.5  # the share of a prover beside the lead, which has 1
AHEAD = 4  # times as much if it holds the lower bound, or its tree nears its end
BEHIND = 0.1  # times as much while a proof by another is in reach
REACH = 5  # a proof is in reach if, at the recent pace, it needs at most this many times the work so far
TREE_REACH = 20_000_000  # and this much more for a tree, whose early estimates are rough
MOST_FOR_MODELS, LEAST_FOR_MODELS = 0.85, 0.05  # the part of all work that the heuristics get
PATIENCE = 4  # their part falls once they have worked this many times as long as their best model took
WIDE_GAP = 0.3  # of the cost; with a narrower gap they have less to gain, and their part shrinks with it
WORK_PER_SECOND = 1_000_000


class Shares:
    def __init__(self, task: Task, subsolvers: list[Subsolver], leads: list[str], set_up: dict[str, float]) -> None:
        """The first of `leads` that has not ended leads."""
        self.bounds, self.set_up, self.leads = task.bounds, set_up, leads
        self.subsolvers = {subsolver.name: subsolver for subsolver in subsolvers}
        self.provers = [subsolver for subsolver in subsolvers if subsolver.name != HEURISTICS]
        self.lower = History()  # by the provers' work; other workers raise it too
        seconds = inf if task.options.time_limit is None else task.options.time_limit
        self.limit = min(task.budget.most_work, WORK_PER_SECOND * seconds)  # no clock, so that a run repeats
        self.hinted = bool(task.hint)
        self.shares: dict[str, float] = {}
        self.update()

    def of(self, subsolver: Subsolver) -> float:
        return self.shares.get(subsolver.name, 0)

    def update(self) -> None:
        """After each time slice."""
        work, proving = (sum(each.work for each in group) for group in (self.subsolvers.values(), self.provers))
        self.lower.note(proving, self.bounds.lower)
        started = [each for each in self.provers if not each.ended and work >= self.set_up[each.name]]
        lead = next((name for name in self.leads if self.subsolvers[name] in started), "")
        warmth = work / (work + WARM_UP)
        in_reach = self._bound_in_reach(proving, work) or any(_tree_in_reach(each) for each in started)
        self.shares = {}
        for prover in started:
            if self._ahead(prover):
                self.shares[prover.name] = 1 if prover.name == lead else AHEAD * OTHER * warmth
            else:
                self.shares[prover.name] = 1 if prover.name == lead else OTHER * warmth * (BEHIND if in_reach else 1)
        if HEURISTICS in self.subsolvers and work >= self.set_up[HEURISTICS]:
            part = (1 if self.hinted else warmth) * self._part_for_models(self.subsolvers[HEURISTICS], in_reach)
            self.shares[HEURISTICS] = part / (1 - part) * (sum(self.shares.values()) or 1)

    def _ahead(self, prover: Subsolver) -> bool:
        return 0 < prover.lower.values[-1] == self.bounds.lower or _tree_in_reach(prover)

    def _bound_in_reach(self, proving: int, work: int) -> bool:
        """Judged by what the later half of the provers' work added to the lower bound."""
        affordable = min(REACH * proving, self.limit - work)
        gain = self.lower.gain_since(proving // 2)
        return (self.bounds.upper - self.bounds.lower) * proving < 2 * gain * int(affordable)

    def _part_for_models(self, heuristics: Subsolver, in_reach: bool) -> float:
        if in_reach:
            return LEAST_FOR_MODELS
        bounds = self.bounds
        recency = PATIENCE * max(heuristics.improved_at, self.set_up[HEURISTICS]) / max(1, heuristics.work)
        gap = (bounds.upper - bounds.lower) / max(1, bounds.upper)
        return max(LEAST_FOR_MODELS, MOST_FOR_MODELS * min(1, recency) * min(1, gap / WIDE_GAP))


def _tree_in_reach(prover: Subsolver) -> bool:
    """A tree is judged by the later half of its work: a lopsided one begins with a leap, and then stands still."""
    half = prover.work // 2
    return (1 - prover.done.values[-1]) * half < prover.done.gain_since(half) * (TREE_REACH + REACH * prover.work)
