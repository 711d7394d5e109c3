"""The range of numbers in which HiGHS's MIP solver is taken at its word, for a user who asks for that."""

from ..problem import Linear, Problem

TRUSTED_TOTAL_WEIGHT = 10**10
TRUSTED_COEFFICIENT = 10**4
TRUSTED_PRODUCT = 10**9  # of those two; on near ties HiGHS errs from 10**11


def trusted(problem: Problem) -> bool:
    """Whether the numbers are in the range where HiGHS has agreed with enumeration."""
    total = sum(problem.weights)
    coefficient = max(map(_largest_coefficient, problem.linear), default=0)
    return (
        total <= TRUSTED_TOTAL_WEIGHT and coefficient <= TRUSTED_COEFFICIENT and total * coefficient <= TRUSTED_PRODUCT
    )


def _largest_coefficient(constraint: Linear) -> int:
    of_guard = constraint.bound if constraint.guard else 0
    return max([of_guard, *constraint.weights])
