"""From the options to the cover optimizer, with the engines that it may call on."""

from ..covers.cover import Covers
from ..covers.optimizers.base import Optimizer
from ..covers.optimizers.hitting_sets import HittingSets
from ..covers.optimizers.integers import IntegerOll
from ..covers.optimizers.oll import Oll
from ..covers.optimizers.refinement import METHODS, Refinement
from ..covers.optimizers.subformula import Subformulas
from ..covers.optimizers.subsolver import CoverSubsolver
from ..covers.state import Wpm2State
from ..options import VARIANTS, Options, Variant
from ..oracles import new_oracle
from ..problem import Steps
from ..problem.structure import suits_tree_search
from ..runtime.task import Task
from .branch_and_bound import TOO_HEAVY, in_range, tree_search


def new_optimizer(task: Task, covers: Covers, state: Wpm2State) -> Optimizer:
    name, problem = task.options.cover_optimizer, task.problem
    if task.options.variant:
        return _of_variant(task, covers, VARIANTS[task.options.variant])
    if name in METHODS:
        return Refinement(task, covers, name)
    if name == "mip":
        return Subformulas(task, covers, CoverSubsolver(name, _mip))
    if name == "lp":
        from .lp import fixed_by_reduced_costs, lp_search

        subsolver = CoverSubsolver(name, lp_search, fixed=fixed_by_reduced_costs)
        # A master problem holds no linear constraints, and they are what an LP is best at.
        return Subformulas(task, covers, subsolver) if problem.linear else HittingSets(task, covers, state, subsolver)
    if name == "bnb" and in_range(problem):
        subsolver = CoverSubsolver(name, tree_search, counter="resolutions")
        small = suits_tree_search(problem)
        return Subformulas(task, covers, subsolver) if small else HittingSets(task, covers, state, subsolver)
    if name == "bnb":
        task.warn(TOO_HEAVY)
    if (amounts := covers.objective.amounts) and covers.objective.per_unit:
        return IntegerOll(task, covers, state, amounts)
    return Oll(task, covers, state)


def takes_integers(options: Options) -> bool:
    """Whether the optimizer has terms for integers. The others work on their bits."""
    return not options.variant and options.cover_optimizer in ("auto", "cores")


def _of_variant(task: Task, covers: Covers, variant: Variant) -> Optimizer:
    method = variant.optimizer or "subset-sum"
    if variant.all_covers:
        return Refinement(task, covers, method)
    at_least = new_oracle(task.problem, task.options)
    at_least.variables, at_least.budget = covers.objective.oracle.variables, task.budget
    return Refinement(task, covers, method, lambda cover: bool(variant.optimizer) and not cover.merged, at_least)


def _mip(task: Task) -> Steps[None]:
    from .mip import mip  # few runs need it

    return mip(task)
