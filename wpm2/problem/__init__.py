"""The engines' terms: dense variables, integer weights, and what a problem's shape says."""

from .linear import IntegerLinear, IntegerVariable, Linear
from .problem import IntegerCost, Problem
from .steps import Progress, Steps

__all__ = ["IntegerCost", "IntegerLinear", "IntegerVariable", "Linear", "Problem", "Progress", "Steps"]
