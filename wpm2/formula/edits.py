"""The log of edits, which alone says whether something that was kept from an earlier solve is still valid."""

from enum import IntFlag


class Edit(IntFlag):
    """An assumption counts as a hard constraint."""

    NONE = 0
    HARD_ADDED = 1  # lower bounds and cores still hold, but a model may not
    HARD_REMOVED = 2  # models still hold, but a lower bound may not
    OBJECTIVE = 4  # a weight or a soft constraint changed, and with it all costs


class EditLog:
    """Only the latest edit of each kind matters, so the log does not grow."""

    def __init__(self) -> None:
        self.now = 0  # the number of edits so far; whoever keeps something notes this beside it
        self._latest: dict[int, int] = {}

    def record(self, kind: Edit) -> None:
        self.now = self._latest[kind] = self.now + 1

    def since(self, moment: int) -> Edit:
        return _COMBINATIONS[sum([kind for kind, latest in self._latest.items() if latest > moment])]


_COMBINATIONS = [Edit(bits) for bits in range(8)]  # operators on flags are slow beside a tiny solve
