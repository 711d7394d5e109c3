"""The costs that a cover can have: the paper's "possible optimals"."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from math import gcd

MOST_BIT_OPERATIONS = 1 << 28
MOST_SUMS = 1 << 14
BITS_PER_UNIT, SUMS_PER_UNIT = 10_000, 10  # of work


class SubsetSums:
    """Exact from a bitset or a small set. Beyond these, every multiple of the gcd counts as a sum."""

    def __init__(self, weights: Sequence[int]) -> None:
        self.unit, self.total, self.least = gcd(*weights), sum(weights), min(weights)
        items = []
        for weight, count in Counter(weights).items():
            bundle = 1  # bundles of 1, 2, 4, ... copies reach the same sums
            while count:
                items.append(weight // self.unit * min(bundle, count))
                count, bundle = count - min(bundle, count), 2 * bundle
        self.work = len(weights) / SUMS_PER_UNIT  # that finding them took
        self.bits = 0
        self.sums: list[int] = []
        if max(len(items), 64) * sum(items) <= MOST_BIT_OPERATIONS:
            self.bits = 1
            for item in items:
                self.bits |= self.bits << item
                self.work += self.bits.bit_length() / BITS_PER_UNIT
            return
        sums = {0}
        for item in items:
            sums |= {total + item for total in sums}
            self.work += len(sums) / SUMS_PER_UNIT
            if len(sums) > MOST_SUMS:
                return
        self.sums = sorted(sums)

    @property
    def exact(self) -> bool:
        return bool(self.bits or self.sums)

    def above(self, k: int) -> int:
        """No sum lies strictly between k >= 0 and this. It is k + 1 if no sum is larger."""
        if k >= self.total:
            return k + 1
        units = k // self.unit
        if self.bits:
            higher = self.bits >> (units + 1)
            lowest = higher & -higher  # its lowest bit alone
            return (units + lowest.bit_length()) * self.unit
        if self.sums:
            return self.sums[bisect_right(self.sums, units)] * self.unit
        return max(self.least, (units + 1) * self.unit)
