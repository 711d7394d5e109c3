"""Engines on one core: each resumes where it stopped, for a share of the time that follows its progress."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

from ..bounds import Bounds
from ..problem import Steps

TURN = 0.05  # seconds


@dataclass
class Entrant:
    name: str
    start: Callable[[], Steps[None]]
    share: Callable[["Entrant"], float]  # asked anew before each turn
    wait: float = 0.0  # seconds before its first turn
    # What it has done so far:
    steps: Steps[None] | None = None
    seconds: float = 0.0
    improved_at: float = 0.0  # `seconds` when it last found a better model
    debt: float = 0.0  # its time so far, each turn divided by the share it had


def take_turns(entrants: list[Entrant], bounds: Bounds) -> Steps[None]:
    started, entrants = perf_counter(), list(entrants)
    try:
        while entrants:
            ready = [e for e in entrants if e.wait <= perf_counter() - started] or entrants[:1]
            least = min((e.debt for e in ready if e.steps), default=0.0)
            entrant = min(ready, key=lambda e: e.debt if e.steps else -1)
            if not entrant.steps:
                entrant.steps, entrant.debt = entrant.start(), least
            upper, spent = bounds.upper, 0.0
            while spent < TURN and entrant in entrants:
                before = perf_counter()
                if next(entrant.steps, True) is True:
                    entrants.remove(entrant)
                spent += perf_counter() - before
                yield
            entrant.seconds += spent
            entrant.improved_at = entrant.seconds if bounds.upper < upper else entrant.improved_at
            entrant.debt += spent / entrant.share(entrant)
            bounds.stats[f"{entrant.name}_ms"] += round(1000 * spent)
    finally:
        for entrant in entrants:
            if entrant.steps:
                entrant.steps.close()
