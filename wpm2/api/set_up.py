"""For a front end that builds its formula within the limits of the solve."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from ..options import Options
from ..runtime.budget import Budget, LimitReached

__all__ = ["LimitReached", "SetUp"]

T = TypeVar("T")


class SetUp:
    def __init__(self, options: dict[str, Any]) -> None:
        chosen = Options.of(options)
        self._options, self._budget = options, Budget(chosen.time_limit, chosen.work_limit)

    def metered(self, items: Iterable[T], work: int = 1) -> Iterator[T]:
        """The items, for that much work each, until LimitReached is raised."""
        for item in items:
            self._budget.check()
            self._budget.charge(work)
            yield item

    def rest(self) -> dict[str, Any]:
        """The options, with the limits that are left."""
        budget = self._budget
        left = {"time_limit": budget.seconds_left(), "work_limit": budget.most_work - budget.work}
        return self._options | {name: max(0, left[name]) for name in left if self._options.get(name) is not None}
