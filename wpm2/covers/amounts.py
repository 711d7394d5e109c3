"""Integers as costs. The term "this amount is at most k" pays its weight for each unit beyond k."""

from typing import NamedTuple

from bnb.sat.theory import LARGEST

from ..errors import EngineError
from ..oracles.cdcl import CdclOracle

HEAVIEST = LARGEST // 16  # objective, so that every row over its terms fits in the kernel


class Amount(NamedTuple):
    """One of the kernel's integers, or its span less it."""

    integer: int
    span: int
    falling: bool = False


class Amounts:
    """Makes terms for amounts, and sums of terms."""

    def __init__(self, oracle: CdclOracle) -> None:
        self.oracle = oracle
        self.limits: dict[int, tuple[Amount, int]] = {}  # what each term says
        self.sums: dict[tuple[tuple[int, int], ...], Amount] = {}

    def __contains__(self, term: int) -> bool:
        return term in self.limits

    def at_most(self, amount: Amount, k: int) -> int:
        if amount.falling:
            return self.oracle.at_least(amount.integer, amount.span - k)
        return -self.oracle.at_least(amount.integer, k + 1)

    def term(self, amount: Amount, k: int) -> int:
        self.limits[term := self.at_most(amount, k)] = amount, k
        return term

    def range(self, amount: Amount) -> tuple[int, int]:
        """Its bounds without assumptions."""
        low, high = self.oracle.kernel.bounds(amount.integer)
        return (amount.span - high, amount.span - low) if amount.falling else (low, high)

    def value(self, amount: Amount) -> int:
        """In the oracle's last model."""
        value = self.oracle.kernel.integer_value(amount.integer)
        return amount.span - value if amount.falling else value

    def sum(self, weights: dict[int, int]) -> Amount:
        """An amount that is at least what some terms pay."""
        if (key := tuple(weights.items())) not in self.sums:
            integers, literals, least, span = [], [], 0, 0
            for term, weight in key:
                if term in self.limits:
                    amount, k = self.limits[term]
                    integers.append((weight if amount.falling else -weight, amount.integer))
                    least, span = least + weight * (amount.falling * amount.span - k), span + weight * (amount.span - k)
                else:
                    literals.append(term)
                    least, span = least + weight, span + weight
            total = Amount(self.oracle.add_integer(span), span)
            self.oracle.kernel.set_good_side(total.integer, False)
            integers.append((1, total.integer))
            if not self.oracle.add_row([], integers, literals, [weights[term] for term in literals], least):
                raise EngineError("a sum of the objective's terms is too large for the kernel")
            self.sums[key] = total
        return self.sums[key]
