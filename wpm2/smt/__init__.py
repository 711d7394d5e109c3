"""MaxSMT: the WPM2 loop over any Z3 formulas."""

from .optimize import Objective, Optimize

__all__ = ["Objective", "Optimize"]
