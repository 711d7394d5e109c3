"""What a formula's shape says about the search that fits it."""

from .linear import IntegerLinear
from .problem import Problem


def _variables(problem: Problem) -> int:
    """The formula's own, without the gaps that a kept oracle has left in the numbering."""
    return problem.variables - problem.unused


def suits_tree_search(problem: Problem) -> bool:
    """Few variables under many soft clauses: cores overlap everywhere, and hard clauses teach little."""
    dense = len(problem.soft) >= max(3 * _variables(problem), 2 * len(problem.hard))
    return dense and _variables(problem) <= 400 and not problem.linear and problem.size <= 100_000


def allows_tree_search(problem: Problem) -> bool:
    """Each of its nodes reads the whole formula."""
    return _variables(problem) <= 500 and problem.size <= 500_000


def is_tiny(problem: Problem) -> bool:
    """If it is hard all the same, that is for want of structure, where branch and bound does as well as cores."""
    return _variables(problem) <= 400 and problem.size <= 20_000 and allows_lookahead(problem)


def allows_lookahead(problem: Problem) -> bool:
    """It propagates every soft literal anew at each node."""
    return len(problem.soft) <= 3_000


def has_direct_objective(problem: Problem) -> bool:
    """Soft clauses are many beside the variables, of which an encoding would bring far more."""
    return 3 * len(problem.soft) >= _variables(problem)


def is_wide(problem: Problem) -> bool:
    """Few hard constraints choose among many priced variables, of which most are in no good model."""
    rows = len(problem.hard) + len(problem.linear)
    return 0 < 5 * rows < _variables(problem) <= 2 * len(problem.soft)


def suits_lp(problem: Problem) -> bool:
    """Many different weights make cores gain little each. An LP does not mind them, and few rows keep it cheap."""
    few_rows = len(problem.hard) <= 20_000
    return few_rows and has_direct_objective(problem) and len(set(problem.weights)) >= 30


def suits_tableau(problem: Problem) -> bool:
    """An LP suits it, and is small enough to be dense. A float has to hold each cost."""
    if problem.size > 15_000 or problem.integers or not (problem.linear or suits_lp(problem)):
        return False
    return _variables(problem) + problem.soft.units().count(0) <= 700 and sum(problem.weights) < 1 << 50


def turns_on_integers(problem: Problem) -> bool:
    """They are in more than a few of the constraints, as a mere maximum or total of a Boolean model would be."""
    rows = sum(isinstance(row, IntegerLinear) for row in problem.linear) if problem.integers else 0
    return 20 * rows > len(problem.linear) + len(problem.hard)


def is_disjunctive(problem: Problem) -> bool:
    """Most rows compare integers under a condition, as in a schedule. An LP half obeys each, and so learns little."""
    rows = [row for row in problem.linear if isinstance(row, IntegerLinear)] if problem.integers else []
    return 2 * sum(len(row.integers) > 1 for row in rows if row.conditions) > len(problem.linear)


def pays_for_integers(problem: Problem) -> bool:
    """They are at least half of the objective's terms."""
    costs = problem.integer_costs
    return 0 < len(costs) >= sum(map(bool, problem.weights)) - sum(len(cost.softs) for cost in costs)


def allows_mip(problem: Problem) -> bool:
    return problem.size <= 2_000_000
