"""Branch and bound over LP bounds for small problems, where a call of HiGHS costs more than a hundred pivots."""

from ...errors import EngineError
from ...formula.clauses import model_of
from ...problem import Progress, Steps
from ...problem.table import table_of
from ...runtime.task import Task
from .matrix import Matrix
from .tree import Tree

TICKS_PER_UNIT = 1000
STEP_WORK, STEP_SET_UP = 3000, 20
# It has no cuts, so it leaves the problem to the others if its root reaches less than this share of the known bound,
HOPEFUL = 0.5
PATIENCE, LEAST_PROGRESS = 1_000_000, 0.05  # or if after this much work, less than this share of its tree is done.


def tableau_search(task: Task) -> Steps[None]:
    """For a problem that `suits_tableau`. It may end without an answer."""
    problem, bounds, budget = task.problem, task.bounds, task.budget
    if not (table := table_of(problem, budget.charge)):
        return
    assumed = set(problem.assumptions)
    if table.refuted or any(-literal in assumed for literal in assumed):
        bounds.close("tableau")
        return
    tree, work, known = Tree(Matrix(table), problem.assumptions), 0, bounds.lower
    while not bounds.closed and (work < PATIENCE or tree.progress >= LEAST_PROGRESS):
        tree.upper, nodes = bounds.upper, tree.nodes
        if (true := tree.run(STEP_WORK * TICKS_PER_UNIT)) is not None:
            bounds.offer(model_of([*true, *problem.assumptions], problem.variables))
            if bounds.upper > tree.upper:
                raise EngineError("the tableau's model does not check")
        budget.charge(STEP_SET_UP + tree.ticks // TICKS_PER_UNIT - work)
        work = tree.ticks // TICKS_PER_UNIT
        task.stats["tableau_nodes"] += tree.nodes - nodes
        bounds.raise_lower(tree.lower, "tableau")
        yield Progress(work / tree.progress) if tree.progress else None
        if tree.nodes and tree.lower < HOPEFUL * known:
            return
