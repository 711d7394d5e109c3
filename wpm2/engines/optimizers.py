"""From the options to the cover optimizer, with the engines that it may call on."""

from ..covers.choice import RelaxationChoice, SubformulaChoice
from ..covers.cover import Covers
from ..covers.delegation import Delegation
from ..covers.helper import Helper
from ..covers.memory import Memory
from ..covers.oll import Oll
from ..covers.optimizer import Optimizer
from ..covers.refinement import METHODS, Refinement
from ..covers.relaxing import Relaxing
from ..options import VARIANTS, Variant
from ..oracles import new_oracle
from ..problem import Steps
from ..problem.structure import suits_tree_search
from ..runtime.task import Task
from .branch_and_bound import TOO_HEAVY, in_range, tree_search

MAX_RESOLUTION = Helper("bnb", tree_search, counter="resolutions")


def new_optimizer(task: Task, covers: Covers, memory: Memory) -> Optimizer:
    name = task.options.cover_optimizer
    if task.options.variant:
        return _of_variant(task, covers, VARIANTS[task.options.variant])
    if name in METHODS:
        return Refinement(task, covers, name)
    if name == "mip":
        return Delegation(task, covers, Helper(name, _mip))
    if name == "lp":
        from .lp import fixed_by_reduced_costs, lp_search

        helper = Helper(name, lp_search, fixed=fixed_by_reduced_costs)
        # A relaxation holds no linear constraints, and they are what an LP is best at.
        return Delegation(task, covers, helper) if task.problem.linear else Relaxing(task, covers, memory, helper)
    if name == "bnb" and in_range(task.problem):
        if suits_tree_search(task.problem):  # the subformula itself is small enough
            return Delegation(task, covers, MAX_RESOLUTION)
        return Relaxing(task, covers, memory, MAX_RESOLUTION)
    if name == "bnb":
        task.warn(TOO_HEAVY)
    if name == "auto" and in_range(task.problem):
        choice = SubformulaChoice if suits_tree_search(task.problem) else RelaxationChoice
        return choice(task, covers, memory, MAX_RESOLUTION)
    return Oll(task, covers, memory)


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
