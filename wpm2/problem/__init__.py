"""The engines' terms: dense variables, integer weights, and what a problem's shape says."""

from .problem import Linear, Problem
from .steps import Progress, Steps

__all__ = ["Linear", "Problem", "Progress", "Steps"]
