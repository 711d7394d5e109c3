"""The log of edits, which alone says whether something that was kept from an earlier solve is still valid."""

from collections.abc import Container, Hashable
from enum import IntFlag

from .data import Member


class Edit(IntFlag):
    """An assumption counts as a hard constraint."""

    NONE = 0
    HARD_ADDED = 1  # lower bounds and cores still hold, but a model may not
    HARD_REMOVED = 2  # models still hold, but a lower bound may not
    OBJECTIVE = 4  # a weight or a soft constraint changed, and with it all costs
    RENUMBERED = 8  # the soft constraints moved, so nothing that was kept fits. No engine's state outlives this


class NamedEdits:
    """What happened to the named hard constraints since one reader last looked.

    A removal cancels the additions before it, so this is never larger than the formula and the reader's copy of it.
    """

    def __init__(self, known: Container[Hashable]) -> None:
        self.known = known  # the names that the reader has
        self.removed: dict[Hashable, None] = {}  # of those; an ordered set
        self.added: dict[Hashable, list[Member]] = {}  # after any removal of the same name


class EditLog:
    """Only the latest edit of each kind matters, so the log does not grow."""

    def __init__(self) -> None:
        self.now = 0  # the number of edits so far; whoever keeps something notes this beside it
        self.has_removals = False  # of a named hard constraint, ever
        self._latest: dict[int, int] = {}
        self._readers: dict[str, NamedEdits] = {}

    def record(self, kind: Edit) -> None:
        self.now = self._latest[kind] = self.now + 1

    def since(self, moment: int) -> Edit:
        return _COMBINATIONS[sum([kind for kind, latest in self._latest.items() if latest > moment])]

    def has(self, kind: Edit, moment: int) -> bool:
        """The same as `kind in since(moment)`, at a price that a loop of tiny solves can pay."""
        return self._latest.get(kind, 0) > moment

    def subscribe(self, reader: str, known: Container[Hashable] = ()) -> NamedEdits:
        """It replaces an earlier reader of that name."""
        edits = self._readers[reader] = NamedEdits(known)
        return edits

    def record_addition(self, name: Hashable, member: Member) -> None:
        self.record(Edit.HARD_ADDED)
        if name is not None:
            for edits in self._readers.values():
                edits.added.setdefault(name, []).append(member)

    def record_removal(self, name: Hashable) -> None:
        self.record(Edit.HARD_REMOVED)
        self.has_removals = True
        for edits in self._readers.values():
            edits.added.pop(name, None)
            if name in edits.known:
                edits.removed[name] = None


_COMBINATIONS = [Edit(bits) for bits in range(2 * max(Edit))]  # calling Edit() is slow
