"""Stratification: how far the least weight that is assumed falls next (Section 3.1)."""

from collections import Counter
from collections.abc import Callable

Rule = Callable[[dict[int, int], int], int]  # (waiting terms, number assumed) -> the next threshold

DIVERSITY = 1.25  # clauses per distinct weight; at or below this a stratum is too thin
MOST_DISTINCT = 100_000  # weights; to sort more for each stratum is too long a step


def all_at_once(waiting: dict[int, int], assumed: int) -> int:
    return 0


def by_diversity(waiting: dict[int, int], assumed: int) -> int:
    """One weight at a time where weights repeat, and faster where they are diverse."""
    counts, unsent, taken = Counter(waiting.values()), sum(waiting.values()), 0
    if len(counts) > MOST_DISTINCT:
        return by_halving(waiting, assumed)
    for distinct, weight in enumerate(sorted(counts, reverse=True), 1):
        taken += counts[weight]
        unsent -= weight * counts[weight]
        # Each stratum adds an eighth at least, or many strata would take quadratic time.
        if weight > unsent or (taken > DIVERSITY * distinct and 8 * taken >= assumed):
            return weight
    return 0


def by_halving(waiting: dict[int, int], assumed: int) -> int:
    """A stratum whose weights lie further apart gives cores that leave small residual weights."""
    return max(waiting.values(), default=0) // 2 + 1
