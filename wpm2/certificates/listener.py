"""The steps of a WPM2 run that a proof needs."""

from collections.abc import Sequence

from ..encodings.totalizer import Totalizer
from ..oracles.base import Oracle
from ..problem import Steps


class Listener:
    """It ignores every step."""

    takes_unproved = True  # whether the run may use what comes without a proof: shared clauses, and the descent

    def attach(self, oracle: Oracle) -> None:
        """Before the oracle has any clause."""

    def selector(self, variable: int) -> None:
        """The next soft clause of several literals has its term."""

    def amount(self, weight: int, term: int) -> None:
        """An integer of the objective has its term."""

    def amount_core(self, weight: int, core: Sequence[int], at_most_one: bool, reached: int) -> None:
        """The weight went from a core's terms to an amount for their sum. The literal `reached` is its bound."""

    def core(self, weight: int, terms: tuple[int, ...], totalizer: Totalizer | None) -> None:
        """A core gave this weight to the lower bound. One of several terms has a totalizer."""

    def at_most_one(self, weight: int, terms: tuple[int, ...], some: int) -> None:
        """The same for terms that exclude each other. The new variable `some` implies that one is true."""

    def outputs(self, totalizer: Totalizer) -> None:
        """A totalizer has new variables."""

    def harden(self, term: int) -> None:
        """A term is asserted."""

    def parities(self, parities: list[set[int]], terms: list[int]) -> Steps[None]:
        """Parities of the hard clauses, from which cores on these terms will follow."""
        yield from ()

    def parity_core(self, terms: list[int]) -> Steps[None]:
        """Before core(), for one that is a sum of those parities."""
        yield from ()

    def contradiction(self) -> None:
        """The oracle has refuted its clauses."""

    def bound(self, cost: int) -> None:
        """Before a lower bound is made known: the process may be killed at any time after that."""

    def close(self) -> None:
        """The run has ended, perhaps in the middle of a step."""
