"""Any formula as plain weighted clauses, for formats and solvers that know nothing else."""

from ..formula.data import FormulaData
from ..formula.weights import Weight, simplest
from ..problem import Linear
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget
from . import clausal


def in_clauses(formula: FormulaData) -> tuple[FormulaData, Weight]:
    """A formula whose first variables are the original ones, and what to add to its costs."""
    plain = not formula.constraints and not formula.groups and formula.top is None
    if plain and min(formula.weights, default=0) >= 0:
        return formula, 0
    normalizer = Normalizer(formula)
    for variable in range(1, formula.variables + 1):
        normalizer.numbering.literal(variable)
    problem = Budget().finish(normalizer.problem())
    soft = [(weight, clause) for weight, clause in zip(problem.weights, problem.soft, strict=True) if weight]
    if (cutoff := normalizer.cutoff()) is not None and (least := sum(problem.weights) - cutoff + 1) > 0:
        selectors = list(range(problem.variables + 1, problem.variables + 1 + len(soft)))
        problem.variables += len(soft)
        for selector, (_, clause) in zip(selectors, soft, strict=True):
            problem.hard.append([*clause, -selector])
        problem.linear.append(Linear(selectors, [weight for weight, _ in soft], least))
    encoded = Budget().finish(clausal(problem, Budget()))
    lowered = FormulaData(soft=[(weight * normalizer.unit, clause) for weight, clause in soft])
    lowered.hard, lowered.declared = encoded.hard, formula.variables
    return lowered, simplest(normalizer.offset)
