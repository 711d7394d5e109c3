"""Any formula as plain weighted clauses, for formats and solvers that know nothing else."""

from collections.abc import Callable, Iterator

from ..formats import opb, wcnf
from ..formula.data import FormulaData
from ..formula.variables import used_variables
from ..formula.weights import Weight, format_weight, simplest
from ..problem import Linear, Problem
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget
from . import clausal


def file_lines(formula: FormulaData, ending: str, warn: Callable[[str], object]) -> Iterator[str]:
    """The text of a .wcnf, .cnf, .opb or .wbo file."""
    if ending in (".opb", ".wbo"):
        yield from opb.lines(formula, soft_constraints=ending == ".wbo")
        return
    clauses, offset = in_clauses(formula)
    if offset or formula.maximizes:
        recipe = f"add {format_weight(offset)} to a cost to get the original one"
        if formula.maximizes:
            recipe = f"subtract a cost from {format_weight(-offset)} to get the original objective"
        warn(f"WCNF can only minimize, and has no negative costs; {recipe}")
        yield f"c {recipe}\n"
    for variable, name in enumerate(formula.names, 1):
        yield f"c variable {variable} is {name}\n"
    yield from wcnf.lines(clauses) if ending == ".wcnf" else wcnf.cnf_lines(clauses)


def in_clauses(formula: FormulaData) -> tuple[FormulaData, Weight]:
    """A formula whose first variables are the original ones, and what to add to its costs."""
    plain = not formula.constraints and not formula.groups and formula.top is None
    if plain and min(formula.weights, default=0) >= 0:
        return formula, 0
    normalizer, used = Normalizer(formula), sorted(used_variables(formula))
    for variable in used:
        normalizer.numbering.literal(variable)
    problem = Budget().finish(normalizer.problem())
    soft = [(weight, clause) for weight, clause in zip(problem.weights, problem.soft, strict=True) if weight]
    if (cutoff := normalizer.cutoff()) is not None:
        _require_cost_below(cutoff, problem, soft)
    encoded = Budget().finish(clausal(problem, Budget()))

    first_new = formula.variables + 1
    original = [0, *used, *range(first_new, first_new + encoded.variables - len(used))]

    def renamed(clause: list[int]) -> list[int]:
        return [original[literal] if literal > 0 else -original[-literal] for literal in clause]

    lowered = FormulaData()
    lowered.declared = formula.variables
    for clause in encoded.hard:
        lowered.hard.append(renamed(clause))
    for weight, clause in soft:
        lowered.add_soft(renamed(clause), simplest(weight * normalizer.unit))
    return lowered, simplest(normalizer.offset)


def _require_cost_below(cutoff: int, problem: Problem, soft: list[tuple[int, list[int]]]) -> None:
    if (least := sum(problem.weights) - cutoff + 1) > 0:
        selectors = list(range(problem.variables + 1, problem.variables + 1 + len(soft)))
        problem.variables += len(soft)
        for selector, (_, clause) in zip(selectors, soft, strict=True):
            problem.hard.append([*clause, -selector])
        problem.linear.append(Linear(selectors, [weight for weight, _ in soft], least))
