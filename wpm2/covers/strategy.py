"""The choices in which runs of WPM2 differ when they work side by side."""

from typing import NamedTuple

from . import strata


class Strategy(NamedTuple):
    next_threshold: strata.Rule = strata.by_halving
    shrinking: float = 0.15  # the share of all work that may go into minimizing large cores
    # Conflicts without a core, after which it turns to core-boosted linear search.
    # Not the usual strategy, as it takes a fifth more work.
    stall: int | None = None
    seed: int = 0  # added to the user's; unless that gives 0, terms of equal weight are assumed in a random order
    guided: bool = False  # whether it seeks cores of which the best model falsifies just one term


USUAL = Strategy()
