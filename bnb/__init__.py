"""Branch and bound for weighted partial MaxSAT: integers in, bounds and a model out."""

from .solver import Result, solve

__all__ = ["Result", "solve"]
