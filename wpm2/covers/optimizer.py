"""What the WPM2 loop asks of a cover optimizer."""

from abc import ABC, abstractmethod

from ..bounds import Bounds
from ..problem import Steps
from . import strata
from .cover import Covers


class Optimizer(ABC):
    next_threshold: strata.Rule = staticmethod(strata.by_diversity)

    def __init__(self, covers: Covers, bounds: Bounds) -> None:
        self.covers, self.bounds = covers, bounds
        self.objective, self.oracle = covers.objective, covers.objective.oracle
        self.proof = self.floor_proof = "wpm2"  # what the covers' bounds, and their floors, rest on

    @abstractmethod
    def optimize(self, core: list[int]) -> Steps[None]:
        """Merges the covers that a core touches, and raises the merged cover's bound."""

    def prepare(self) -> Steps[None]:
        """Called once, before the first stratum."""
        yield from ()

    def complete(self) -> Steps[bool]:
        """Called after a model was found: adds the terms that were put off, and says if there were any."""
        covers = self.covers
        delayed = bool(covers.unencoded)
        for cover in list(covers.unencoded):
            for successor in covers.take_delayed(cover):
                yield from successor(cover)
        return delayed

    def report(self) -> None:
        self.bounds.raise_lower(self.covers.bound, self.proof)
        if self.covers.surplus:
            self.bounds.raise_lower(self.covers.bound + self.covers.surplus, self.floor_proof)

    def close(self) -> None:  # noqa: B027
        """Releases what runs on the optimizer's behalf."""
