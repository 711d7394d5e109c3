"""The searches as Python sees them: short steps that tighten two bounds."""

from collections import Counter
from collections.abc import Iterator
from math import inf

from .cdcl.maxcdcl import MaxCdcl
from .instance import Instance
from .local import LocalSearch
from .options import Options
from .tree import TreeSearch

STEP = 200_000  # elementary operations: some milliseconds
TRIAL_STEPS = 30
# A unit of work takes about a microsecond. These are the kernels' elementary operations in one.
OPERATIONS = {TreeSearch: 50, MaxCdcl: 15, LocalSearch: 100}
LITERALS_PER_UNIT = 20  # that a new kernel loads


class Search:
    """Looks for models cheaper than `upper`. It is over when `lower` gets there.

    Between steps, the caller may lower `upper` or raise `lower` to what it has proved elsewhere.
    """

    def __init__(self, instance: Instance, options: Options, upper: int | None = None, lower: int = 0) -> None:
        self.instance, self.options = instance, options
        self.upper = sum(instance.weights) + 1 if upper is None else min(upper, sum(instance.weights) + 1)
        self.lower = lower
        self.model: bytes | None = None  # the best that was found here; one byte per variable, from 1
        self.hint: bytes | None = None  # a good assignment from elsewhere
        self.work = 0.0
        self._size = len(instance.hard) + len(instance.soft)
        self._kernel: TreeSearch | MaxCdcl | None = None
        self._counts: Counter[str] = Counter()

    @property
    def progress(self) -> float:
        """A rough share of the search tree that is done; 0 if there is no tree."""
        return self._kernel.progress if isinstance(self._kernel, TreeSearch) else 0.0

    def frontier(self) -> list[list[int]]:
        """Cubes that hold every model cheaper than `upper`, while the search is not over."""
        return self._kernel.frontier() if isinstance(self._kernel, TreeSearch) else [[]]

    def stats(self) -> dict[str, int]:
        counts = Counter({"decisions": 0})
        counts.update(self._counts)
        counts.update(self._kernel.stats() if self._kernel else {})
        return dict(counts)

    def steps(self) -> Iterator[None]:
        if self.options.local_search:
            yield from self.improve(min(10 * self.instance.variables * self._size, 20_000_000))
        if self.options.search == "maxcdcl":
            yield from self._double()
        elif self.lower < self.upper:
            yield from self._exhaust(TreeSearch(self.instance, self.options, self.upper))

    def improve(self, patience: float) -> Iterator[None]:
        """Local search, until `patience` elementary operations, or three times that in all, bring nothing."""
        walk, idle, total, hint = LocalSearch(self.instance, self.upper, self.options.seed), 0, 0, None
        self.work += self._size / LITERALS_PER_UNIT
        step = int(min(5 * STEP, patience // 4 + 1))
        while idle <= patience and total <= 3 * patience and self.lower < self.upper:
            if self.hint and self.hint is not hint and self.hint != self.model:
                walk.start_from(hint := self.hint)
            walk.upper, flips = self.upper, walk.flips
            self.work += walk.run(step) / OPERATIONS[LocalSearch]
            self._counts["flips"] += walk.flips - flips
            idle, total = 0 if self._adopt(walk) else idle + step, total + step
            yield
            if walk.flips == flips:
                return

    def _double(self) -> Iterator[None]:
        """Tries rising upper bounds, since a tight one prunes more (MaxCDCL, Section 4.1).

        A trial that takes long is dropped for the next, so that only the last search is ever large.
        """
        if self.options.doubling and self.lower < self.upper:  # for the root's bound, and a first model
            yield from self._exhaust(self._learner(self.upper), 1 if self.hint or self.model else TRIAL_STEPS, True)
            lightest = min(filter(None, self.instance.weights), default=1)
            reach, steps = max(lightest, (self.upper - self.lower) >> 10), TRIAL_STEPS
            while self.lower + 3 * reach < self.upper:
                yield from self._exhaust(self._learner(trial := self.lower + reach), steps)
                if self.upper <= trial and self._kernel:  # it found a model, and goes on from there
                    yield from self._exhaust(self._kernel)
                reach, steps = 2 * reach, steps + TRIAL_STEPS // 4
        if self.lower < self.upper:
            yield from self._exhaust(self._learner(self.upper))

    def _learner(self, upper: int) -> MaxCdcl:
        kernel = MaxCdcl(self.instance, self.options, upper)
        if best := self.hint or self.model:
            kernel.prefer(best)
        return kernel

    def _exhaust(self, kernel: TreeSearch | MaxCdcl, steps: float = inf, until_model: bool = False) -> Iterator[None]:
        if kernel is not self._kernel:
            self._counts.update(self._kernel.stats() if self._kernel else {})
            self.work += self._size / LITERALS_PER_UNIT
        self._kernel = kernel
        while self.lower < min(self.upper, kernel.upper) and steps > 0:
            kernel.upper = min(kernel.upper, self.upper)
            self.work += kernel.run(STEP) / OPERATIONS[type(kernel)]
            steps = 0 if self._adopt(kernel) and until_model else steps - 1
            self.lower = max(self.lower, min(kernel.lower, kernel.upper))
            yield

    def _adopt(self, kernel: LocalSearch | TreeSearch | MaxCdcl) -> bool:
        if better := 0 <= kernel.found < self.upper:
            self.upper, self.model = kernel.found, kernel.model()
        return better
