"""OPB and WBO: pseudo-Boolean constraints, with an objective or with soft constraints."""

from .reader import Reader
from .writer import lines

__all__ = ["Reader", "lines"]
