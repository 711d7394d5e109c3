"""The rule that shares out the work in `--engine auto`. Amounts are work, of which a million take about a second.

The lead prover has a share of 1, and the other provers share the rest. The heuristics get a part of the whole.
"""

from math import inf

from ..runtime.scheduler import History, Subsolver
from ..runtime.task import Task

HEURISTICS = "heuristics"  # the name of the one subsolver that runs them all

# All but the lead have half their shares after this much, and more for each literal. Most easy problems end sooner.
WARM_UP, WARM_UP_PER_LITERAL = 1_000_000, 0.5
START = 4  # times its set-up cost is the work after which a prover joins the lead, so that the set-up is a small part
REST, REST_IN_REACH = 2, 0.2  # the share of the other provers together, without and with a proof in reach
REACH = 5  # a proof is in reach if, at the recent pace, it needs at most this many times the work so far,
TREE_REACH = 20_000_000  # and this much more for a tree, whose early estimates are rough
MOST_FOR_MODELS, LEAST_FOR_MODELS = 0.9, 0.06  # the part of all work that the heuristics get
PATIENCE = 5  # their part falls once they have worked this many times as long as their best model took
WIDE_GAP = 0.25  # of the cost; with a narrower gap they have less to gain, and their part shrinks with it
WORK_PER_SECOND = 1_000_000  # a time limit counts as work, so that a run repeats


class Shares:
    def __init__(self, task: Task, subsolvers: list[Subsolver], leads: list[str], set_up: dict[str, float]) -> None:
        """The first of `leads` that has begun and not ended is the lead."""
        self.bounds, self.subsolvers, self.leads = task.bounds, subsolvers, leads
        self.starts = {name: work / START if name in leads else START * work for name, work in set_up.items()}
        self.provers = [subsolver for subsolver in subsolvers if subsolver.name != HEURISTICS]
        self.lower = History()  # by the provers' work; other workers raise it too
        seconds = inf if task.options.time_limit is None else task.options.time_limit
        self.limit = min(task.budget.most_work, WORK_PER_SECOND * seconds)
        self.warm_up = 1 if task.hint else min(WARM_UP + WARM_UP_PER_LITERAL * task.problem.size, 1 + self.limit / 3)
        self.update()

    def of(self, subsolver: Subsolver) -> float:
        return self.shares.get(subsolver.name, 0)

    def update(self) -> None:
        """After each time slice."""
        work, proving = sum(each.work for each in self.subsolvers), sum(each.work for each in self.provers)
        self.lower.note(proving, self.bounds.lower)
        active = {each.name: each for each in self.subsolvers if not each.ended and work >= self.starts[each.name]}
        heuristics = active.pop(HEURISTICS, None)
        bound_in_reach = self._bound_in_reach(proving, work)
        on_course = [name for name, each in active.items() if _tree_in_reach(each) or (bound_in_reach and self._holds_bound(each))]
        in_reach = bound_in_reach or bool(on_course)
        warmth = work**2 / (work**2 + self.warm_up**2)
        rest = warmth * (REST_IN_REACH if in_reach else REST) / max(1, len(active) - 1)
        self.shares = dict.fromkeys(active, rest) | dict.fromkeys(on_course, max(rest, warmth))
        self.shares |= {name: 1 for name in [name for name in self.leads if name in active][:1]}
        if heuristics:
            part = warmth * (LEAST_FOR_MODELS if in_reach else self._part_for_models(heuristics))
            self.shares[HEURISTICS] = part / (1 - part) * (sum(self.shares.values()) or 1)

    def _holds_bound(self, prover: Subsolver) -> bool:
        return 0 < prover.lower.values[-1] == self.bounds.lower

    def _bound_in_reach(self, proving: int, work: int) -> bool:
        """Judged by what the last third of the provers' work added to the lower bound."""
        recent, affordable = proving // 3, int(min(REACH * proving, self.limit - work))
        return (self.bounds.upper - self.bounds.lower) * recent < self.lower.gain_since(proving - recent) * affordable

    def _part_for_models(self, heuristics: Subsolver) -> float:
        recency = PATIENCE * max(heuristics.improved_at, self.starts[HEURISTICS]) / max(1, heuristics.work)
        gap = (self.bounds.upper - self.bounds.lower) / max(1, self.bounds.upper)
        return max(LEAST_FOR_MODELS, MOST_FOR_MODELS * min(1, recency) * min(1, gap / WIDE_GAP))


def _tree_in_reach(prover: Subsolver) -> bool:
    """A tree is judged by the later half of its work: a lopsided one begins with a leap, and then stands still."""
    half = prover.work // 2
    return (1 - prover.done.values[-1]) * half < prover.done.gain_since(half) * (TREE_REACH + REACH * prover.work)
