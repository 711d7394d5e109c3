"""Decision procedures: satisfiability under assumptions, with cores."""

from ..options import Options
from ..problem import Problem
from .base import Oracle
from .sat import SatOracle


def new_oracle(problem: Problem | None, options: Options) -> Oracle:
    """For one problem, or with None for all that a Solver will pose."""
    name = options.oracle
    if name == "auto" and options.as_published:
        name = "z3-lia"
    elif name == "auto" and options.variant:
        name = "z3"
    if name in ("z3", "z3-lia"):
        from .arithmetic import z3_oracle

        # The simplex adds up the covers' at-least constraints, which the pseudo-Boolean theory only propagates.
        only_covers_are_sums = bool(options.variant and not options.as_published and problem and not problem.linear)
        return z3_oracle(problem, linear_arithmetic=name == "z3-lia" or only_covers_are_sums)
    return SatOracle() if name == "sat" else sat_oracle()


def sat_oracle() -> Oracle:
    """The fastest oracle for clauses."""
    from .cdcl import CdclOracle

    return CdclOracle()
