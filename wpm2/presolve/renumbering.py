"""Dense numbers for the variables that are left."""

from ..formula.clauses import Clauses
from ..problem import Linear, Problem, Steps
from ..problem.numbering import Numbering
from ..runtime.budget import Budget
from .step import Step


class Renumbering(Step):
    def apply(self, problem: Problem, budget: Budget) -> Steps[Problem]:
        self.variables, self.numbering = problem.variables, Numbering()
        number, hard, soft, linear = self.numbering.literal, Clauses(), Clauses(), []
        in_sums = {abs(literal) for row in problem.linear for literal in (*row.literals, row.guard) if literal}
        # With the clauses, so that all variables keep their order.
        sums = Clauses([in_sums]), 0, Clauses()
        self.numbering.translate((problem.hard, 0, hard), (problem.soft, 0, soft), sums)
        budget.charge(problem.size / 100 + problem.terms / 5)
        for literals, weights, bound, guard in problem.linear:
            linear.append(Linear(list(map(number, literals)), weights, bound, guard and number(guard)))
            yield None
        assumptions = list(map(number, problem.assumptions))
        self.old = [0, *self.numbering.numbered()]
        return Problem(len(self.numbering), hard, soft, problem.weights, linear, assumptions)

    def extend(self, model: bytes) -> bytes:
        return self.numbering.expand(model, self.variables)

    def restrict(self, model: bytes) -> bytes:
        return bytes(map(model.__getitem__, self.old))
