"""The rule that shares out the work in `--engine auto`. Amounts are work, of which a million take about a second.

The lead prover has a share of 1, and the other provers share the rest. The heuristics get a part of the whole.
"""

from math import inf, sqrt

from ..runtime.scheduler import TIME_SLICE, History, Subsolver
from ..runtime.task import Task
from .features import Features
from .registry import MAXCDCL, REGISTRY, RESTARTS

HEURISTICS = "heuristics"  # the name of the one subsolver that runs them all

# All but the lead have half their shares after this much, and more for each literal. Most easy problems end sooner.
WARM_UP, WARM_UP_PER_LITERAL = 1_000_000, 0.5
LEAD_STARTS, OTHER_STARTS = 0.5, 4  # a prover starts once the work so far is this many times its set-up cost
REST = 0.3  # the share of the other provers together,
OPEN_REST = 2  # and where any of them may win: the clauses show the objective, and are not dense
IN_REACH = 0.25  # of that share is left once a proof is in reach
NARROW_GAP = 0.15  # of the cost. If WPM2's bound leaves less, few cores are missing, and a new start may find them:
FOR_RESTARTS = 0.75  # its restarts then get this part of the other provers' shares
OVERTAKEN = 0.4  # of WPM2's share is left once its restarts hold the bound
# Where an encoding hides the objective, MaxCDCL seldom wins. So it starts late, with a head start that is just long
# enough to try one upper bound. If it raises the lower bound, for which WPM2 had far more work, it takes the lead.
LATE_START, LATE_HEAD_START = 5_000_000, 600_000
HEAD_START = 2  # the share of a prover that has one
FALLBACK = 0.08  # the least share of WPM2, which is set up already and proves many a problem at once
REACH = 5  # a proof is in reach if, at the recent pace, it needs at most this many times the work so far,
TREE_REACH = 10_000_000  # and this much more for a tree, whose early estimates are rough
MOST_FOR_MODELS, LEAST_FOR_MODELS = 0.8, 0.08  # the part of all work that the heuristics get; half the least in reach
WITHOUT_MODEL = 0.5  # their part until there is a first one, which the provers look for too
# Their part and their patience shrink with a gap below this share of the cost, where they have little to gain,
WIDE_GAP, MANY_STEPS = 0.4, 16  # or of fewer steps than this, which a few more cores would close.
PATIENCE = 5  # their part falls once they have worked this many times as long as their best model took
WORK_PER_SECOND = 1_000_000  # a time limit counts as work, so that a run repeats


