"""What the engines keep from one solve of a Solver to the next."""

from dataclasses import dataclass, field
from typing import Any

from ..formula.edits import Edit, EditLog


@dataclass
class IncrementalState:
    """A fresh solve has an empty one, which is `final`."""

    final: bool = True  # no solve follows, so nothing will have to be retracted
    winner: str = ""  # the engine that ended the last search
    was_short: bool = False  # WPM2's part in the last search
    waited: int = 0  # the work of the searches since WPM2 last went first and did not finish
    engines: dict[str, Any] = field(default_factory=dict)  # each engine's own part, by its name
    # The same for what rests on no hardening, and so outlasts a search by levels too. None if no solve follows.
    lasting: dict[str, Any] | None = None
    variables: int = 0  # the highest that an engine has numbered; the problem's next one has to lie above it
    stale: bool = False  # an engine would do better on a new state
    # An engine may sit out a search. So it notes `log.now` beside what it keeps, and later asks `log.since()` that.
    log: EditLog = field(default_factory=EditLog)
    searched_at: int = 0  # `log.now` at the last search

    @property
    def edits(self) -> Edit:
        """Since the last search, whichever engines took part in it."""
        return self.log.since(self.searched_at)
