"""MaxSMT: the WPM2 loop over any Z3 formulas, behind the interface of z3.Optimize."""

from .optimize import Objective, Optimize

__all__ = ["Objective", "Optimize"]