class Shares:
    def __init__(
        self,
        task: Task,
        subsolvers: list[Subsolver],
        leads: list[str],
        set_up: dict[str, float],
        features: Features,
        delay: float = 1,
    ) -> None:
        """The first of `leads` that has begun and not ended is the lead. `delay` stretches the warm-up."""
        self.bounds, self.subsolvers, self.leads = task.bounds, subsolvers, leads
        self.starts = {name: work * (LEAD_STARTS if name in leads else OTHER_STARTS) for name, work in set_up.items()}
        self.late = MAXCDCL in set_up and MAXCDCL not in leads and not features.direct
        self.head_starts = {name: each.head_start for name, each in REGISTRY.items()}
        if self.late:
            self.starts[MAXCDCL] += LATE_START
            self.head_starts[MAXCDCL] = set_up[MAXCDCL] + LATE_HEAD_START
        self.provers = [subsolver for subsolver in subsolvers if subsolver.name != HEURISTICS]
        self.lower = History()  # by the provers' work; other workers raise it too
        seconds = inf if task.options.time_limit is None else task.options.time_limit
        self.limit = min(task.budget.most_work, WORK_PER_SECOND * seconds)
        self.hinted = bool(task.hint)
        self.warm_up = min(delay * (WARM_UP + WARM_UP_PER_LITERAL * features.size), 1 + self.limit / 3)
        self.rest = OPEN_REST if features.direct and not features.dense else REST
        self.set_up = TIME_SLICE + features.size / 2  # about what the heuristics take to get going
        self.upper, self.improved_at = task.bounds.upper, 0  # the best model's cost, and their work when it came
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
        on_course = [
            name
            for name, each in active.items()
            if _tree_in_reach(each) or (bound_in_reach and self._holds_bound(each))
        ]
        in_reach = bound_in_reach or bool(on_course)
        warmth = work**2 / (work**2 + self.warm_up**2)
        rest = warmth * self.rest * (IN_REACH if in_reach else 1) / max(1, len(active) - 1)
        self.shares = dict.fromkeys(active, rest) | dict.fromkeys(on_course, max(rest, warmth))
        leads = [name for name in self.leads if name in active]
        if self.late and leads == ["wpm2"] and MAXCDCL in active and active[MAXCDCL].lower.values[-1] > 0:
            leads.insert(0, MAXCDCL)
        for name, least in zip(leads, (1, FALLBACK), strict=False):
            self.shares[name] = max(least, self.shares[name])
        if RESTARTS in active and "wpm2" in active and self.leads[0] == "wpm2":
            # The tree search takes part only on formulas that are small enough for it to end.
            others = active.keys() - {"wpm2", RESTARTS, "bnb", *on_course}
            self._favour_restarts(active["wpm2"], active[RESTARTS], others)
        for name, each in active.items():
            if each.work < self.head_starts[name]:
                self.shares[name] = HEAD_START
        if heuristics:
            if self.bounds.upper < self.upper:
                self.upper, self.improved_at = self.bounds.upper, heuristics.work
            part = warmth * (LEAST_FOR_MODELS / 2 if in_reach else self._part_for_models(heuristics))
            if self.hinted and not self.bounds.model:  # they are what repairs it
                part = MOST_FOR_MODELS
            self.shares[HEURISTICS] = part / (1 - part) * (sum(self.shares.values()) or 1)

    def _favour_restarts(self, usual: Subsolver, restarts: Subsolver, others: set[str]) -> None:
        shares, ahead = self.shares, self._holds_bound(restarts)
        gap = (self.bounds.upper - self.bounds.lower) / max(1, self.bounds.upper)
        if (ahead or self._holds_bound(usual)) and gap < NARROW_GAP:
            for name in sorted(others):
                shares[RESTARTS] += FOR_RESTARTS * shares[name]
                shares[name] *= 1 - FOR_RESTARTS
        if ahead:
            shares["wpm2"], shares[RESTARTS] = OVERTAKEN * shares["wpm2"], max(shares["wpm2"], shares[RESTARTS])

    def _holds_bound(self, prover: Subsolver) -> bool:
        return 0 < prover.lower.values[-1] == self.bounds.lower

    def _bound_in_reach(self, proving: int, work: int) -> bool:
        """Judged by what the last third of the provers' work added to the lower bound."""
        recent, affordable = proving // 3, int(min(REACH * proving, self.limit - work))
        return (self.bounds.upper - self.bounds.lower) * recent < self.lower.gain_since(proving - recent) * affordable

    def _part_for_models(self, heuristics: Subsolver) -> float:
        if not self.bounds.model:
            return WITHOUT_MODEL
        gap = self.bounds.upper - self.bounds.lower
        width = min(gap / max(1, self.bounds.upper) / WIDE_GAP, sqrt(min(gap, MANY_STEPS) / MANY_STEPS))
        patience = (1 + PATIENCE * width) * max(self.improved_at, self.set_up)
        return max(LEAST_FOR_MODELS, MOST_FOR_MODELS * width * min(1, patience / max(1, heuristics.work)) ** 2)


def _tree_in_reach(prover: Subsolver) -> bool:
    """A tree is judged by the later half of its work: a lopsided one begins with a leap, and then stands still."""
    half = prover.work // 2
    return (1 - prover.done.values[-1]) * half < prover.done.gain_since(half) * (TREE_REACH + REACH * prover.work)
