"""wpm2 as a CPMpy solver. Importing this module registers it, so that model.solve(solver="wpm2") works."""

import cpmpy

from .solver import CPM_wpm2

__all__ = ["CPM_wpm2"]

_solvers = cpmpy.SolverLookup.base_solvers
cpmpy.SolverLookup.base_solvers = classmethod(lambda cls: [*_solvers(), ("wpm2", CPM_wpm2)])
