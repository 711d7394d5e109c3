"""The searches as Python sees them: short steps that tighten two bounds."""

from collections import Counter
from collections.abc import Callable, Iterator
from math import inf

from .instance import Instance
from .local.search import TICKS_PER_UNIT, LocalSearch
from .local.table import Table
from .maxcdcl.search import MaxCdcl
from .options import Options
from .tree import TreeSearch

STEP = 200_000  # elementary operations: some milliseconds
TRIAL_STEPS = 30
# A unit of work takes about a microsecond. These are the kernels' elementary operations in one, and the
# hard and the soft literals that they load in one. All were fitted on crafted, random and industrial instances.
OPERATIONS = {TreeSearch: 26, MaxCdcl: 12}
LOADED = {TreeSearch: (12, 20), MaxCdcl: (12, 3), LocalSearch: (20, 20)}
START_WORK = 100  # of any new kernel
BRIEF = 200_000  # work that is too short to matter to a time limit
CHECK_INVARIANTS = False  # the tests switch it on


class BranchAndBound:
    """Looks for models cheaper than `upper`. It is over when `lower` gets there.

    Between steps, the caller may lower `upper` or raise `lower` to what it has proved elsewhere.
    The steps end early if the caller does not afford the next kernel.
    """

    def __init__(self, instance: Instance, options: Options, upper: int | None = None, lower: int = 0) -> None:
        self.instance, self.options = instance, options
        self.upper = sum(instance.weights) + 1 if upper is None else min(upper, sum(instance.weights) + 1)
        self.lower = lower
        self.model: bytes | None = None  # the best that was found here; one byte per variable, from 1
        self.hint: bytes | None = None  # a good assignment from elsewhere
        self.work = 0.0
        self.affords: Callable[[float], bool] = lambda work: True  # loading a kernel, which cannot be interrupted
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
            yield from self._improve(min(10 * self.instance.variables * self._size, 20_000_000))
        if self.options.search == "maxcdcl":
            yield from self._double()
        elif self.lower < self.upper and self._pay_for(TreeSearch):
            tree = TreeSearch(self.instance, self.options, self.upper)
            tree.checked = CHECK_INVARIANTS
            yield from self._exhaust(tree)

    def _improve(self, patience: float) -> Iterator[None]:
        """Local search, until `patience` elementary operations, or three times that in all, bring nothing."""
        if not self._pay_for(LocalSearch):
            return
        walk, idle = LocalSearch(Table(self.instance), self.options.seed), 0
        assignment, step = walk.assignment, int(min(5 * STEP, patience // 4 + 1))
        while idle <= patience and assignment.ticks <= 3 * patience and self.lower < self.upper and not walk.ended:
            ticks, flips = assignment.ticks, assignment.flips
            if model := walk.step(step, self.hint or self.model, self.upper):
                self.upper, self.model = assignment.found, model
            idle = 0 if model else idle + assignment.ticks - ticks
            self.work += (assignment.ticks - ticks) / TICKS_PER_UNIT
            self._counts["flips"] += assignment.flips - flips
            yield

    def _double(self) -> Iterator[None]:
        """Tries rising upper bounds, since a tight one prunes more (MaxCDCL, Section 4.1).

        A trial that takes long is dropped for the next, so that only the last search is ever large.
        """
        if self.options.doubling and self.lower < self.upper:  # for the root's bound, and a first model
            yield from self._learn(self.upper, 1 if self.hint or self.model else TRIAL_STEPS, until_model=True)
            lightest = min(filter(None, self.instance.weights), default=1)
            reach, steps = max(lightest, (self.upper - self.lower) >> 10), TRIAL_STEPS
            while self.lower + 3 * reach < self.upper:
                trial = self.lower + reach
                yield from self._learn(trial, steps)
                if self.upper <= trial and self._kernel:  # it found a model, and goes on from there
                    yield from self._exhaust(self._kernel)
                reach, steps = 2 * reach, steps + TRIAL_STEPS // 4
        if self.lower < self.upper:
            yield from self._learn(self.upper)

    def _learn(self, upper: int, steps: float = inf, until_model: bool = False) -> Iterator[None]:
        if not self._pay_for(MaxCdcl):
            return
        kernel = MaxCdcl(self.instance, self.options, upper)
        if best := self.hint or self.model:
            kernel.prefer(best)
        if self._size > BRIEF:  # loading was a step of its own
            yield
        yield from self._exhaust(kernel, steps, until_model)

    def _pay_for(self, kernel: type) -> bool:
        hard, soft = LOADED[kernel]
        work = START_WORK + len(self.instance.hard) / hard + len(self.instance.soft) / soft
        if affordable := self.affords(work):
            self.work += work
        return affordable

    def _exhaust(self, kernel: TreeSearch | MaxCdcl, steps: float = inf, until_model: bool = False) -> Iterator[None]:
        if kernel is not self._kernel:
            self._counts.update(self._kernel.stats() if self._kernel else {})
        self._kernel = kernel
        while self.lower < min(self.upper, kernel.upper) and steps > 0:
            kernel.upper = min(kernel.upper, self.upper)
            self.work += kernel.run(STEP) / OPERATIONS[type(kernel)]
            improved = self._adopt(kernel)
            steps = 0 if improved and until_model else steps - 1
            self.lower = max(self.lower, min(kernel.lower, kernel.upper))
            yield

    def _adopt(self, kernel: TreeSearch | MaxCdcl) -> bool:
        if better := 0 <= kernel.found < self.upper:
            self.upper, self.model = kernel.found, kernel.model()
        return better
