"""The one scheduler: subsolvers resume where they stopped, for a time slice each, in proportion to their shares."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from math import inf

from ..problem import Progress, Steps
from .task import Task

TIME_SLICE = 30_000  # work; long enough that refilling the caches is a small part of it
FORGETTING = 3  # a bandit counts a gain by this power of the part of the work that came before it


class History:
    """A quantity that only grows, by an engine's work."""

    def __init__(self) -> None:
        self.works, self.values = [0], list[float]([0])

    def note(self, work: int, value: float) -> None:
        if value > self.values[-1]:
            self.works.append(work)
            self.values.append(value)

    def at(self, work: float) -> float:
        return self.values[bisect_right(self.works, work) - 1]

    def gain_since(self, work: int) -> float:
        return self.values[-1] - self.at(work)


class Subsolver:
    """An engine, and what it has achieved so far."""

    def __init__(self, task: Task, steps: Steps[None], name: str = "") -> None:
        self.task, self.steps, self.name = task, steps, name
        self.work = 0
        self.ended = False
        self.progress: Progress | None = None  # the latest that it yielded
        self.improved_at = 0  # `work` when it last found a better model
        self.gain = 0  # what its models have taken off the cost of earlier ones
        self.lower = History()  # of the bounds that it was the first to prove
        self.done = History()  # of the share of its tree

    def run(self, work: float) -> Steps[None]:
        """Goes on for about that much work. A step is never cut short."""
        budget, bounds, until = self.task.budget, self.task.bounds, self.work + work
        while self.work < until and not self.ended:
            before, elsewhere, lower, upper = budget.work, budget.elsewhere, bounds.lower, bounds.upper
            budget.elsewhere, had_model = before - self.work, bounds.model is not None
            try:
                progress = next(self.steps)
            except StopIteration:
                progress, self.ended = None, True
            finally:
                budget.elsewhere = elsewhere
            if bounds.closed:
                self.close()
            self.work += max(1, budget.work - before)
            if bounds.upper < upper:
                self.improved_at = self.work
                self.gain += upper - bounds.upper if had_model else 0
            if bounds.lower > lower:
                self.lower.note(self.work, bounds.lower)
            if progress:
                self.progress = progress
                self.done.note(self.work, min(1, self.work / max(1, progress.expected)))
            yield self.progress

    def close(self) -> None:
        self.ended = True
        self.steps.close()


class Attempts(Subsolver):
    """Each of its time slices is one whole attempt, so several may share a kernel."""

    def __init__(self, task: Task, attempt: Callable[[], Steps[None]], name: str = "") -> None:
        super().__init__(task, attempt(), name)
        self.attempt = attempt

    def run(self, work: float) -> Steps[None]:
        yield from super().run(inf)
        if not self.task.bounds.closed:
            self.steps, self.ended = self.attempt(), False


class Bandit:
    """Shares for primal heuristics. Half of the work goes by their recent gains, and less as those grow stale."""

    def __init__(self, priors: Mapping[Subsolver, float]) -> None:
        """The priors share out the rest, which keeps every one in use."""
        self.priors = {subsolver: prior / sum(priors.values()) for subsolver, prior in priors.items()}
        self.recent = dict.fromkeys(priors, 0.0)  # gains, as parts of the cost
        self.seen = dict.fromkeys(priors, (0, 0))  # the work and the gain at the last update
        self.work, self.freshness = 0, 0.0

    def share(self, subsolver: Subsolver) -> float:
        return self.priors[subsolver] + self.freshness * self.recent[subsolver] / (sum(self.recent.values()) or 1)

    def update(self, subsolver: Subsolver) -> None:
        (work, gain), self.seen[subsolver] = self.seen[subsolver], (subsolver.work, subsolver.gain)
        before, self.work = self.work, self.work + subsolver.work - work
        self.recent = {each: recent * (before / self.work) ** FORGETTING for each, recent in self.recent.items()}
        self.freshness *= before / self.work
        if gain := subsolver.gain - gain:
            self.recent[subsolver] += gain / (subsolver.task.bounds.upper + gain)
            self.freshness = 1

    def run(self) -> Steps[None]:
        return Scheduler(self.priors, self.share).run(self.update)


class Scheduler:
    """Weighted fair queueing. `share` is asked before each time slice, so it may follow the search's progress.

    A subsolver with a share of 0 waits, unless all do.
    """

    def __init__(
        self,
        subsolvers: Iterable[Subsolver],
        share: Callable[[Subsolver], float] = lambda subsolver: 1,
        time_slice: float = TIME_SLICE,
    ) -> None:
        self.share, self.time_slice = share, time_slice
        self.credits = dict.fromkeys(subsolvers, 0.0)  # the work that each is owed

    def run(self, after_slice: Callable[[Subsolver], object] = lambda subsolver: None) -> Steps[None]:
        """Until all subsolvers have ended. It closes them, however it ends."""
        try:
            while portions := self._portions():
                # A small share also starts late, since only what it would be owed after this slice counts.
                chosen = max(portions, key=lambda each: self.credits[each] + portions[each] * self.time_slice)
                before = chosen.work
                yield from chosen.run(self.time_slice)
                for subsolver, portion in portions.items():
                    self.credits[subsolver] += portion * (chosen.work - before)
                self.credits[chosen] -= chosen.work - before
                after_slice(chosen)
        finally:
            for subsolver in self.credits:
                subsolver.close()

    def _portions(self) -> dict[Subsolver, float]:
        shares = {subsolver: self.share(subsolver) for subsolver in self.credits if not subsolver.ended}
        if total := sum(shares.values()):
            return {subsolver: share / total for subsolver, share in shares.items() if share}
        return {subsolver: 1 / len(shares) for subsolver in shares}
