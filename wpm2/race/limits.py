"""What a run may spend, and so what a race is judged by: wall time, CPU time or work."""

from typing import NamedTuple

DEFAULT_SECONDS = 60.0
WORK_PER_SECOND = 1e6
SLOWDOWN = 10  # wall seconds that we wait for a CPU second: enough on a busy machine, and an idle run still ends
OUT_OF_WALL_TIME = "the wall time ran out first"


class Limits(NamedTuple):
    time_limit: float
    memory_limit: int
    cpu_limit: float | None = None
    work_limit: int | None = None

    @property
    def by_wall_time(self) -> bool:
        return not self.cpu_limit and not self.work_limit

    @property
    def most(self) -> float:
        """The limit that the race is judged by."""
        return self.work_limit or self.cpu_limit or self.time_limit

    @property
    def clock(self) -> str:
        """The unit of the moments at which bounds were reported. A contestant tells its work only at the end."""
        return "seconds" if self.by_wall_time else "CPU seconds"

    @property
    def unit(self) -> str:
        return "units of work" if self.work_limit else self.clock

    def shown(self, amount: float | None) -> str:
        return "-" if amount is None else format(amount, ",.0f" if self.work_limit else ".2f")


def with_wall_time(seconds: float | None, megabytes: int, cpu_seconds: float | None, work: int | None) -> Limits:
    """Every run has a limit on wall time, even if the user names none."""
    expected = cpu_seconds or (work or 0) / WORK_PER_SECOND
    return Limits(seconds or max(DEFAULT_SECONDS, SLOWDOWN * expected), megabytes, cpu_seconds, work)
