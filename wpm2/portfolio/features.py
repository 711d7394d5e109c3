"""What the registry's rules know of a problem. They are computed once for each search."""

from typing import NamedTuple

from ..engines.branch_and_bound import in_range
from ..options import Options
from ..problem import Problem, structure


class Features(NamedTuple):
    size: int  # literals
    linear: bool
    integers: bool  # there are some
    arithmetic: bool  # they are in many constraints, so that flipping single bits leads nowhere
    dense: bool  # few variables under many soft clauses
    direct: bool  # only clauses, of whose variables the objective names many
    wide: bool  # far more variables than hard constraints, as in set covering
    suits_lp: bool
    suits_tableau: bool
    allows_tree: bool
    allows_lookahead: bool
    allows_lp: bool
    allows_mip: bool

    @classmethod
    def of(cls, problem: Problem, options: Options) -> "Features":
        kernels, highs = in_range(problem), not options.no_mip
        disjunctive = structure.is_disjunctive(problem)
        return cls(
            size=problem.size,
            linear=bool(problem.linear),
            integers=bool(problem.integers),
            arithmetic=structure.turns_on_integers(problem),
            dense=kernels and structure.suits_tree_search(problem),
            direct=not problem.linear and structure.has_direct_objective(problem),
            wide=not problem.integers and structure.is_wide(problem),
            suits_lp=highs and not disjunctive and (bool(problem.linear) or structure.suits_lp(problem)),
            suits_tableau=structure.suits_tableau(problem),
            allows_tree=kernels and structure.allows_tree_search(problem),
            allows_lookahead=kernels and structure.allows_lookahead(problem),
            allows_lp=highs and not (disjunctive and structure.pays_for_integers(problem)),
            allows_mip=options.trust_mip and structure.allows_mip(problem),
        )
