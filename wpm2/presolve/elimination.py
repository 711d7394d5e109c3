"""Unit propagation, failed literals, subsumption and bounded variable elimination, by the SAT kernel."""

from bnb.sat.preprocessor import Preprocessor

from ..formula.clauses import Clauses, from_flat
from ..oracles.cdcl import CdclOracle
from ..problem import Problem, Steps
from ..runtime.budget import Budget
from .step import Step


class Elimination(Step):
    """The variables keep their numbers. Those of soft clauses and linear constraints are not eliminated."""

    def apply(self, problem: Problem, budget: Budget) -> Steps[Problem]:
        self.kernel = kernel = Preprocessor()
        oracle = CdclOracle(kernel)
        yield from oracle.load(Problem(problem.variables, problem.hard, Clauses(), [], [], problem.assumptions), budget)
        in_sums = {abs(literal) for row in problem.linear for literal in row.mentioned()}
        budget.charge(problem.terms / 10)
        yield from oracle.simplify([*problem.soft.literals, *in_sums])
        if kernel.refuted:
            return Problem(problem.variables, Clauses([[]]), Clauses(), [])
        hard, (soft, left) = from_flat(kernel.clauses()), kernel.reduced(problem.soft.literals)
        for variable in in_sums:
            if sign := kernel.value(variable):
                hard.append([sign * variable])
        oracle.charge()
        return Problem(problem.variables, hard, from_flat(soft), [problem.weights[i] for i in left], problem.linear)

    def extend(self, model: bytes) -> bytes:
        return self.kernel.extended(model)
