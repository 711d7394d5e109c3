"""The bounds that every engine tightens, and the limit that stops them."""

from collections import Counter
from collections.abc import Callable
from math import inf
from time import monotonic

from .errors import EngineError
from .problem import Problem, Steps, T

HIGHS = "highs"  # as a proof: the one that rests on floating point


class LimitReached(Exception):
    pass


class Limit:
    """A deadline, and a request to stop that may come from any thread or a signal handler."""

    def __init__(self, seconds: float | None = None) -> None:
        self.start = monotonic()
        self.deadline = inf if seconds is None else self.start + seconds
        self.wakers: list[Callable[[], object]] = []  # each ends a native call that is under way

    def stop(self) -> None:
        self.deadline = -inf
        for wake in tuple(self.wakers):
            wake()

    def left(self) -> float:
        return self.deadline - monotonic()

    def elapsed(self) -> float:
        return monotonic() - self.start

    def finish(self, steps: Steps[T]) -> T:
        """The result of `steps`, unless the limit comes first."""
        try:
            while self.left() > 0:
                next(steps)
        except StopIteration as end:
            return end.value  # type: ignore[no-any-return]
        steps.close()
        raise LimitReached


class Bounds:
    """The best model, its cost `upper`, and a proven `lower` bound. The search is over when they meet.

    Until there is a model, `upper` is the least cost that is of no interest. So bounds that meet
    without a model mean that there is none.
    """

    def __init__(self, problem: Problem, limit: Limit, cutoff: int | None = None) -> None:
        self.problem = problem
        self.limit = limit
        self.model: bytes | None = None
        self.hint: list[int] = []  # literals that the user expects of a good model
        self.lower = 0
        self.floor = 0  # a start for `lower` that may rest on constraints which the problem lacks
        self.upper = sum(problem.weights) + 1
        if cutoff is not None:
            self.upper = max(0, min(self.upper, cutoff))
        self.proof = ""  # the engine that proved `lower`
        self.tree_seconds = inf  # a rough guess at the time that branch and bound needs for its whole tree
        self.frontier: list[list[int]] = [[]]  # cubes that hold the rest of that tree
        self.stats: Counter[str] = Counter()
        self.warnings: list[str] = []
        self.on_model: Callable[[bytes], object] | None = None

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    def offer(self, model: bytes) -> bool:
        """Prices an assignment, and keeps it if it is a model and the best so far."""
        cost = self.problem.cost(model)
        if cost >= self.upper or not self.problem.admits(model):
            return False
        if cost < self.lower and self.lower > self.floor:
            raise EngineError(f"a model costs {cost}, below the bound {self.lower} from {self.proof}")
        self.model, self.upper = model[: self.problem.variables + 1], cost
        if self.on_model:
            self.on_model(self.model)
        return True

    def raise_lower(self, bound: int, proof: str) -> None:
        """Records that no model cheaper than `upper` costs less than `bound`."""
        if (bound := min(bound, self.upper)) > self.lower:
            self.lower, self.proof = bound, proof

    def close(self, proof: str) -> None:
        """Records that no model is cheaper than `upper`."""
        self.raise_lower(self.upper, proof)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def run(self, engine: Steps[None]) -> None:
        """Runs an engine until it ends, the bounds meet or the limit is reached."""
        try:
            if not self.closed and self.limit.left() > 0:
                for _ in engine:
                    if self.closed or self.limit.left() <= 0:
                        break
        finally:
            engine.close()
