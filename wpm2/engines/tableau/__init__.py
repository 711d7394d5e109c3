"""Branch and bound over LP bounds for small problems, where a call of HiGHS costs more than a hundred pivots."""

from ...errors import EngineError
from ...formula.clauses import model_of
from ...problem import Progress, Steps
from ...problem.table import table_of
from ...runtime.task import Task
from .matrix import Matrix
from .tree import Tree

TICKS_PER_UNIT = 1000
STEP_WORK = 3000


def tableau_search(task: Task) -> Steps[None]:
    problem, bounds, budget = task.problem, task.bounds, task.budget
    if not (table := table_of(problem, budget.charge)):
        return
    matrix, assumed = Matrix(table), set(problem.assumptions)
    if table.refuted or any(-literal in assumed for literal in assumed):
        bounds.close("tableau")
        return
    tree, work = Tree(matrix, problem.assumptions), 0
    while not bounds.closed:
        tree.upper, nodes = bounds.upper, tree.nodes
        if (true := tree.run(STEP_WORK * TICKS_PER_UNIT)) is not None:
            bounds.offer(model_of([*true, *problem.assumptions], problem.variables))
            if bounds.upper > tree.upper:
                raise EngineError("the tableau's model does not check")
        budget.charge(20 + tree.ticks // TICKS_PER_UNIT - work)
        work = tree.ticks // TICKS_PER_UNIT
        task.stats["tableau_nodes"] += tree.nodes - nodes
        bounds.raise_lower(tree.lower, "tableau")
        yield Progress(work / tree.progress) if tree.progress else None
