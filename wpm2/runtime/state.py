"""What the engines keep from one solve of a Solver to the next."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class IncrementalState:
    """A fresh solve has an empty one, which is `final`."""

    final: bool = True  # no solve follows, so nothing will have to be retracted
    winner: str = ""  # the engine that ended the last search
    engines: dict[str, Any] = field(default_factory=dict)  # each engine's own part, by its name
    variables: int = 0  # the highest that an engine has numbered; the problem's next one has to lie above it
    stale: bool = False  # an engine would do better on a new state
